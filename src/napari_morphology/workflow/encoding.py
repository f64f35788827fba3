"""Arguments as plain JSON data, and back. Only values of known types are made, never code."""

import base64
import dataclasses
import math
import zlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.ordering import Ordering
from napari_morphology.core.catalog import PACKAGE, all_operations
from napari_morphology.core.checks import require_memory
from napari_morphology.core.choices import Choice
from napari_morphology.core.element import Element

# Larger arrays are compressed.
_MOST_LISTED = 256


def storable_class(name: str) -> type | None:
    """Our `Choice` or ordering of this name. Recipes hold these names, so none may change."""
    if name not in _known_classes():
        all_operations()  # Imports every module that may define one.
    return _known_classes().get(name)


def _known_classes() -> dict[str, type]:
    def family(base: type) -> Iterator[type]:
        children: list[type] = base.__subclasses__()
        for child in children:
            yield child
            yield from family(child)

    return {
        cls.__name__: cls
        for cls in (*family(Choice), *family(Ordering))
        if dataclasses.is_dataclass(cls)
        and cls.__module__.startswith(f"{PACKAGE}.")
        # A recipe must open without napari.
        and not cls.__module__.startswith(f"{PACKAGE}.plugin")
    }


def is_storable(value: Any) -> bool:
    return _known_classes().get(type(value).__name__) is type(value)


def settings(value: Any) -> dict[str, Any]:
    """What a dataclass is made from."""
    return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.init}


def encode(value: Any) -> Any:
    """The value as numbers, text, lists, and objects that have a "type"."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return {"type": "float", "value": str(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list | tuple | range):
        return [encode(item) for item in value]
    if isinstance(value, Mapping):
        return {"type": "mapping", "items": [encode(pair) for pair in value.items()]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return _encode_array(value)
    if isinstance(value, Element):
        parts = {"mask": value.mask, "heights": value.heights, "origin": value.origin}
    elif is_storable(value):
        parts = settings(value)
    else:
        raise TypeError(f"a value of type {type(value).__name__} cannot be stored")
    return {"type": type(value).__name__, "with": {k: encode(v) for k, v in parts.items()}}


def _encode_array(array: NDArray) -> dict[str, Any]:
    head = {"type": "array", "dtype": array.dtype.name, "shape": list(array.shape)}
    if array.size <= _MOST_LISTED:
        flat = array.ravel().astype(np.uint8) if array.dtype == bool else array.ravel()
        return {**head, "values": encode(flat.tolist())}
    packed = zlib.compress(array.astype(array.dtype.newbyteorder("<")).tobytes())
    return {**head, "zlib": base64.b64encode(packed).decode()}


def decode(data: Any) -> Any:
    """The value that `encode` was given. Lists come back as tuples."""
    if isinstance(data, list):
        return tuple(decode(item) for item in data)
    if not isinstance(data, dict):
        return data
    kind = data["type"]
    if kind == "float":
        return float(data["value"])
    if kind == "mapping":
        return dict(decode(data["items"]))
    if kind == "array":
        return _decode_array(data)
    make: Callable[..., Any] | None = Element if kind == "Element" else storable_class(kind)
    if make is None:
        raise ValueError(f"there is no type of value named {kind!r}")
    return make(**{name: decode(item) for name, item in data["with"].items()})


def _decode_array(data: Mapping[str, Any]) -> NDArray:
    dtype, shape = np.dtype(str(data["dtype"])), data["shape"]
    if dtype.kind not in "biuf":
        raise ValueError(f"an array must hold numbers, not {dtype}")
    if "values" in data:
        return np.array(decode(data["values"]), dtype).reshape(shape)
    size = math.prod(map(int, shape)) * dtype.itemsize
    require_memory(size, "An array in the recipe")
    try:
        raw = zlib.decompressobj().decompress(base64.b64decode(data["zlib"]), max(size, 1))
    except zlib.error:
        raise ValueError("an array is damaged") from None
    return np.frombuffer(raw, dtype.newbyteorder("<")).astype(dtype).reshape(shape)
