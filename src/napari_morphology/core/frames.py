"""The driver: cut an array into frames, hand them to a function, and put the results together."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike, NDArray

from napari_morphology.core.arrays import cast, for_kernel, native_dtype, working_dtype
from napari_morphology.core.checks import require_memory
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.space import Space
from napari_morphology.core.threads import get_threads, parallel_map

# With fewer frames than this for each thread, bands within a frame share the work better.
FRAMES_PER_THREAD = 4


def map_frames(
    function: Callable[..., NDArray],
    image: NDArray,
    *others: NDArray,
    space: Space,
    dtype: DTypeLike | None = None,
    vector: bool = False,
    copies: float = 2,
) -> NDArray:
    """Call `function(frame, *other_frames)` on every frame, and assemble the results.

    Frames have the spatial axes in the order of `space.axes`, and are as `for_kernel` makes them.
    Frames may be processed at the same time, on several threads.

    Parameters
    ----------
    others
        Arrays of the image's shape, cut in the same way. They may lack the channel axis.
    dtype
        Of the result, to which what `function` returns is cast; by default the image's.
    vector
        Keep the channels together, as the frame's last axis. The result may then have any number
        of channels, or no channel axis.
    copies
        The working memory of `function`, in multiples of its frame.
    """
    dtype = native_dtype(image.dtype if dtype is None else dtype)
    if image.size == 0:
        return np.empty(image.shape, dtype)
    stacks, inner = _stacks(image, others, space, vector)
    leading = stacks[0].shape[: image.ndim - len(inner)]
    count = math.prod(leading)
    together = count >= FRAMES_PER_THREAD * get_threads()
    working = copies * image.size / count * working_dtype(image.dtype).itemsize
    require_memory(
        image.size * dtype.itemsize + working * (get_threads() if together else 1),
        "This operation",
    )

    def compute(index: tuple[int, ...]) -> NDArray:
        return function(*(for_kernel(stack[index]) for stack in stacks))

    first_index, *indices = np.ndindex(leading)
    with portion(0, 1 / count):
        first = compute(first_index)
    if count == 1:
        # A read-only result is the input frame, passed through.
        result = cast(first, dtype) if first.flags.writeable else first.astype(dtype)
        return _restore_axes(result[(np.newaxis,) * len(leading)], inner, image.ndim)
    require_memory(count * first.size * dtype.itemsize, "The result")
    shape = leading + first.shape
    out = np.empty(_restore_axes(np.broadcast_to(False, shape), inner, image.ndim).shape, dtype)
    out_stack = np.moveaxis(out, _result_axes(inner, image.ndim - out.ndim), range(-first.ndim, 0))
    out_stack[first_index] = first
    del first

    def fill(index: tuple[int, ...]) -> None:
        out_stack[index] = compute(index)

    with portion(1 / count, 1):
        if together:
            parallel_map(fill, indices)
        else:
            for index in steps(indices):
                fill(index)
    return out


def _stacks(
    image: NDArray, others: tuple[NDArray, ...], space: Space, vector: bool
) -> tuple[list[NDArray], tuple[int, ...]]:
    """Views with a frame's axes last, and where those axes were."""
    channel_axis = space.channel_axis
    inner = (*space.axes, channel_axis) if vector and channel_axis is not None else space.axes

    def stack(array: NDArray) -> NDArray:
        axes = inner
        if array.ndim < image.ndim and channel_axis is not None:
            if vector:
                axes = _result_axes(inner, 1)
            else:
                array = np.broadcast_to(np.expand_dims(array, channel_axis), image.shape)
        return array.transpose(*(axis for axis in range(array.ndim) if axis not in axes), *axes)

    return [stack(array) for array in (image, *others)], inner


def _result_axes(inner: tuple[int, ...], dropped: int) -> tuple[int, ...]:
    """Where a frame's axes lie in an array that has lost the channel axis, or has not."""
    if not dropped:
        return inner
    return tuple(axis - (axis > inner[-1]) for axis in inner[:-1])


def _restore_axes(stack: NDArray, inner: tuple[int, ...], ndim: int) -> NDArray:
    axes = _result_axes(inner, ndim - stack.ndim)
    last = tuple(range(stack.ndim - len(axes), stack.ndim))
    return stack if axes == last else np.moveaxis(stack, last, axes)
