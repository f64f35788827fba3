"""A call cut down to what one plane of its result depends on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer

from napari_morphology.color.driver import is_ordered
from napari_morphology.color.names import as_ordering
from napari_morphology.color.pixels import Sample
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import Progress, portion, tracking
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.layers import is_rgb, layer_data, shape_of

# Of a plane with more pixels than the first, a square with the side of the second is computed.
LARGEST_PLANE = 4096**2
WINDOW = 2048
# A larger stack is not read through, on every change, for its white level or its color counts.
_LARGEST_SURVEY = 500_000_000

Box = tuple[slice, ...]


class NoPreviewError(ValueError):
    """Says why one plane of the result cannot be had on its own."""


@dataclass(frozen=True)
class PlaneCall:
    """`needed` is the part of the layer that is read, and `shown` the part that is kept."""

    call: Call
    needed: Box
    shown: Box
    is_cut: bool
    windowed: bool

    @classmethod
    def of(cls, call: Call, point: Sequence[float], displayed: Sequence[int]) -> "PlaneCall":
        """For the plane through a point, in the layer's pixels, along two of the layer's axes."""
        shape = shape_of(call.layer)
        reach = _reach_by_axis(call)
        windowed = math.prod(shape[axis] for axis in displayed) > LARGEST_PLANE
        needed, shown = [], []
        for axis, length in enumerate(shape):
            index, far = int(np.round(point[axis])), reach.get(axis, 0)
            if axis not in displayed:
                if not 0 <= index < length:
                    raise NoPreviewError("The layer has no plane here; move the slider.")
                if far is None and length > 1:
                    raise NoPreviewError(_NEEDS_ALL_PLANES)
                part = slice(index, index + 1)
            elif windowed and axis != _own_channel_axis(call):
                if far is None:
                    raise NoPreviewError("No preview: this needs all of a very large plane.")
                start = max(min(index - WINDOW // 2, length - WINDOW), 0)
                part = slice(start, min(start + WINDOW, length))
            else:
                part = slice(0, length)
            shown.append(part)
            whole = far is None or axis == _own_channel_axis(call)
            needed.append(slice(0, length) if whole else _widened(part, far or 0, length, call))
        is_cut = _extent(needed) != tuple(shape)
        if is_cut and call.operation.joins_frames:
            raise NoPreviewError("No preview: each plane of this result depends on the others.")
        return cls(call, tuple(needed), tuple(shown), is_cut, windowed)

    @property
    def remark(self) -> str:
        """How this falls short of the plane of the full result, if it does."""
        remark = " Only the middle of the view is computed." if self.windowed else ""
        if self.is_cut and _takes_statistics(self.call) and not _can_survey(self.call):
            remark += (
                " The full result may differ: it takes its white level or its color order from "
                "the whole image, which is too large to go through here."
            )
        return remark

    def compute(self, progress: Progress | None = None) -> Any:
        """The shown part of the result, with all of its axes. This touches no layer."""
        call = self.call
        with tracking(progress):
            whole = {name: call.load(name) for name in call.arguments}
            arguments = {name: self._cut(name, value) for name, value in whole.items()}
            if self.is_cut and _takes_statistics(call) and _can_survey(call):
                with portion(0, 0):
                    arguments |= _statistics(call, whole)
            result = call.operation.function(**arguments)
        return self._trimmed(result) if isinstance(result, np.ndarray) else result

    def stand_in(self) -> Call:
        """The call as if its layers were only the shown part, for presenting the result."""
        call, shape = self.call, _extent(self.shown)
        geometry = call.geometry
        start = geometry.scale * [part.start for part in self.shown]
        return replace(
            call,
            layer=_look_alike(call.layer, shape),
            channels=tuple(_look_alike(layer, shape) for layer in call.channels),
            geometry=replace(
                geometry, translate=geometry.translate + geometry.rotate @ geometry.shear @ start
            ),
        )

    def _cut(self, name: str, value: Any) -> Any:
        takes = self.call.operation.parameters[name].takes
        if takes is None or value is None:
            return value
        if Kind.POINTS in takes:
            return self._points_inside(np.asarray(value, float))
        if isinstance(value, list):
            return [self._cut(name, item) for item in value]
        shape = layer_data(self.call.layer).shape
        axes = range(len(self.needed))
        without_channels = [axis for axis in axes if axis != _own_channel_axis(self.call)]
        own = getattr(value, "shape", ())
        # A second input may lack the channels, or be one frame that serves for all.
        for kept in (axes, without_channels, sorted(_spatial_axes(self.call))):
            if kept and own[: len(kept)] == tuple(shape[axis] for axis in kept):
                return np.asarray(value[tuple(self.needed[axis] for axis in kept)])
        return value

    def _points_inside(self, rows: np.ndarray) -> np.ndarray:
        box = [p for axis, p in enumerate(self.needed) if axis != _own_channel_axis(self.call)]
        if rows.shape[1:] != (len(box),):
            return rows
        moved = rows - [part.start for part in box]
        return moved[((moved >= -0.5) & (moved < np.array(_extent(box)) - 0.5)).all(axis=1)]

    def _trimmed(self, result: np.ndarray) -> np.ndarray:
        call, ndim = self.call, len(self.needed)
        if self.shown == self.needed or call.operation.gives is Kind.POINTS:
            return result
        cuts = [
            slice(part.start - around.start, part.stop - around.start)
            for part, around in zip(self.shown, self.needed, strict=True)
        ]
        sizes, channel_axis = list(_extent(self.needed)), _own_channel_axis(call)
        if channel_axis is not None and result.ndim < ndim:
            del cuts[channel_axis], sizes[channel_axis]
        elif channel_axis is not None and result.ndim == ndim:
            sizes[channel_axis] = result.shape[channel_axis]
        # The result may have gained axes in front, such as channels, or color at the end.
        for first in range(result.ndim - len(sizes), -1, -1):
            if list(result.shape[first : first + len(sizes)]) == sizes:
                return result[(slice(None),) * first + tuple(cuts)]
        raise NoPreviewError("No preview: the result has other pixels than the layer.")


_NEEDS_ALL_PLANES = (
    "No preview: this plane of the result depends on the whole volume. "
    "Press Run, or work plane by plane."
)


def _extent(box: Sequence[slice]) -> tuple[int, ...]:
    return tuple(part.stop - part.start for part in box)


def _widened(part: slice, far: int, length: int, call: Call) -> slice:
    start, stop = part.start - far, part.stop + far
    if call.arguments.get("border") == "wrap" and (start < 0 or stop > length):
        return slice(0, length)
    return slice(max(start, 0), min(stop, length))


def _own_channel_axis(call: Call) -> int | None:
    """The channel axis, if it is one of those that napari shows."""
    axis = call.arguments.get("channel_axis")
    return None if axis is None or call.channels or is_rgb(call.layer) else axis % call.layer.ndim


def _spatial_axes(call: Call) -> list[int]:
    return [axis - bool(call.channels) for axis in call.arguments.get("axes", ())]


def _reach_by_axis(call: Call) -> dict[int, int | None]:
    """How far the result looks along each spatial axis of the layer; None for all the way."""
    operation = call.operation
    arguments = {name: parameter.default for name, parameter in operation.parameters.items()}
    for name, value in call.arguments.items():
        # Large inputs are not loaded here, on the GUI thread. A reach needs only their shapes.
        is_large = math.prod(getattr(getattr(value, "data", None), "shape", ())) > WINDOW**2
        arguments[name] = value.data if is_large else call.load(name)
    if "max_value" in arguments:
        # The white level is found beforehand, so it does not make an operation global.
        arguments["max_value"] = arguments["max_value"] or 1
    reach = operation.reach(arguments)
    axes = _spatial_axes(call) or range(call.layer.ndim)
    each = list(reach) if isinstance(reach, Sequence) else [reach] * len(axes)
    return dict(zip(axes, each, strict=True))


def _takes_statistics(call: Call) -> bool:
    """Whether the operation would look at all frames for a white level or a color order."""
    if "ordering" in call.operation.parameters:
        return is_ordered(call.arguments)
    return (
        "max_value" in call.operation.parameters
        and call.arguments.get("max_value") is None
        and call.layer.dtype not in (np.uint8, bool)
    )


def _can_survey(call: Call) -> bool:
    data = layer_data(call.layer)
    return math.prod(data.shape) * data.dtype.itemsize <= _LARGEST_SURVEY


def _statistics(call: Call, whole: dict[str, Any]) -> dict[str, Any]:
    image, axis = whole[call.operation.source.name], whole.get("channel_axis")
    if not is_ordered(whole):
        sample = replace(Sample.of(image, axis), alpha=bool(whole.get("alpha")))
        return {"max_value": sample.white_level()}
    ordering = as_ordering(whole["ordering"])
    if whole.get("max_value") is not None:
        ordering = replace(ordering, max_value=whole["max_value"])
    return {"ordering": ordering.fit(image, channel_axis=axis)}


def _look_alike(layer: Layer, shape: tuple[int, ...]) -> Layer:
    if isinstance(layer, Labels):
        blank = np.broadcast_to(np.uint8(0), shape)
        return Labels(blank, colormap=layer.colormap, opacity=layer.opacity)
    color = layer_data(layer).shape[layer.ndim :]
    looks = ("rgb", "colormap", "gamma", "blending", "contrast_limits")
    copy = Image(
        np.broadcast_to(np.uint8(0), shape + color), **{key: getattr(layer, key) for key in looks}
    )
    copy.contrast_limits_range = layer.contrast_limits_range
    return copy
