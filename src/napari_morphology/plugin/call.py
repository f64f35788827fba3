"""One call of an operation on layers: prepared on the GUI thread, computed on any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer

from napari_morphology.color.driver import is_ordered
from napari_morphology.color.names import as_ordering
from napari_morphology.core.arrays import is_mask
from napari_morphology.core.catalog import Operation
from napari_morphology.core.choices import Choice
from napari_morphology.core.element import Element, as_element
from napari_morphology.core.parameters import ElementSetting, Kind
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.core.shapes import SHAPE_NDIM
from napari_morphology.core.space import MAX_NDIM, resolve_space
from napari_morphology.operators.templates import GridSetting
from napari_morphology.plugin.geometry import Geometry
from napari_morphology.plugin.label_versions import label_version
from napari_morphology.plugin.layers import (
    calibration_of,
    default_axes,
    is_rgb,
    layer_data,
    spatial_candidates,
)
from napari_morphology.plugin.points import with_coordinates
from napari_morphology.workflow.history import HISTORY_KEY, Source, Step


@dataclass(frozen=True)
class _Pixels:
    """A layer's data, taken when the call was prepared."""

    data: Any
    flatten_labels: bool

    def load(self) -> Any:
        if not self.flatten_labels or (isinstance(self.data, np.ndarray) and is_mask(self.data)):
            return self.data
        # The numbers of labels are no gray values.
        return (self.data if hasattr(self.data, "astype") else np.asarray(self.data)) != 0


@dataclass(frozen=True)
class Call:
    """An operation with its arguments, and what its result inherits from the source `layer`.

    `channels` are the layers that make up the source along its first axis, if there are several.
    """

    operation: Operation
    layer: Layer
    geometry: Geometry
    arguments: Mapping[str, Any]
    history: Step
    channels: tuple[Layer, ...] = ()

    def compute(self, progress: Progress | None = None) -> Any:
        """The function's result. This touches no layer."""
        with tracking(progress):
            loaded = {name: _loaded(value) for name, value in self.arguments.items()}
            return self.operation.function(**loaded)

    def load(self, name: str) -> Any:
        """One argument as the function gets it."""
        return _loaded(self.arguments[name])

    @property
    def result_name(self) -> str:
        return f"{self.layer.name} {self.operation.title[0].lower()}{self.operation.title[1:]}"


def prepare(
    operation: Operation, source: Layer | Sequence[Layer], arguments: Mapping[str, Any]
) -> Call:
    """Fill in from the layer whatever the arguments leave open: axes, channels and calibration.

    An argument may be a layer, a list of layers, or a `Choice`. Several layers as the `source`
    are the channels of one image.
    """
    channels = _as_channels(operation, source)
    layer: Any = channels[0] if channels else source
    if not isinstance(layer, Image | Labels):
        raise TypeError(f"layer must be an Image or a Labels layer, not {type(layer).__name__}.")
    operation, arguments = label_version(operation, layer, with_coordinates(arguments, layer))
    takes = operation.parameters
    given = {operation.source.name: list(channels) or layer, **arguments}
    in_color = [value for value in given.values() if isinstance(value, Layer) and is_rgb(value)]
    if in_color and "channel_axis" in takes and (is_rgb(layer) or "ordering" in takes):
        given.setdefault("channel_axis", -1)
    _settle_alpha(
        operation, given, [layer_data(value).shape[-1] for value in in_color], bool(channels)
    )
    spacing: tuple[float, ...] = ()
    if "axes" in takes:
        given["axes"] = axes = _axes(operation, layer, given)
        physical = any(getattr(value, "physical", False) for value in given.values())
        spacing = (1.0,) * len(axes)
        if physical or ("spacing" in takes and "spacing" not in given):
            calibration = calibration_of(layer, axes)
            spacing = calibration.spacing
            if calibration.unit and "spacing" in takes and "spacing" not in given:
                given["spacing"] = spacing
                if "unit" in takes:
                    given.setdefault("unit", calibration.unit)
    if channels:
        given.update(channel_axis=0, axes=tuple(axis + 1 for axis in given["axes"]))

    def resolved(name: str, value: Any) -> Any:
        if isinstance(value, Image | Labels):
            wanted = (takes[name].takes if name in takes else None) or Kind.LABELS
            return _Pixels(
                layer_data(value), isinstance(value, Labels) and Kind.LABELS not in wanted
            )
        if _is_layer_list(value):
            return [resolved(name, item) for item in value]
        return value.build(spacing) if isinstance(value, Choice) else value

    remembered = {name: _origin(value) for name, value in given.items() if name != "progress"}
    return Call(
        operation,
        layer,
        Geometry.of(layer),
        {name: resolved(name, value) for name, value in given.items()},
        Step(operation.name, remembered),
        channels,
    )


