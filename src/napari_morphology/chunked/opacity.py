"""Color conversion of a lazy image with opacity, which has a white level of its own."""

from typing import Any

import dask.array as da

import napari_morphology as mm
from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.survey import white_levels
from napari_morphology.color.conversions import channels_of


def has_scaled_opacity(call: LazyCall) -> bool:
    if not call.is_of(mm.convert_color) or call["source"] not in ("rgb", "cmy", "cmyk"):
        return False
    return call.image.shape[call.channel_axis] > channels_of(call["source"])


def convert_with_opacity(call: LazyCall) -> Any:
    """The call has its white level settled."""
    image, axis = call.image, call.channel_axis or 0
    before = (slice(None),) * axis
    (white,) = white_levels(image, axis, [slice(-1, None)])
    colors = call.operation.function(**{**call.arguments, "image": image[*before, :-1]})
    opacity = image[*before, -1:].astype("f8") / float(max(white, call["max_value"]))
    return da.concatenate([colors, opacity.astype(colors.dtype)], axis)
