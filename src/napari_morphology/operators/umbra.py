"""Elements with heights: erode and dilate in float64, and come back to the image's type once."""

from collections import defaultdict
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_volume, read_only, value_range
from napari_morphology.core.element import Element
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.umbra import TAPS_PER_PASS, umbra_erosion

Overflow = Literal["clip", "rescale", "float"]

_EXACT_IN_FLOAT64 = 2**52


def umbra_extremum(frame: NDArray, element: Element, *, upper: bool) -> NDArray:
    """The dilation (if `upper`) or erosion of a contiguous float64 frame. NaN stays NaN."""
    source = read_only(as_volume(frame))
    depth, height, width = source.shape
    profiles = _profiles(element.reflect() if upper else element, source.shape)
    rows, _, columns, _, _ = profiles
    margin = int(np.abs(columns).max(initial=0))
    out = np.empty(source.shape)

    def band(start: int, stop: int) -> None:
        folded = np.full(width + 2 * margin, np.inf)
        umbra_erosion(source, out, -1.0 if upper else 1.0, *profiles, folded, start, stop)

    in_bands(band, depth * height, source.nbytes * (2 + len(rows) + len(columns) / 4))
    return out.reshape(frame.shape)


def _profiles(element: Element, shape: tuple[int, ...]) -> tuple[NDArray, ...]:
    """The part of the element that can reach a pixel, as `umbra_erosion` takes it."""
    mask = as_volume(element.mask)
    surface = np.zeros(mask.shape) if element.heights is None else as_volume(element.heights)
    origin = (0,) * (3 - element.ndim) + element.origin
    part = tuple(slice(max(0, o - n + 1), o + n) for o, n in zip(origin, shape, strict=True))
    oz, oy, ox = (o - cut.start for o, cut in zip(origin, part, strict=True))
    mask, surface = mask[part], surface[part]
    alike = defaultdict(list)
    for z, y in np.argwhere(mask.any(axis=2)).tolist():
        alike[mask[z, y].tobytes(), surface[z, y].tobytes()].append((z, y))
    rows: list[tuple[int, int]] = []
    columns: list[int] = []
    heights: list[float] = []
    row_ends, tap_ends = [0], [0]
    for group in alike.values():
        taps = np.flatnonzero(mask[group[0]])
        taps = np.resize(taps, len(taps) + -len(taps) % TAPS_PER_PASS)
        rows += [(z - oz, y - oy) for z, y in group]
        columns += (taps - ox).tolist()
        heights += surface[group[0]][taps].tolist()
        row_ends.append(len(rows))
        tap_ends.append(len(columns))
    return (
        np.array(rows, np.intp).reshape(-1, 2),
        np.array(row_ends, np.intp),
        np.array(columns, np.intp),
        np.array(heights, np.float64),
        np.array(tap_ends, np.intp),
    )


def widen(frame: NDArray) -> tuple[NDArray, int]:
    """The frame as float64, less a base value that keeps 64-bit integers exact; and that base."""
    if frame.dtype.kind == "f" or frame.itemsize < 8:
        return frame.astype(np.float64), 0
    lowest, highest = int(frame.min()), int(frame.max())
    if max(-lowest, highest) <= _EXACT_IN_FLOAT64:
        return frame.astype(np.float64), 0
    if highest - lowest > _EXACT_IN_FLOAT64:
        raise ValueError(
            "image spans more than 2**52 gray values, which is too many to add an element's "
            "heights to exactly. Convert it to float64, or use a flat element."
        )
    return (frame - frame.dtype.type(lowest)).astype(np.float64), lowest


def narrow(
    wide: NDArray, base: int, dtype: np.dtype, overflow: Overflow = "clip", margin: float = 0
) -> NDArray:
    """`base + wide` in the dtype, rounded to the nearest value; `wide` is overwritten.

    Rescaling maps the dtype's range, extended by `margin` at both ends, onto that range.
    """
    if overflow == "float":
        return wide + base if base else wide
    if dtype.kind == "f":
        largest = float(np.finfo(dtype).max)
        return np.clip(wide, -largest, largest, out=wide, where=np.isfinite(wide))
    lowest, highest = (int(limit) for limit in value_range(dtype))
    if overflow == "rescale":
        # As a shift toward the middle, which stays small and so exact for 64-bit integers.
        share = 2 * margin / (highest - lowest + 2 * margin)
        wide *= 1 - share
        wide += share * (lowest + highest - 2 * base) / 2
    np.rint(wide, out=wide)
    if dtype.itemsize < 8:
        return np.clip(wide, lowest, highest, out=wide)
    return _saturated_sum(wide, dtype.type(base), lowest, highest)


def _saturated_sum(whole: NDArray, base: Any, lowest: int, highest: int) -> NDArray:
    """`base + whole` as 64-bit integers, whose limits a float cannot hold."""
    under, over = whole <= lowest - int(base), whole >= highest - int(base)
    distance = np.abs(np.where(under | over, 0, whole)).astype(np.uint64)
    out = (np.where(whole < 0, -distance, distance) + base.view(np.uint64)).view(base.dtype)
    out[under], out[over] = lowest, highest
    return out
