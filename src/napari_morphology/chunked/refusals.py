"""Refuse at once what cannot fit in memory, with its size and what to do."""

import math

from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.scheduling import memory_for_a_task, memory_here
from napari_morphology.chunked.tiling import Tiling, working_memory
from napari_morphology.core.checks import format_bytes

# The arguments with which an operation may become local.
_BOUNDS = ("max_size", "iterations", "max_plateau", "threshold", "level", "noise", "radius")
_SHRINK = "crop the image or bin it first"


def _needed(call: LazyCall, tiling: Tiling) -> float:
    return working_memory(tiling.largest_region, call.image.dtype) * call.growth


def has_room(call: LazyCall, tiling: Tiling) -> bool:
    return _needed(call, tiling) <= memory_for_a_task()


def require_room(call: LazyCall, tiling: Tiling) -> None:
    """Refuse a call if the task of one tile, which may be a whole frame, would not fit."""
    if has_room(call, tiling):
        return
    part, ways = "a tile and its halo", ["use a smaller element or size"]
    if any(tiling.halo[axis] is None for axis in call.space.axes):
        bounds = " or ".join(name for name in _BOUNDS if _would_be_local(call, name))
        part, ways = (
            "a whole frame",
            [f"set {bounds}, so that it can go tile by tile"] * bool(bounds),
        )
    ways += ["work plane by plane (axes=(-2, -1))"] * (call.space.ndim == 3)
    needed, room = _needed(call, tiling), memory_for_a_task()
    raise _refusal(call, part, tiling.largest_region, needed, room, [*ways, _SHRINK])


def require_room_for_all(call: LazyCall) -> None:
    """Refuse a call that would not fit with its whole image loaded."""
    needed, room = working_memory(call.image.shape, call.image.dtype), memory_here()
    if needed > room:
        raise _refusal(call, "the whole image", call.image.shape, needed, room, [_SHRINK])


def _would_be_local(call: LazyCall, name: str) -> bool:
    is_open = call.arguments.get(name, 0) is None
    return is_open and call.operation.reach({**call.arguments, name: 1}) is not None


def _refusal(
    call: LazyCall, part: str, shape: tuple[int, ...], needed: float, room: int, ways: list[str]
) -> ValueError:
    pixels = " × ".join(f"{length:,}" for length in shape if length > 1)
    size = format_bytes(math.prod(shape) * call.image.dtype.itemsize)
    return ValueError(
        f"{call.operation.title} needs {part} at once, {pixels} pixels or {size}. That would need "
        f"about {format_bytes(needed)} of memory, and {format_bytes(room)} is free. "
        f"You can {', or '.join(ways)}."
    )
