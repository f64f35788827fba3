"""Tables with one spectrum in each row."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.granulometry.statistics import summarize_rows

if TYPE_CHECKING:
    import pandas as pd

    from napari_morphology.granulometry.spectrum import Spectrum


def position_columns(axes: Mapping[int, NDArray]) -> dict[str, NDArray]:
    """Columns for the rows' indices along the array's time and channel axes."""
    return {f"axis_{axis}": indices for axis, indices in axes.items()}


def axis_of(column: str) -> int | None:
    """The axis whose indices a column holds, if it does."""
    match = re.fullmatch(r"axis_(\d+)", column)
    return int(match[1]) if match else None


def bin_columns(spectrum: "Spectrum") -> list[str]:
    """Names such as "width_3" and "dark_width_3", with as many digits as tell them apart."""
    sides = np.where(spectrum.bins < 0, "dark_", "").tolist()
    for digits in (5, 9, 17):
        names = [
            f"{side}{spectrum.quantity}_{_written_out(size, digits)}"
            for side, size in zip(sides, spectrum.sizes.tolist(), strict=True)
        ]
        if len(set(names)) == len(names):
            break
    return names


def _written_out(size: float, digits: int) -> str:
    """With so many significant digits, but all of those before the point, and no exponent."""
    precision = max(digits, len(f"{size:.0f}"))
    return np.format_float_positional(size, precision, fractional=False, trim="-")


def spectra_table(spectrum: "Spectrum", keys: Mapping[str, Any]) -> "pd.DataFrame":
    """A row for each of the spectrum's, which begins with the `keys` that tell them apart."""
    import pandas as pd

    rows = spectrum._rows
    values, bright, dark = rows.values, rows.bright_remainders, rows.dark_remainders
    parameters = summarize_rows(spectrum.bins, spectrum.sizes, values)
    left = (bright + dark).astype(np.float64)
    total = values.sum(axis=1).astype(np.float64) + left
    summary = {
        **keys,
        "physical_mean": parameters.pop("physical_mean"),
        "physical_median": parameters.pop("physical_median"),
        "unit": spectrum.unit,
        **parameters,
        "remainder": bright + dark,
        "remainder_share": left / np.where(total > 0, total, 1),
    }
    if (spectrum.bins < 0).any() and (spectrum.bins >= 0).any():
        summary.update(bright_remainder=bright, dark_remainder=dark)
    bins = pd.DataFrame(values, columns=bin_columns(spectrum))
    return pd.concat([pd.DataFrame(summary), bins], axis=1)
