"""Spectra as tables and as words, for the plot, the command and exported files."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.granulometry.statistics import mirrored

if TYPE_CHECKING:
    import pandas as pd

_LARGE_REMAINDER = 0.5


def readable_parameters(spectrum: Spectrum) -> dict[str, str]:
    """The parameters by their plain names, rounded for reading."""
    p, quantity, unit = spectrum.parameters, spectrum.quantity, spectrum.unit
    if spectrum.kind == "fourier":
        return {
            "Peak frequency": _rounded(spectrum.sizes[spectrum.values.argmax()], unit),
            "Mean frequency": _rounded(p.physical_mean, unit),
            "Median frequency": _rounded(p.physical_median, unit),
            "Mean": _rounded(p.average_size, "bins"),
            "Standard deviation": _rounded(p.std, "bins"),
            "Skewness": _rounded(p.skewness),
            "Kurtosis": _rounded(p.kurtosis),
            "Energy": _rounded(p.energy),
            "Entropy": _rounded(p.roughness, "bits"),
        }
    return {
        f"Mean {quantity}": _rounded(p.physical_mean, unit),
        f"Median {quantity}": _rounded(p.physical_median, unit),
        "Remainder": f"{spectrum.remainder_share:.0%}",
        "Average size": _rounded(p.average_size, "bins"),
        "Standard deviation": _rounded(p.std, "bins"),
        "Maximal size": f"bin {p.max_size}",
        "Roughness": _rounded(p.roughness, "bits"),
        "Normalized roughness": _rounded(p.normalized_roughness),
        "Shapiness": _rounded(p.shapiness),
        "Skewness": _rounded(p.skewness),
        "Kurtosis": _rounded(p.kurtosis),
        "Energy": _rounded(p.energy),
    }


def _rounded(value: float, unit: str = "") -> str:
    if value != value:
        return "–"
    return f"{value:,.0f} {unit}".strip() if abs(value) >= 999.5 else f"{value:.3g} {unit}".strip()


def size_range(spectrum: Spectrum, bins: NDArray) -> str:
    """Some bins in words, such as "dark width 3–7 µm"."""
    # Where sizes are lower edges, a bin ends at the size of the next.
    beyond = bins + np.where(bins < 0, -1, 1) * (spectrum.kind in ("area", "path"))
    sizes = spectrum.sizes[np.isin(spectrum.bins, [bins, beyond])]
    ends = "–".join(dict.fromkeys(_rounded(size) for size in (sizes.min(), sizes.max())))
    return f"{'dark ' * bool(bins.max() < 0)}{spectrum.quantity} {ends} {spectrum.unit}"


def hint(spectrum: Spectrum) -> str:
    """A caution about reading this spectrum, or nothing."""
    if spectrum.kind == "element-normalized" and _is_mostly_specks(spectrum):
        return (
            "Most of these objects are a few pixels wide. Noise and ragged outlines count as such, "
            "so threshold and smooth the image first, or divide by the total."
        )
    if spectrum.remainder_share > _LARGE_REMAINDER and spectrum.kind != "fourier":
        return (
            f"{spectrum.remainder_share:.0%} of the signal is background or larger than "
            f"{_rounded(spectrum.sizes.max(initial=0), spectrum.unit)}, and is not in the curve. "
            "If your objects are that large, raise the largest size."
        )
    if not spectrum.values.any():
        return "The sieve found no structure: the image is flat where it was measured."
    return ""


def _is_mostly_specks(spectrum: Spectrum) -> bool:
    return spectrum.fractions[mirrored(spectrum.bins) <= 1].sum() > 0.5


def tidy_table(spectra: Sequence[Spectrum]) -> "pd.DataFrame":
    """One row for each bin of each spectrum, with the spectrum's name and parameters beside it."""
    import pandas as pd

    tables = []
    for spectrum in spectra:
        table = spectrum.to_frame()
        table.insert(0, "name", spectrum.name)
        table.insert(1, "spectrum", spectrum.kind)
        table["remainder"] = spectrum.remainder
        table["remainder_share"] = spectrum.remainder_share
        tables.append(table.assign(**asdict(spectrum.parameters)))
    return pd.concat(tables, ignore_index=True)
