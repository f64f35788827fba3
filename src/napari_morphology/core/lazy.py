"""Recognize arrays that are read on demand, without importing dask."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Set while an operation sees one tile of an image, about which it must then draw no conclusions.
in_tile: ContextVar[bool] = ContextVar("in_tile", default=False)
# Parts of images that are no masks, though they may look like one, as a frame with one label does.
_no_masks: ContextVar[Sequence[NDArray]] = ContextVar("no_masks", default=())


@contextmanager
def known_to_be_no_masks(parts: Sequence[NDArray]) -> Iterator[None]:
    token = _no_masks.set(parts)
    try:
        yield
    finally:
        _no_masks.reset(token)


def is_known_to_be_no_mask(array: NDArray) -> bool:
    return any(np.may_share_memory(array, part) for part in _no_masks.get())


def is_lazy(value: Any) -> bool:
    """Whether this is a chunked array, such as dask's or zarr's, or a list that holds one."""
    if isinstance(value, list | tuple):
        return any(map(_is_chunked, value[:64]))
    return _is_chunked(value)


def _is_chunked(value: Any) -> bool:
    return getattr(value, "chunks", None) is not None and hasattr(value, "dtype")


def finest_level(value: Any) -> Any:
    """The full resolution of a pyramid. NumPy would take the coarsest level of napari's."""
    if hasattr(value, "shapes") and hasattr(value, "__getitem__"):
        return value[0]
    if isinstance(value, list | tuple) and is_lazy(value) and len(value) > 1:
        sizes = [np.prod(np.shape(level)) for level in value]
        if all(finer > coarser for finer, coarser in pairwise(sizes)):
            return value[0]
    return value
