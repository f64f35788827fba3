"""Decide once, on the whole image, what an operation would otherwise take from each tile."""

from dataclasses import replace
from typing import Any

import numpy as np

import napari_morphology as mm
from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.mapping import map_values
from napari_morphology.chunked.survey import (
    extremes,
    is_mask_throughout,
    require_mask,
    telling_values,
    white_levels,
)
from napari_morphology.color.driver import fitted_ordering, is_ordered
from napari_morphology.color.names import as_ordering
from napari_morphology.core.arrays import as_mask, foreground_of, is_mask
from napari_morphology.core.catalog import Family, whole_frame
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import steps
from napari_morphology.granulometry.specimen import default_floors
from napari_morphology.operators.background import default_height
from napari_morphology.operators.markers import on_scale_of, only_selects

_FOR_MASKS = ("mmint", "mmintone")


def settled(call: LazyCall) -> LazyCall:
    """The call with the same result, whose arguments leave nothing to the image's content."""
    rules = _masks, _labels, _kind, _scales, _floor, _height, settle_white_level, _ordering
    for rule in steps(rules):
        call = rule(call)
    return call


def _masks(call: LazyCall) -> LazyCall:
    """Every tile of a gray or label image may look like a mask."""
    wanted = [name for name in call.images if call.operation.parameters[name].takes is Kind.MASK]
    if call.operation.family is Family.GRANULOMETRY:
        wanted = []  # They measure wherever their mask is nonzero.
    if call.arguments.get("treat_as") == "mask" or call.arguments.get("method") in _FOR_MASKS:
        wanted += ["image"] * ("image" in call.images)
    for name in wanted:
        require_mask(call[name], name)
    return call


def _labels(call: LazyCall) -> LazyCall:
    """Global operations find the objects of a mask themselves, and take labels as given."""
    if call.is_of(mm.mmintg) and call["antialias"]:
        # It gives floats for a mask of 0 and 1 only.
        values = telling_values(call["image"])
        return call if is_mask(values) and values.max() <= 1 else replace(call, no_masks=("image",))
    if call.operation.reach is not whole_frame or call.operation.family is Family.INTERPOLATION:
        return call
    kinds = {name: call.operation.parameters[name].takes or Kind(0) for name in call.images}
    either = [name for name, kind in kinds.items() if Kind.LABELS in kind]
    return replace(call, no_masks=tuple(n for n in either if not is_mask_throughout(call[n])))


def _kind(call: LazyCall) -> LazyCall:
    if call.arguments.get("treat_as") != "auto":
        return call
    return call.given(treat_as="mask" if is_mask_throughout(call["image"]) else "gray")


def is_geodesic_pair(call: LazyCall) -> bool:
    """Whether the operation brings its two images to one scale, by `comparable`."""
    return call.is_of(
        mm.geodesic_dilation,
        mm.geodesic_erosion,
        mm.geodesic_opening,
        mm.geodesic_closing,
        mm.reconstruction,
    )


def _scales(call: LazyCall) -> LazyCall:
    """A marker or a mask that only selects stands for the extremes of the other, whole image."""
    if not is_geodesic_pair(call):
        return call
    first, second = call.images
    if call[second].dtype.kind == "b" and first == "marker":
        return call
    if call[first].dtype.kind == "b" and is_ordered(call.arguments):
        return call
    if call[first].dtype.kind == call[second].dtype.kind == "f":
        return call
    values = {name: telling_values(call[name]) for name in call.images}
    if call[first].ndim < call[second].ndim:
        values[first] = as_mask(values[first], first)
        if is_ordered(call.arguments):
            return call
    for name, other in ((first, second), (second, first)):
        if only_selects(values[name], values[other], region=other == "image"):
            levels = on_scale_of(np.array([False, True]), values[other])
            return call.given(**{name: _two_valued(call.aligned(name), call.image, *levels)})
    return call


def _two_valued(selection: Any, image: Any, low: Any, high: Any) -> Any:
    def painted(like: Any, part: Any) -> Any:
        return np.broadcast_to(np.where(foreground_of(part), high, low), like.shape)

    return map_values(painted, image, selection, dtype=low.dtype)


def _floor(call: LazyCall) -> LazyCall:
    if not call.is_of(mm.size_map) or call["floor"] is not None:
        return call
    ends = default_floors(*extremes(call["image"]))
    return call.given(floor=np.asarray(ends[call["polarity"] == "dark"]).item() + 0)


def _height(call: LazyCall) -> LazyCall:
    if not call.is_of(mm.subtract_background) or call["height"] is not None:
        return call
    image = call.image
    fractions = image.dtype.kind == "f" and white_levels(image, None, [slice(None)])[0] == 1
    return call.given(height=default_height(call["radius"], call.space, fractions))


def _colored(call: LazyCall) -> Any:
    """The input that an ordering is fitted to."""
    if not is_geodesic_pair(call):
        return call.image
    arrays = [call[name] for name in reversed(call.images)]
    return max(arrays, key=lambda array: (array.ndim, array.dtype != bool))


def settle_white_level(call: LazyCall) -> LazyCall:
    """The call with the white level that it would find, in `max_value` or in its ordering."""
    if call.arguments.get("max_value", 0) is not None:
        return call
    image, axis, alpha = _colored(call), call.channel_axis, call.arguments.get("alpha")
    channels = 1 if axis is None else image.shape[axis]
    if "ordering" in call.arguments:
        ordering = as_ordering(call["ordering"])
        if ordering.max_value is not None or not is_ordered(call.arguments):
            return call
        (white,) = white_levels(image, axis, [_opaque(ordering._alpha_for(channels))])
        return call.given(ordering=replace(ordering, max_value=white))
    if call.is_of(mm.convert_color):
        alpha = channels > (4 if call["source"] == "cmyk" else 3)
    return call.given(max_value=white_levels(image, axis, [_opaque(alpha)])[0])


def _opaque(alpha: bool | None) -> slice:
    return slice(-1 if alpha else None)


def _ordering(call: LazyCall) -> LazyCall:
    if not is_ordered(call.arguments):
        return call
    return call.given(ordering=fitted_ordering(_colored(call), call.space, call.arguments))
