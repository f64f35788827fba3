"""The result of a granulometry."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.granulometry.breakdown import Breakdown
from napari_morphology.granulometry.plotting import draw_heat_map, draw_spectra, new_axes
from napari_morphology.granulometry.pooling import pooled
from napari_morphology.granulometry.statistics import SpectrumParameters, summarize
from napari_morphology.granulometry.tables import position_columns, spectra_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

__all__ = ["Spectrum"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Spectrum:
    """How much of an image belongs to structures of each size.

    The spectra of images that were measured alike can be pooled, with `a + b` or `sum`. That of a
    stack is the sum of its `frames`. A spectrum cannot be changed; for a copy with a name, use
    `dataclasses.replace(spectrum, name="control")`.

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
        What a size is: "width", "length", "area", "volume" or "frequency".
    kind : str
        The function that measured it: "pattern" for `pattern_spectrum`, and so on. With
        `normalized_spectrum(by="element")` it is "element-normalized".
    settings : mapping
        The arguments that it was measured with, as plain values.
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
        bins, sizes, values = (np.array(array) for array in (self.bins, self.sizes, self.values))
        if bins.ndim != 1 or not bins.shape == sizes.shape == values.shape:
            raise ValueError("bins, sizes and values must be 1D and of the same length.")
        if (bins.size and bins.dtype.kind not in "iu") or (bins[1:] <= bins[:-1]).any():
            raise ValueError("bins must be rising whole numbers.")
        if sizes.dtype.kind not in "iuf" or values.dtype.kind not in "iufO":
            raise TypeError("sizes and values must be numbers.")
        arrays = {"bins": bins.astype(np.int64), "sizes": sizes.astype(float), "values": values}
        for name, array in arrays.items():
            array.flags.writeable = False
            object.__setattr__(self, name, array)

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
    def curve(self) -> NDArray:
        """The granulometric curve: each bin with the larger ones and the remainder, added up."""
        values, dark = self.values, self.bins < 0
        return np.concatenate(
            [
                values[dark].cumsum() + self.dark_remainder,
                values[~dark][::-1].cumsum()[::-1] + self.bright_remainder,
            ]
        )

    @property
    def bright(self) -> "Spectrum":
        """The half that holds the bright structures."""
        return self._half(dark=False)

    @property
    def dark(self) -> "Spectrum":
        """The half that holds the dark structures."""
        return self._half(dark=True)

    def _half(self, dark: bool) -> "Spectrum":
        chosen, rows = (self.bins < 0) == dark, self._rows
        half = replace(
            rows,
            values=rows.values[:, chosen],
            bright_remainders=rows.bright_remainders * (not dark),
            dark_remainders=rows.dark_remainders * dark,
        )
        return with_rows(
            self,
            half,
            bins=self.bins[chosen],
            sizes=self.sizes[chosen],
            values=self.values[chosen],
            bright_remainder=0 if dark else self.bright_remainder,
            dark_remainder=self.dark_remainder if dark else 0,
            settings={**self.settings, "polarity": "dark" if dark else "bright"},
        )

    @property
    def _breakdown(self) -> Breakdown | None:
        """The frames of a stack."""
        return None

    @property
    def _rows(self) -> Breakdown:
        """The frames of a stack, or else the spectrum itself as one row."""
        return self._breakdown or Breakdown.of_one(
            self.values, self.bright_remainder, self.dark_remainder
        )

    @cached_property
    def frames(self) -> tuple["Spectrum", ...]:
        """The spectrum of each time point and channel, in the order of `frame_table`.

        They share their bins and their floor. A single image has one.
        """
        return tuple(map(self._frame, range(len(self._rows.values))))

    def _frame(self, row: int) -> "Spectrum":
        rows = self._rows
        position = [int(index) for index in np.unravel_index(row, rows.shape)]
        name = f"{self.name} {position}".strip() if position else self.name
        return with_rows(self, rows.only(row), name=name)

    def frame_table(self) -> "pd.DataFrame":
        """A table with one row for each frame.

        `axis_0`, `axis_1`, … hold its index along each time or channel axis that is longer than
        1. The other columns are those of `object_spectra`, from `physical_mean` on.
        """
        return spectra_table(self, position_columns(self._rows.positions))

    def __add__(self, other: "Spectrum") -> "Spectrum":
        return Spectrum(**pooled(self, other)) if isinstance(other, Spectrum) else NotImplemented

    def __radd__(self, other: int) -> "Spectrum":
        # `sum` starts from 0.
        return self if isinstance(other, int) and other == 0 else NotImplemented

    @cached_property
    def parameters(self) -> SpectrumParameters:
        """Statistics of the bins, with both polarities pooled by size."""
        return summarize(self.bins, self.sizes, self.values)

    def to_frame(self) -> "pd.DataFrame":
        """A table with one row for each bin.

        Its columns are `bin`, `polarity` ("bright" or "dark"), `size`, `unit`, `value`,
        `fraction`, `cumulative` and `curve`.
        """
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
                "curve": self.curve,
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
        ax = ax or new_axes()
        draw_spectra(ax, [self], cumulative=cumulative, log=log)
        return ax

    def plot_frames(self, ax: "Axes | None" = None, *, log: bool = False) -> "Axes":
        """Draw a heat map of each frame's fractions, with size across and the frames down.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default those of a new pyplot figure.
        log : bool
            Use a logarithmic color scale.
        """
        ax = ax or new_axes()
        draw_heat_map(ax, self, log=log)
        return ax

    def __repr__(self) -> str:
        return (
            f"<{self.kind} Spectrum: {len(self.bins)} bins, mean {self.quantity} "
            f"{self.parameters.physical_mean:.4g} {self.unit}, "
            f"remainder {self.remainder_share:.0%}>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _StackSpectrum(Spectrum):
    """Holds its frames in a field, which `replace` carries over and `Spectrum()` does not show."""

    _stack: Breakdown

    @property
    def _breakdown(self) -> Breakdown:
        return self._stack


def spectrum_of_rows(rows: Breakdown, **attributes: Any) -> Spectrum:
    """The spectrum with these frames. Its values and remainders are their sums, unless given."""
    attributes = rows.sums() | attributes
    return _StackSpectrum(**attributes, _stack=rows) if rows.axes else Spectrum(**attributes)


def with_rows(spectrum: Spectrum, rows: Breakdown, **changes: Any) -> Spectrum:
    """A spectrum like this one, of other frames."""
    names = [item.name for item in fields(Spectrum) if item.name not in Breakdown.SUMS]
    return spectrum_of_rows(rows, **{name: getattr(spectrum, name) for name in names} | changes)
