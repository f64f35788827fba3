"""Where the catalog sends every call that has a lazy input."""

from collections.abc import Mapping
from typing import Any

import dask.array as da
import numpy as np

import napari_morphology as mm
from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.geodesic import ACROSS_TILES
from napari_morphology.chunked.mapping import GLOBAL, load, map_tiles
from napari_morphology.chunked.opacity import convert_with_opacity, has_scaled_opacity
from napari_morphology.chunked.otsu import threshold_across_tiles
from napari_morphology.chunked.refusals import has_room, require_room, require_room_for_all
from napari_morphology.chunked.scheduling import memory_here
from napari_morphology.chunked.settling import is_geodesic_pair, settled
from napari_morphology.chunked.spectra import is_spectrum, lazy_spectrum
from napari_morphology.chunked.tiling import Tiling
from napari_morphology.color.driver import is_ordered
from napari_morphology.core.catalog import Operation
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import portion, steps
from napari_morphology.preprocessing.convolution import LARGEST_DIRECT_KERNEL, as_kernel

_ROOM_PER_COPY = 4
_NO_ARRAY = Kind.TABLE | Kind.POINTS | Kind.OTHER
# The global operations that have a way of their own for frames that do not fit.
_ACROSS_TILES = {**ACROSS_TILES, mm.threshold: threshold_across_tiles}


def run_lazily(operation: Operation, arguments: Mapping[str, Any]) -> Any:
    """The result: a dask array wherever it can be had tile by tile or frame by frame."""
    call = LazyCall.of(operation, arguments)
    if call.is_of(mm.convert_color) and call["channel_axis"] is None:
        call = call.given(channel_axis=-1)
    if not all(call[name].size for name in call.images):
        return _in_memory(call)
    if is_spectrum(call):
        return lazy_spectrum(call)
    if _needs_everything(call):
        return _in_memory(call)
    across = None if is_ordered(arguments) else _ACROSS_TILES.get(operation.function)
    # Before anything is read: wrong arguments, and frames that no look at them could make local.
    frames = _tiling(call, None)
    if across is None and _reach(call.given(treat_as="gray", max_value=1)) is None:
        require_room(call, frames)
    with portion(0, 0.2 if across else 1):
        call = settled(_as_they_are_now(call))
    if has_scaled_opacity(call):
        return convert_with_opacity(call)
    reach = _reach(call)
    if reach is not None and not (_rounds_by_place(call) and has_room(call, frames)):
        return _mapped(call, _tiling(call, reach), local=True)
    if across is not None and not has_room(call, frames):
        with portion(0.2, 1):
            return across(call)
    return _mapped(call, frames, local=False)


def _needs_everything(call: LazyCall) -> bool:
    operation = call.operation
    # The floor of such a size map is not that of the image's own values.
    if call.is_of(mm.size_map) and (is_ordered(call.arguments) or "mask" in call.images):
        return True
    return operation.joins_frames or bool(operation.gives & _NO_ARRAY) or call.has_points


def _as_they_are_now(call: LazyCall) -> LazyCall:
    """A lazy result reads its inputs later, when one in memory may have been painted on."""
    arrays = {name: call[name] for name in call.images if isinstance(call[name], np.ndarray)}
    if _ROOM_PER_COPY * sum(array.nbytes for array in arrays.values()) > memory_here():
        return call
    return call.given(**{name: array.copy() for name, array in arrays.items()})


def _reach(call: LazyCall) -> Any:
    if is_geodesic_pair(call) and is_ordered(call.arguments):
        first, second = (call[name] for name in call.images)
        if (first.ndim, first.dtype) != (second.ndim, second.dtype):
            return None  # What only selects stands for the frame's lowest and highest color.
    return call.operation.reach(call.arguments)


def _rounds_by_place(call: LazyCall) -> bool:
    """Whether the last bit of a float depends on where its tile starts: by FFT or running sums."""
    method = call.arguments.get("method")
    if call.is_of(mm.convolve):
        return method == "fft" or (
            method == "auto" and as_kernel(call["kernel"]).size > LARGEST_DIRECT_KERNEL
        )
    if call.is_of(mm.mean_filter):
        return call["shape"] != "square" and call.image.dtype.kind == "f"
    if call.is_of(mm.kuwahara_filter, mm.wiener_filter):
        return call.image.dtype.kind == "f" or call.image.dtype.itemsize > 2
    return method == "repeated-uniform"


def _tiling(call: LazyCall, reach: Any) -> Tiling:
    whole = [call[name] for name in call.images if call[name].shape == call.image.shape]
    chunked = next((array for array in whole if isinstance(array, da.Array)), call.image)
    wrap = call.arguments.get("border") == "wrap"
    return Tiling.of(chunked, call.halo(reach), wrap, call.growth)


def _mapped(call: LazyCall, tiling: Tiling, local: bool) -> da.Array:
    require_room(call, tiling)
    return map_tiles(
        call.on_regions(),
        [call.aligned(name) for name in call.images],
        tiling,
        call.trial.dtype,
        call.operation.name if local else GLOBAL,
        call.result_axes(),
        anywhere=local,
    )


def _in_memory(call: LazyCall) -> Any:
    """Load the inputs and run the operation as usual, if that fits."""
    require_room_for_all(call)
    with portion(0, 0.3):
        loaded = {name: load(call[name]) for name in steps(call.images)}
    with portion(0.3, 1):
        return call.operation.function(**{**call.arguments, **loaded})