def _as_channels(operation: Operation, source: Any) -> tuple[Layer, ...]:
    if not _is_layer_list(source):
        return ()
    if "channel_axis" not in operation.parameters:
        raise TypeError(f"{operation.name} takes one layer, not several as channels.")
    if not all(isinstance(layer, Image) and not layer.rgb for layer in source):
        raise TypeError("Layers that are to be channels must all be gray Image layers.")
    if len({layer_data(layer).shape for layer in source}) > 1:
        raise ValueError("Layers that are to be channels must all have the same shape.")
    return tuple(source)


def _settle_alpha(
    operation: Operation, given: dict[str, Any], rgb_channels: list[int], several: bool
) -> None:
    """A fourth channel is opacity in an RGB layer, and a channel like the others elsewhere."""
    alpha = 4 in rgb_channels
    if alpha and "alpha" in operation.parameters:
        given.setdefault("alpha", True)
    certain = alpha or (not rgb_channels and (several or given.get("channel_axis") is not None))
    if certain and is_ordered(given) and as_ordering(given["ordering"]).alpha is None:
        given["ordering"] = replace(as_ordering(given["ordering"]), alpha=alpha)


def _axes(operation: Operation, layer: Layer, given: Mapping[str, Any]) -> tuple[int, ...]:
    shape = layer_data(layer).shape
    if given.get("axes") is not None:
        # Negative axes count from the layer's last, which for an RGB layer is not its array's.
        return resolve_space(shape[: layer.ndim], axes=given["axes"]).axes
    ndim = operation.ndim or _element_ndim(operation, given)
    if ndim is None and np.ndim(given.get("spacing", 0)) > 0:
        ndim = len(given["spacing"])
    if given.get("channel_axis") is not None and not is_rgb(layer):
        return resolve_space(shape, ndim, channel_axis=given["channel_axis"]).axes
    if ndim is None:
        ndim = len(spatial_candidates(layer)) or layer.ndim
        if ndim > MAX_NDIM:
            raise ValueError(f"The layer has {ndim} axes; say which are space, as axes=(-2, -1).")
    if ndim > layer.ndim:
        raise ValueError(f"The element or method is {ndim}D, but the layer is {layer.ndim}D.")
    return default_axes(layer, ndim)


def _element_ndim(operation: Operation, given: Mapping[str, Any]) -> int | None:
    for name, parameter in operation.parameters.items():
        value = given.get(name, parameter.default)
        if parameter.note(GridSetting) and not isinstance(value, str | type):
            return value.ndim if isinstance(value, Layer | Element) else np.ndim(value)
        if not parameter.note(ElementSetting) or value is None or isinstance(value, Choice | type):
            continue
        if isinstance(value, str):
            return SHAPE_NDIM.get(value) or 2
        return value.ndim if isinstance(value, Layer) else as_element(value).ndim
    return None


def _is_layer_list(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(item, Layer) for item in value)


def _origin(value: Any) -> Any:
    if _is_layer_list(value):
        return [_origin(item) for item in value]
    if not isinstance(value, Layer):
        return value
    step = value.metadata.get(HISTORY_KEY)
    return step if isinstance(step, Step) else Source(value.name, value.source.path)


def _loaded(value: Any) -> Any:
    if isinstance(value, list):
        return [_loaded(item) for item in value]
    return value.load() if isinstance(value, _Pixels) else value
