"""Spectra of lazy images: summed over tiles with halos, or else taken frame by frame."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import napari_morphology as mm
from napari_morphology.chunked.calls import LazyCall, OnRegions
from napari_morphology.chunked.mapping import each_tile, map_values
from napari_morphology.chunked.refusals import require_room
from napari_morphology.chunked.settling import settled
from napari_morphology.chunked.survey import extremes, is_mask_throughout
from napari_morphology.chunked.tiling import Tile, Tiling, extent
from napari_morphology.color.driver import is_ordered
from napari_morphology.color.maps import ordering_map
from napari_morphology.core.arrays import as_pixel_value, for_kernel, foreground_of, working_dtype
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import portion, steps
from napari_morphology.granulometry.breakdown import INT64_LIMIT, Breakdown
from napari_morphology.granulometry.derived import GranulometricCurve, normalized
from napari_morphology.granulometry.erosion import ByErosions
from napari_morphology.granulometry.ground import Ground
from napari_morphology.granulometry.measure import HALVES, curve_table, spectrum_of
from napari_morphology.granulometry.pattern import ByOpenings
from napari_morphology.granulometry.specimen import NO_OBJECTS_TO_CUT, default_floors
from napari_morphology.granulometry.spectrum import Spectrum, with_rows

_BY_TILES: dict[Any, type[ByOpenings]] = {
    mm.pattern_spectrum: ByOpenings,
    mm.erosion_spectrum: ByErosions,
}
# The share of the progress bar for finding the floor.
_SURVEY = 0.1


def is_spectrum(call: LazyCall) -> bool:
    return call.operation.gives is Kind.SPECTRUM or call.is_of(mm.granulometric_curve)


def lazy_spectrum(call: LazyCall) -> Any:
    """The same result as in memory. The sums of a float image may differ in their last digits."""
    if call.is_of(mm.granulometric_curve, mm.normalized_spectrum):
        return _reading(call)
    trial = call.trial
    with portion(0, _SURVEY):
        call = _on_values(call)
        floors = _floors(call)
    reach = call.operation.reach(call.arguments)
    with portion(_SURVEY, 1):
        if reach is not None and call.is_of(*_BY_TILES):
            spectrum = _by_tiles(call, reach, floors)
        else:
            spectrum = _by_frames(call, floors)
    asked = ("polarity", "floor", "ordering", "max_value")
    settings = {name: trial.settings[name] for name in asked if name in trial.settings}
    return replace(spectrum, settings={**spectrum.settings, **settings})


def _reading(call: LazyCall) -> Any:
    spectrum = mm.pattern_spectrum(**{name: call[name] for name in call.arguments if name != "by"})
    if call.is_of(mm.granulometric_curve):
        return GranulometricCurve(spectrum)
    return normalized(spectrum, call["by"], _method(call, ByOpenings).meshes)


def _method(call: LazyCall, kind: type[ByOpenings]) -> ByOpenings:
    return kind.of(call["image"], call["element"], call["max_size"], call["border"], call.arguments)


def _on_values(call: LazyCall) -> LazyCall:
    """With an ordering, the call on its value map, as `color.driver.value_map` makes that."""
    if not is_ordered(call.arguments):
        return call
    image, ordering, axis = call["image"], settled(call)["ordering"], call.channel_axis
    values = ordering_map(image, ordering, axes=call.space.axes, channel_axis=axis)
    if ordering._has_whole_values(image.dtype):
        lowest, highest = extremes(values)
        if lowest >= 0:
            dtype = np.min_scalar_type(int(highest))
            values = map_values(lambda part: part.astype(dtype), values, dtype=dtype)
    if axis is not None:
        values = np.expand_dims(values, axis)
    return call.given(image=values, ordering=None, max_value=None)


def _floors(call: LazyCall) -> dict[bool, Any]:
    """The floor of the whole image for each half of the spectrum, by whether that is dark."""
    image = call["image"]
    if call["cut_objects"] != "keep" and not is_mask_throughout(image):
        raise ValueError(NO_OBJECTS_TO_CUT)
    lowest, highest = extremes(*map(call.aligned, call.images))
    if "mask" in call.images and lowest == highest and is_mask_throughout(image):
        lowest, highest = extremes(image)
    ends = default_floors(lowest, highest)
    if call["floor"] is not None:
        ends = (as_pixel_value("floor", call["floor"], image.dtype),) * 2
    return {dark: ends[dark] for dark in HALVES[call.arguments.get("polarity", "bright")]}


def _tiling(call: LazyCall, reach: Sequence[int] | None) -> Tiling:
    """Channels are frames like any others here."""
    halo = tuple(0 if a == call.channel_axis else far for a, far in enumerate(call.halo(reach)))
    tiling = replace(Tiling.of(call["image"], halo), shifted=True)
    require_room(call, tiling)
    return tiling


def _frame_axes(call: LazyCall) -> list[int]:
    return [axis for axis in range(call.image.ndim) if axis not in call.space.axes]


def _counts(call: LazyCall) -> dict[int, int]:
    """The axes along which a spectrum keeps its frames apart, with their lengths."""
    return {axis: n for axis in _frame_axes(call) if (n := call.image.shape[axis]) > 1}


def _by_tiles(call: LazyCall, reach: Any, floors: dict[bool, Any]) -> Spectrum:
    method, image = _method(call, _BY_TILES[call.operation.function]), call["image"]
    arrays = [call.aligned(name) for name in call.images]
    tables = {}
    for dark in steps(floors):
        ground = Ground(working_dtype(image.dtype).type(floors[dark]), dark, method.framed)
        found: dict[tuple[int, ...], list[Any]] = {}
        for parts in each_tile(partial(_curves, method, ground), arrays, _tiling(call, reach)):
            for frame, part in parts.items():
                found.setdefault(frame, []).append(part)
        curves = [_summed(found[frame], method, ground, image) for frame in sorted(found)]
        tables[dark] = curve_table(curves, image.dtype)
    return spectrum_of(tables, _counts(call), method, call["polarity"], call.arguments)


def _curves(
    method: ByOpenings, ground: Ground, tile: Tile, region: NDArray, mask: NDArray | None = None
) -> dict[tuple[int, ...], tuple[Any, int, Any]]:
    """For each frame of a region: its tile's curve, its count of pixels, and its deepest value."""
    axes = method.space.axes
    others = [axis for axis in range(region.ndim) if axis not in axes]
    frames = region.transpose(*others, *axes)
    valid = None
    if mask is not None:
        valid = np.broadcast_to(foreground_of(mask), region.shape).transpose(*others, *axes)
    core = tuple(tile.core[axis] for axis in axes)
    found = {}
    for index in np.ndindex(frames.shape[: len(others)]):
        own = replace(ground, valid=None if valid is None else for_kernel(valid[index]))
        frame, own = own.hide_missing(for_kernel(frames[index]))
        # The halo shapes the openings, but only the tile's own pixels are counted.
        counted = np.zeros(frame.shape, np.uint8)
        counted[core] = 1 if own.valid is None else own.valid[core]
        curve = method.curve(frame, replace(own, valid=counted))
        place = tuple(tile.box[axis].start + i for axis, i in zip(others, index, strict=True))
        deepest = frame[core].max() if ground.dark else frame[core].min()
        found[place] = list(curve), int(np.count_nonzero(counted)), deepest.item()
    return found


