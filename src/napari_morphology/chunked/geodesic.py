"""The operators that rest on reconstruction, for frames that do not fit in memory."""

from collections.abc import Callable
from typing import Any

import dask.array as da
import numpy as np
from numpy.typing import NDArray

import napari_morphology as mm
from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.seams import Tiles
from napari_morphology.chunked.survey import frame_extremes, summaries
from napari_morphology.chunked.tiling import Tile, extent
from napari_morphology.core.arrays import working_dtype
from napari_morphology.core.grid import dual_connectivity
from napari_morphology.core.keys import from_keys, lowest_key, to_keys
from napari_morphology.core.progress import portion
from napari_morphology.core.space import as_connectivity
from napari_morphology.operators.extrema import lowered_peaks
from napari_morphology.operators.holes import next_to
from napari_morphology.operators.markers import comparable
from napari_morphology.operators.residues import difference

Pair = tuple[NDArray, NDArray]


def _connectivity(call: LazyCall) -> int:
    return as_connectivity(call["connectivity"], call.space.ndim)


def _key_dtype(dtype: np.dtype) -> str:
    return f"u{working_dtype(dtype).itemsize}"


def _reconstructed(call: LazyCall, marker: Any, mask: Any, dark: bool) -> da.Array:
    dtype, kinds = call.trial.dtype, (marker.dtype, mask.dtype)
    working = working_dtype(dtype)

    def problem(_tile: Tile, *frames: NDArray) -> Pair:
        limit, start = frames
        pair = comparable(start.astype(kinds[0]), limit.astype(kinds[1]), {"channel_axis": None})
        first, second = (to_keys(frame.astype(working), dark) for frame in pair)
        return first, second

    tiles = Tiles.of([mask, marker], call.space.axes)
    solved = tiles.solve(problem, _connectivity(call), _key_dtype(dtype))
    return tiles.result(
        lambda *given: from_keys(solved(*given), working, dark).astype(dtype), dtype
    )


def _reconstruction(call: LazyCall) -> da.Array:
    return _reconstructed(call, call.aligned("marker"), call["mask"], call["method"] == "erosion")


def _by_reconstruction(call: LazyCall) -> da.Array:
    dark, image = call.is_of(mm.closing_by_reconstruction), call["image"]
    where: Any = {"axes": call.space.axes, "channel_axis": call.channel_axis}
    marker = (mm.closing if dark else mm.opening)(image, call["element"], **where)
    return _reconstructed(call, marker, image, dark)


def _border(call: LazyCall, tiles: Tiles, connectivity: int) -> Callable[..., NDArray]:
    """`holes.border_pixels` as a function of a tile and its frame."""
    shape, axes = call.image.shape, call.space.axes
    ends = axes if call.arguments.get("end_planes", True) else axes[-2:]

    def rim(tile: Tile) -> NDArray:
        edge = np.zeros(extent(tile.region), bool)
        for axis in ends:
            planes = np.moveaxis(edge, axis, 0)
            planes[0] |= tile.region[axis].start == 0
            planes[-1] |= tile.region[axis].stop == shape[axis]
        return edge.reshape([edge.shape[axis] for axis in sorted(axes)])

    if call.image.dtype.kind != "f" or not any(summaries(_has_nan, call.image)):
        return lambda tile, _frame: rim(tile)

    def missing(tile: Tile, frame: NDArray, *_: NDArray) -> Pair:
        return rim(tile).view(np.uint8), np.isnan(frame).view(np.uint8)

    with portion(0, 0):
        outside = tiles.solve(missing, len(axes), np.uint8)
    return lambda tile, frame: rim(tile) | next_to(outside(tile, frame) != 0, connectivity)


def _has_nan(part: NDArray) -> bool:
    return bool(np.isnan(part).any())


def _fill_holes(call: LazyCall) -> da.Array:
    dual, dtype = dual_connectivity(_connectivity(call), call.space.ndim), call.trial.dtype
    tiles = Tiles.of([call["image"]], call.space.axes)
    border = _border(call, tiles, dual)

    def problem(tile: Tile, frame: NDArray) -> Pair:
        keys = to_keys(frame, dark=True)
        return keys * border(tile, frame), keys

    solved = tiles.solve(problem, dual, _key_dtype(dtype))

    def finish(tile: Tile, frame: NDArray) -> NDArray:
        filled = solved(tile, frame)
        if frame.dtype.kind == "f":
            filled = np.where(filled == 0, to_keys(frame, dark=True), filled)
        return from_keys(filled, frame.dtype, dark=True).astype(dtype)

    return tiles.result(finish, dtype)


def _clear_border(call: LazyCall) -> da.Array:
    image, axes, dtype = call["image"], call.space.axes, call.trial.dtype
    tiles = Tiles.of([image, frame_extremes(image, axes, np.fmin)], axes)
    border = _border(call, tiles, _connectivity(call))

    def problem(tile: Tile, frame: NDArray, _lowest: NDArray) -> Pair:
        keys = to_keys(frame)
        return keys * border(tile, frame), keys

    solved = tiles.solve(problem, _connectivity(call), _key_dtype(image.dtype))

    def finish(tile: Tile, frame: NDArray, lowest: NDArray) -> NDArray:
        joined = np.maximum(solved(tile, frame, lowest), lowest_key(to_keys(lowest), frame.dtype))
        return difference(frame, from_keys(joined, frame.dtype)).astype(dtype)

    return tiles.result(finish, dtype)


def _extrema(call: LazyCall) -> da.Array:
    image, axes, connectivity = call["image"], call.space.axes, _connectivity(call)
    h, dark = call.arguments.get("h", 0), call.is_of(mm.h_minima, mm.regional_minima)
    tiles = Tiles.of([image, frame_extremes(image, axes, np.fmax if dark else np.fmin)], axes)

    def problem(_tile: Tile, frame: NDArray, ground: NDArray) -> Pair:
        keys, lowered, _ = lowered_peaks(frame, h, dark, ground)
        return lowered, keys

    key_dtype = "u8" if image.dtype.kind == "f" and h > 0 else _key_dtype(image.dtype)
    solved = tiles.solve(problem, connectivity, key_dtype)

    def peaks_and_tops(tile: Tile, frame: NDArray, ground: NDArray) -> Pair:
        keys, lowered, tall = lowered_peaks(frame, h, dark, ground)
        cut = solved(tile, frame, ground)
        return ((cut == lowered) & tall).view(np.uint8), (keys > cut).view(np.uint8)

    if not call.arguments.get("extended"):
        return tiles.result(lambda *given: peaks_and_tops(*given)[0] != 0, bool)
    grown = tiles.solve(peaks_and_tops, connectivity, np.uint8)
    return tiles.result(lambda *given: grown(*given) != 0, bool)


ACROSS_TILES: dict[Callable[..., Any], Callable[[LazyCall], da.Array]] = {
    mm.reconstruction: _reconstruction,
    mm.opening_by_reconstruction: _by_reconstruction,
    mm.closing_by_reconstruction: _by_reconstruction,
    mm.fill_holes: _fill_holes,
    mm.clear_border: _clear_border,
    mm.h_maxima: _extrema,
    mm.h_minima: _extrema,
    mm.regional_maxima: _extrema,
    mm.regional_minima: _extrema,
}
