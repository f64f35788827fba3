"""The result of a granulometry."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.granulometry.plotting import draw_spectra
from napari_morphology.granulometry.statistics import SpectrumParameters, summarize

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

__all__ = ["Spectrum"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spectrum:
    """How much of an image belongs to structures of each size.

    Attributes
    ----------
    bins : array of int
        Rising. Bright structures are in the bins 0, 1, …, and dark ones in −1, −2, …; bin −n has
        the size of bin n − 1.
    sizes : array of float
        The physical size of each bin, in `unit`.
    values : array
        The sum of gray values in each bin: exact integers for an integer image.
    bright_remainder, dark_remainder : number
        What the sieve left beyond the floor. `remainder` is their sum.
    unit : str
        Of the sizes.
    quantity : str
        What a size is, such as "width".
    kind : str
        Which granulometry this is.
    settings : mapping
        The arguments that it was measured with.
    name : str
        What it was measured on, if known.
    """

    bins: NDArray
    sizes: NDArray
    values: NDArray
    bright_remainder: float = 0
    dark_remainder: float = 0
    unit: str = "pixels"
    quantity: str = "width"
    kind: str = "pattern"
    settings: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""

    def __post_init__(self) -> None:
        for name in ("bins", "sizes", "values"):
            array = np.array(getattr(self, name))
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        if self.bins.ndim != 1 or not self.bins.shape == self.sizes.shape == self.values.shape:
            raise ValueError("bins, sizes and values must be 1D and of the same length.")

    @property
    def remainder(self) -> float:
        """What the sieve left: structures larger than the last bin, and background."""
        return self.bright_remainder + self.dark_remainder

    @property
    def remainder_share(self) -> float:
        """The remainder's share, from 0 to 1, of everything beyond the floor."""
        return self.remainder / (sum(self.values.tolist()) + self.remainder or 1)

    @property
    def fractions(self) -> NDArray:
        """Each bin's share of the sum of the bins."""
        values = self.values.astype(np.float64)
        return values / (values.sum() or 1)

    @property
    def cumulative(self) -> NDArray:
        """The fractions of each bin and of all smaller ones of its polarity, added up."""
        fractions, dark = self.fractions, self.bins < 0
        return np.concatenate([fractions[dark][::-1].cumsum()[::-1], fractions[~dark].cumsum()])

    @property
    def bright(self) -> "Spectrum":
        """The half that holds the bright structures."""
        return replace(self._part(self.bins >= 0, "bright"), dark_remainder=0)

    @property
    def dark(self) -> "Spectrum":
        """The half that holds the dark structures."""
        return replace(self._part(self.bins < 0, "dark"), bright_remainder=0)

    def _part(self, chosen: NDArray, polarity: str) -> "Spectrum":
        return replace(
            self,
            bins=self.bins[chosen],
            sizes=self.sizes[chosen],
            values=self.values[chosen],
            settings={**self.settings, "polarity": polarity},
        )

    @cached_property
    def parameters(self) -> SpectrumParameters:
        """Statistics of the bins, with both polarities pooled by size."""
        return summarize(self.bins, self.sizes, self.values)

    def to_frame(self) -> "pd.DataFrame":
        """A table with one row for each bin."""
        import pandas as pd

        return pd.DataFrame(
            {
                "bin": self.bins,
                "polarity": np.where(self.bins < 0, "dark", "bright"),
                "size": self.sizes,
                "unit": self.unit,
                "value": self.values,
                "fraction": self.fractions,
                "cumulative": self.cumulative,
            }
        )

    def plot(
        self, ax: "Axes | None" = None, *, cumulative: bool = False, log: bool = False
    ) -> "Axes":
        """Draw the fractions against size, with dark structures to the left.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default those of a new pyplot figure.
        cumulative : bool
            Draw the cumulative curve instead.
        log : bool
            Use a logarithmic vertical axis.
        """
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        draw_spectra(ax, [self], cumulative=cumulative, log=log)
        return ax

    def __repr__(self) -> str:
        return (
            f"<{self.kind} Spectrum: {len(self.bins)} bins, mean {self.quantity} "
            f"{self.parameters.physical_mean:.4g} {self.unit}, "
            f"remainder {self.remainder_share:.0%}>"
        )
