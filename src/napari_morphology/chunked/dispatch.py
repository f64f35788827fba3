"""Where the catalog sends every call that has a lazy input."""

import math
from collections.abc import Mapping
from typing import Any

import dask.array as da
import numpy as np
import psutil

from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.mapping import GLOBAL, ResultAxis, load, map_tiles, working_memory
from napari_morphology.chunked.scheduling import memory_for_a_task
from napari_morphology.chunked.settling import is_geodesic_pair, settled
from napari_morphology.chunked.tiling import Halo, Tiling
from napari_morphology.color.driver import is_ordered
from napari_morphology.core.catalog import Family, Operation
from napari_morphology.core.checks import format_bytes
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import portion, steps
from napari_morphology.interpolation.grid import as_factors

_NO_ARRAY = Kind.SPECTRUM | Kind.TABLE | Kind.POINTS | Kind.OTHER
# The arguments with which an operation becomes local, where it has them.
_BOUNDS = ("max_size", "size", "iterations", "max_plateau", "threshold", "level", "noise", "radius")


def run_lazily(operation: Operation, arguments: Mapping[str, Any]) -> Any:
    """The result: a dask array wherever it can be had tile by tile or frame by frame."""
    call = LazyCall.of(operation, arguments)
    if operation.name == "convert_color" and call["channel_axis"] is None:
        call = call.given(channel_axis=-1)
    if _needs_everything(call):
        return in_memory(call)
    call.trial  # noqa: B018 (wrong arguments are refused before anything is read)
    call = settled(call)
    reach = operation.reach(call.arguments)
    if reach is not None and not _is_local_in_name_only(call):
        return _by_tiles(call, call.halo(reach))
    return _by_tiles(call, call.halo(None))


def is_local(result: da.Array) -> bool:
    """Whether a small part of an operation's result is quick to compute."""
    return not result.name.startswith(f"{GLOBAL}-")


def _needs_everything(call: LazyCall) -> bool:
    operation = call.operation
    return (
        not all(call[name].size for name in call.images)
        or operation.joins_frames
        or bool(operation.gives & _NO_ARRAY)
        or call.has_points
        or operation.name == "size_transform"
    )


def _is_local_in_name_only(call: LazyCall) -> bool:
    """Whether the result takes something from its frame that no argument can fix."""
    if is_geodesic_pair(call) and is_ordered(call.arguments):
        # What only selects stands for the frame's lowest and highest color.
        first, second = (call[name] for name in call.images)
        return (first.ndim, first.dtype) != (second.ndim, second.dtype)
    return False


def _by_tiles(call: LazyCall, halo: Halo) -> da.Array:
    axes, factors = _result_axes(call), _factors(call)
    growth = math.prod(factors.values())
    lazy = [call[name] for name in call.images if call[name].shape == call.image.shape]
    chunked = next((array for array in lazy if isinstance(array, da.Array)), call.image)
    tiling = Tiling.of(chunked, halo, call.arguments.get("border") == "wrap", growth)
    local = all(halo[axis] is not None for axis in call.space.axes)
    require_room(call, tiling.largest_region, "a tile and its halo" if local else "a frame")
    arrays = [call.aligned(name) for name in call.images]
    dtype, label = call.trial.dtype, call.operation.name if local else GLOBAL
    return map_tiles(call.on_regions(), arrays, tiling, dtype, label, axes, anywhere=local)


def _factors(call: LazyCall) -> dict[int, float]:
    """By how much each spatial axis is enlarged."""
    if call.operation.family is not Family.INTERPOLATION:
        return {}
    space = call.space
    if "factor" in call.arguments:
        factors = np.broadcast_to(as_factors(call["factor"]), space.ndim).tolist()
    else:
        factors = [size / min(space.spacing) for size in space.spacing]
    return dict(zip(space.axes, factors, strict=True))


def _result_axes(call: LazyCall) -> list[ResultAxis]:
    """The image's axes without its channels, and any axis of channels that the trial has."""
    shape, factors, small = call.image.shape, _factors(call), call.trial.shape
    kept = [axis for axis in range(len(shape)) if axis != call.channel_axis]
    axes = [ResultAxis(axis, round(shape[axis] * factors.get(axis, 1))) for axis in kept]
    if len(small) > len(kept):
        expected = [round(call.miniature_shape[axis] * factors.get(axis, 1)) for axis in kept]
        place = call.channel_axis
        if place is None or [*small[:place], *small[place + 1 :]] != expected:
            place = len(kept)
        axes.insert(place, ResultAxis(None, small[place]))
    return axes


def require_room(call: LazyCall, shape: tuple[int, ...], part: str) -> None:
    """Refuse a call if one task, on a part of this shape, would not fit in memory."""
    needed = working_memory(shape, call.image.dtype) * math.prod(_factors(call).values())
    if needed > (room := memory_for_a_task()):
        raise ValueError(_refusal(call, shape, part, needed, room))


def _refusal(call: LazyCall, shape: tuple[int, ...], part: str, needed: float, room: int) -> str:
    ways = ["crop the image or bin it first"]
    if part == "a frame" and call.space.ndim == 3:
        ways.insert(0, "work plane by plane (axes=(-2, -1))")
    if part == "a tile and its halo":
        ways.insert(0, "use a smaller element or radius")
    elif bounds := [name for name in _BOUNDS if _would_be_local(call, name)]:
        ways.insert(0, f"set {' or '.join(bounds)}, so that it can go tile by tile")
    size = format_bytes(math.prod(shape) * call.image.dtype.itemsize)
    return (
        f"{call.operation.title} needs {part} in memory at once: "
        f"{' × '.join(f'{n:,}' for n in shape)} pixels ({size}), for which it would take about "
        f"{format_bytes(needed)}, and there is room for {format_bytes(room)}. "
        f"You can {', or '.join(ways)}."
    )


def _would_be_local(call: LazyCall, name: str) -> bool:
    is_open = call.arguments.get(name, 0) is None
    return is_open and call.operation.reach({**call.arguments, name: 1}) is not None


def in_memory(call: LazyCall) -> Any:
    """Load the inputs and run the operation as usual, if that fits."""
    needed = working_memory(call.image.shape, call.image.dtype)
    if needed > (room := psutil.virtual_memory().available):
        raise ValueError(_refusal(call, call.image.shape, "the whole image", needed, room))
    with portion(0, 0.3):
        loaded = {name: load(call[name]) for name in steps(call.images)}
    with portion(0.3, 1):
        return call.operation.function(**{**call.arguments, **loaded})
