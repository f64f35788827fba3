"""Spectra as JSON files. Every version that was ever written must open."""

import json
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.checks import describe, whole_number
from napari_morphology.granulometry.breakdown import Breakdown
from napari_morphology.granulometry.spectrum import Spectrum, spectrum_of_rows
from napari_morphology.workflow.output import PathLike, as_path, atomic_path

__all__ = ["load_spectrum", "save_spectrum"]

_FORMAT = "napari-morphology spectrum"
_VERSION = 1
_TEXTS = ("name", "kind", "quantity", "unit")


def save_spectrum(spectrum: Spectrum, path: PathLike) -> None:
    """Write a spectrum as JSON, with its unit, its settings and its frames, and every digit.

    Parameters
    ----------
    spectrum : Spectrum
    path : str or Path
        By custom it ends in ".spectrum.json". A file of that name is replaced.
    """
    if not isinstance(spectrum, Spectrum):
        raise TypeError(f"spectrum must be a Spectrum, not {describe(spectrum)}.")
    content = {
        "format": _FORMAT,
        "version": _VERSION,
        **{name: getattr(spectrum, name) for name in _TEXTS},
        "settings": dict(spectrum.settings),
        "bins": spectrum.bins,
        "sizes": spectrum.sizes,
        "values": spectrum.values,
        "bright_remainder": spectrum.bright_remainder,
        "dark_remainder": spectrum.dark_remainder,
        "frames": None if spectrum._breakdown is None else _frames(spectrum._breakdown),
    }
    lines = [
        f'  "{key}": {json.dumps(value, default=_plain, allow_nan=False)}'
        for key, value in content.items()
    ]
    with atomic_path(path) as partial:
        partial.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _frames(breakdown: Breakdown) -> dict[str, Any]:
    return {
        "axes": breakdown.axes,
        "shape": breakdown.shape,
        "values": breakdown.values,
        "bright_remainders": breakdown.bright_remainders,
        "dark_remainders": breakdown.dark_remainders,
    }


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"The spectrum holds {describe(value)}, which cannot be saved.")


def load_spectrum(path: PathLike) -> Spectrum:
    """Read a spectrum that `save_spectrum` has written, in this version or an earlier one.

    Parameters
    ----------
    path : str or Path

    Returns
    -------
    Spectrum
    """
    file = as_path(path)
    try:
        content = json.loads(file.read_bytes())
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError(f"{file.name} is not a saved spectrum, or was cut short.")
    version = content.get("version")
    if isinstance(version, int) and version > _VERSION:
        raise ValueError(
            f"{file.name} has version {version} of the format, and this napari-morphology reads up "
            f"to version {_VERSION}. Update it."
        )
    try:
        whole_number("version", version, 1, _VERSION)
        return _from_version_1(content)
    except KeyError as error:
        raise ValueError(f"{file.name} is damaged: it lacks {error}.") from None
    except (ValueError, TypeError, OverflowError) as error:
        raise ValueError(f"{file.name} is damaged: {error}") from None


def _from_version_1(content: dict[str, Any]) -> Spectrum:
    for name, kind in {**dict.fromkeys(_TEXTS, str), "settings": dict}.items():
        if not isinstance(content[name], kind):
            raise TypeError(f"{name} cannot be {describe(content[name])}.")
    bins = _numbers(content, "bins", 1)
    if bins.dtype.kind != "i" or (np.diff(bins) <= 0).any():
        raise ValueError("bins must be rising whole numbers.")
    frames = content["frames"]
    attributes = dict(
        **{name: content[name] for name in _TEXTS},
        settings=content["settings"],
        bins=bins,
        sizes=_numbers(content, "sizes", 1).astype(np.float64),
        values=_numbers(content, "values", 1),
        bright_remainder=_numbers(content, "bright_remainder", 0).item(),
        dark_remainder=_numbers(content, "dark_remainder", 0).item(),
    )
    if frames is None:
        return Spectrum(**attributes)
    return spectrum_of_rows(_breakdown(frames, len(bins)), **attributes)


def _breakdown(frames: dict[str, Any], bins: int) -> Breakdown:
    axes, shape = (
        tuple(whole_number(name, number, least) for number in frames[name])
        for name, least in (("axes", 0), ("shape", 1))
    )
    values = _numbers(frames, "values", 2)
    bright, dark = (_numbers(frames, f"{half}_remainders", 1) for half in ("bright", "dark"))
    count = math.prod(shape)
    fits = values.shape == (count, bins) and len(bright) == len(dark) == count
    if not fits or not 0 < len(axes) == len(shape):
        raise ValueError("its frames do not match their shape.")
    return Breakdown(axes, shape, values, bright, dark)


def _numbers(content: dict[str, Any], name: str, ndim: int) -> NDArray:
    """An entry as float64, or as exact integers if all of its numbers are."""
    array = np.array(content[name], object)
    kinds = set(map(type, array.flat))
    if array.ndim != ndim or not kinds <= {int, float}:
        raise ValueError(f"{name} cannot be {describe(content[name])}.")
    floats = array.astype(np.float64)
    if not np.isfinite(floats).all():
        raise ValueError(f"{name} must be finite.")
    if float in kinds:
        return floats
    return array.astype(np.int64) if np.abs(floats).sum() < 2**62 else array
