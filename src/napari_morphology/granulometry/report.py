"""Spectra as tables and as words, for the plot, the command and exported files."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from napari_morphology.granulometry.spectrum import Spectrum

if TYPE_CHECKING:
    import pandas as pd

_LARGE_REMAINDER = 0.5


def readable_parameters(spectrum: Spectrum) -> dict[str, str]:
    """The parameters by their plain names, rounded for reading."""
    p, quantity, unit = spectrum.parameters, spectrum.quantity, spectrum.unit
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


def hint(spectrum: Spectrum) -> str:
    """A caution about reading this spectrum, or nothing."""
    if spectrum.remainder_share > _LARGE_REMAINDER and spectrum.kind != "fourier":
        return (
            f"{spectrum.remainder_share:.0%} of the signal is background or larger than "
            f"{_rounded(spectrum.sizes.max(initial=0), spectrum.unit)}, and is not in the curve. "
            "If your objects are that large, raise the largest size."
        )
    if not spectrum.values.any():
        return "The sieve found no structure: the image is flat where it was measured."
    return ""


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
