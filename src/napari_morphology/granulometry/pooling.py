"""Add the spectra of several images."""

from typing import TYPE_CHECKING, Any

import numpy as np

from napari_morphology.core.units import same_unit
from napari_morphology.granulometry.breakdown import INT64_LIMIT

if TYPE_CHECKING:
    from napari_morphology.granulometry.spectrum import Spectrum

# A pixel size comes back from a file with some of its last digits changed.
_TOLERANCE = 1e-5
# Images may differ in these, and still have bins that mean the same.
_FREE_SETTINGS = {"floor", "shape"}


def pooled(first: "Spectrum", second: "Spectrum") -> dict[str, Any]:
    """The attributes of both images' spectrum, or an error if their bins do not mean the same."""
    shared = {name: getattr(first, name) for name in ("kind", "quantity", "unit")}
    for name, value in shared.items():
        _require_alike(name, value, getattr(second, name))
    for name in sorted({*first.settings, *second.settings} - _FREE_SETTINGS):
        _require_alike(name, first.settings.get(name), second.settings.get(name))
    _, ours, theirs = np.intersect1d(first.bins, second.bins, return_indices=True)
    if not np.allclose(first.sizes[ours], second.sizes[theirs], _TOLERANCE, 0):
        advice = " Give them the same step." if first.kind == "fourier" else ""
        raise ValueError(f"Spectra whose bins have different sizes cannot be added.{advice}")
    bins = np.union1d(first.bins, second.bins)
    dtype = np.result_type(first.values, second.values, np.int64)
    total = sum(sum(part.values.tolist()) + part.remainder for part in (first, second))
    if dtype.kind == "i" and total >= INT64_LIMIT:
        dtype = np.dtype(object)
    sizes, values = np.empty(len(bins)), np.zeros(len(bins), dtype)
    for spectrum in (second, first):
        places = np.searchsorted(bins, spectrum.bins)
        sizes[places] = spectrum.sizes
        values[places] += spectrum.values.astype(dtype)
    return dict(
        shared,
        bins=bins,
        sizes=sizes,
        values=values,
        bright_remainder=first.bright_remainder + second.bright_remainder,
        dark_remainder=first.dark_remainder + second.dark_remainder,
        settings={
            name: value
            if name not in _FREE_SETTINGS or value == second.settings.get(name)
            else None
            for name, value in first.settings.items()
        },
        name=first.name if first.name == second.name else "",
    )


def _require_alike(name: str, ours: Any, theirs: Any) -> None:
    if name == "spacing" and np.shape(ours) == np.shape(theirs) != ():
        alike = np.allclose(ours, theirs, _TOLERANCE, 0)
    elif name == "unit":
        alike = same_unit(ours, theirs)
    else:
        alike = ours == theirs
    if not alike:
        raise ValueError(
            f"Spectra that differ in {name} cannot be added: one has {ours!r} and the other "
            f"{theirs!r}. Measure them alike."
        )
