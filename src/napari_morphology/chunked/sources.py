"""Lazy inputs as dask arrays, and the stores behind them that can be read anywhere."""

import math
import sys
import uuid
from typing import Any

import dask.array as da
import numpy as np

from napari_morphology.core.arrays import as_array
from napari_morphology.core.lazy import is_lazy


class Computed:
    """An array of which any part is computed on demand, from stores.

    It is computed fastest in `chunks`, and wastes much on halos in parts below the `thinnest`.
    """

    shape: tuple[int, ...]
    chunks: tuple[int, ...]
    thinnest: tuple[int, ...]


def as_chunked(value: Any, name: str = "image") -> Any:
    """A lazy input as a dask array, and any other as a NumPy array. Nothing is read."""
    if not is_lazy(value):
        return as_array(value, name)
    if isinstance(value, list | tuple):
        if len({np.shape(part) for part in value}) > 1:
            raise ValueError(f"{name} is a list of arrays that differ in shape.")
        return da.stack([da.asarray(as_chunked(part, name)) for part in value])
    if isinstance(getattr(value, "data", None), da.Array):
        value = value.data  # An xarray.
    if any(math.isnan(length) for length in value.shape):
        raise ValueError(f"{name} has an unknown shape; call {name}.compute_chunk_sizes() first.")
    as_array(np.empty((0,) * len(value.shape), value.dtype), name)
    return value if isinstance(value, da.Array) else from_store(value, value.chunks)


def from_store(store: Any, chunks: Any, label: str = "read") -> da.Array:
    """A dask array over anything that can be sliced, whose content is not hashed."""
    meta = np.empty((0,) * len(store.shape), store.dtype)
    return da.from_array(store, chunks, f"{label}-{uuid.uuid4().hex}", fancy=False, meta=meta)


def store_of(array: Any) -> Any:
    """What holds exactly this array's pixels and can be sliced from any thread, or None.

    A tile then reads its own halo. Taking that from the neighboring chunks instead would keep a
    whole slab of the volume in memory, waiting for the next.
    """
    if isinstance(array, np.ndarray):
        return array
    key = f"original-{array.name}"
    node = array.dask.layers.get(key, {}).get(key)
    store = getattr(node, "value", node)
    zarr = sys.modules.get("zarr")
    known = isinstance(store, Computed) or (zarr is not None and isinstance(store, zarr.Array))
    return store if known and tuple(store.shape) == array.shape else None
