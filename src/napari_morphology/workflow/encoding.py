"""Arguments as plain JSON data, and back. Only values of known types are made, never code."""

import base64
import dataclasses
import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.names import TYPES
from napari_morphology.core.checks import require_memory
from napari_morphology.core.choices import (
    Choice,
    DomeChoice,
    DrawnElement,
    ElementChoice,
    RoundSieve,
)
from napari_morphology.core.element import Element
from napari_morphology.core.signature import read_parameters

# Larger arrays are compressed.
_MOST_LISTED = 256

# For each name in users' files, its class and its keys, which are attributes and arguments too.
# No name or key may ever change. Those of the orderings are public, and frozen as such.
STORED_TYPES: dict[str, tuple[type, tuple[str, ...]]] = {
    "element": (Element, ("mask", "heights", "origin")),
    "shape": (ElementChoice, ("shape", "radius", "physical", "angle")),
    "dome": (DomeChoice, ("shape", "radius", "height", "physical")),
    "drawing": (DrawnElement, ("pixels", "origin", "heights")),
    "disk-or-ball": (RoundSieve, ()),
    **{
        name: (kind, tuple(field.name for field in dataclasses.fields(kind) if field.init))
        for name, kind in TYPES.items()
    },
}


def stored_form(value: Any) -> tuple[str, dict[str, Any]]:
    """The name under which an object is stored, and what it is made from."""
    for name, (kind, keys) in STORED_TYPES.items():
        if type(value) is kind:
            return name, {key: getattr(value, key) for key in keys}
    raise TypeError(f"a value of type {type(value).__name__} cannot be stored")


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
    name, parts = stored_form(value)
    return {"type": name, "with": {key: encode(part) for key, part in parts.items()}}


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
    return _decode_object(kind, {key: decode(item) for key, item in data["with"].items()})


def _decode_object(name: str, parts: Mapping[str, Any]) -> Any:
    if name not in STORED_TYPES:
        raise ValueError(f"there is no type of value named {name!r}")
    kind, keys = STORED_TYPES[name]
    for key in parts:
        if key not in keys:
            raise ValueError(f"a value of type {name!r} has no {key!r}")
    value = kind(**parts)
    if isinstance(value, Choice):
        for parameter in read_parameters(kind):
            parameter.check(getattr(value, parameter.name))
    return value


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