def _summed(parts: list[Any], method: ByOpenings, ground: Ground, image: Any) -> list[Any]:
    """A frame's curve from those of its tiles. It ends where it would in memory: once flat."""
    curves, counts, depths = zip(*parts, strict=True)
    last = method.meshes.last(method.space.frame_shape(image.shape), method.max_size)
    add: Any = math.fsum if image.dtype.kind == "f" else sum
    total = [add(c[min(size, len(c) - 1)] for c in curves) for size in range(last + 1)]
    floor = ground.floor.item()
    base = floor - max(depths) if ground.dark else min(depths) - floor
    flat = 0 if ground.framed or base <= 0 or not sum(counts) else base * sum(counts)
    slack = 1e-12 * flat if image.dtype.kind == "f" else 0
    return total[: next((n for n in range(1, last) if total[n] <= flat + slack), last) + 1]


def _by_frames(call: LazyCall, floors: dict[bool, Any]) -> Spectrum:
    tiling, arrays = _tiling(call, None), [call.aligned(name) for name in call.images]
    found = []
    for dark in steps(floors):
        half = {"polarity": "dark" if dark else "bright"} if "polarity" in call.arguments else {}
        measure = call.given(floor=np.asarray(floors[dark]).item() + 0, **half).on_regions()
        spectra = each_tile(partial(_unless_masked_out, measure), arrays, tiling)
        found += [pair for pair in zip(tiling.boxes(), spectra, strict=True) if pair[1] is not None]
    return _assembled(found, call)


def _unless_masked_out(measure: OnRegions, tile: Tile, *regions: NDArray) -> Spectrum | None:
    masks = regions[1:]
    return measure(tile, *regions) if all(foreground_of(m).any() for m in masks) else None


def _assembled(found: list[tuple[Any, Spectrum]], call: LazyCall) -> Spectrum:
    """One spectrum from those of boxes of frames, with a row for each frame."""
    spectra, others = [spectrum for _, spectrum in found], _frame_axes(call)
    bins, firsts = np.unique(np.concatenate([s.bins for s in spectra]), return_index=True)
    dtype = np.result_type(*{spectrum.values.dtype for spectrum in spectra})
    total = sum(sum(spectrum.values.tolist()) + spectrum.remainder for spectrum in spectra)
    if dtype.kind == "i" and total >= INT64_LIMIT:
        dtype = np.dtype(object)
    # The two remainders follow the bins.
    table = np.zeros([*(call.image.shape[axis] for axis in others), len(bins) + 2], dtype)
    for box, spectrum in found:
        own = spectrum._rows
        numbers = own.values, own.bright_remainders, own.dark_remainders
        rows = np.column_stack([part.astype(dtype) for part in numbers])
        frames = tuple(box[axis] for axis in others)
        columns = [*np.searchsorted(bins, spectrum.bins), -2, -1]
        table[*frames, ...][..., columns] += rows.reshape(*extent(frames), -1)
    table, counts = table.reshape(-1, len(bins) + 2), _counts(call)
    values, bright, dark = table[:, :-2], table[:, -2], table[:, -1]
    return with_rows(
        spectra[0],
        Breakdown(tuple(counts), tuple(counts.values()), values, bright, dark),
        bins=bins,
        sizes=np.concatenate([spectrum.sizes for spectrum in spectra])[firsts],
    )
