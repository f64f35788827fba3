"""One call of an operation on layers: prepared on the GUI thread, computed on any."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from napari.layers import Image, Labels, Layer

from napari_morphology.core.catalog import Operation, find_operation
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.core.space import resolve_space
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.label_versions import label_version
from napari_morphology.plugin.model.layers import (
    layer_data,
    layout_of,
)
from napari_morphology.plugin.model.points import with_coordinates
from napari_morphology.workflow.arguments import fill_in, labels_as_mask, marked_input, wants_mask
from napari_morphology.workflow.history import Source, Step, history_of

# Beyond this, the lists of layers show names that all look alike.
_LONG_NAME = 32


@dataclass(frozen=True)
class _Pixels:
    """A layer's data, taken when the call was prepared."""

    data: Any
    flatten_labels: bool
    as_bool: bool = False

    def load(self) -> Any:
        return labels_as_mask(self.data, self.as_bool) if self.flatten_labels else self.data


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

    def giving(self, kind: Kind) -> "Call":
        """The call as a presenter must see it to show one array of a result that has several."""
        return replace(self, operation=replace(self.operation, gives=kind))

    @property
    def result_name(self) -> str:
        """The layer's name and the operation. A long chain leaves its middle steps out."""
        name, ending, before = self.layer.name, _ending(self.operation), history_of(self.layer)
        if before is not None and (len(name + ending) > _LONG_NAME or " … " in name):
            start = name.removesuffix(_ending(find_operation(before.operation)))
            name = start if start == name or start.endswith("…") else f"{start} …"
        return name + ending


def _ending(operation: Operation) -> str:
    return f" {operation.title[0].lower()}{operation.title[1:]}"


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
    given = {operation.source.name: list(channels) or layer, **arguments}
    layouts = {n: layout_of(v) for n, v in given.items() if isinstance(v, Image | Labels)}
    if channels:
        layouts[operation.source.name] = layout_of(layer).with_axis(0, "C", len(channels))
        given["channel_axis"] = 0
        if given.get("axes") is not None:
            axes = resolve_space(layer_data(layer).shape, axes=given["axes"]).axes
            given["axes"] = tuple(axis + 1 for axis in axes)

    marked = marked_input(operation, layouts)

    def resolved(name: str, value: Any) -> Any:
        if isinstance(value, Image | Labels):
            flatten = isinstance(value, Labels) and wants_mask(operation, name)
            return _Pixels(layer_data(value), flatten, as_bool=marked is not None)
        return [resolved(name, item) for item in value] if _is_layer_list(value) else value

    filled = fill_in(operation, given, layouts)
    remembered = {name: origin_of(value) for name, value in given.items() if name != "progress"}
    return Call(
        operation,
        layer if marked is None or channels else given[marked],
        Geometry.of(layer),
        {name: resolved(name, value) for name, value in filled.items()},
        Step(operation.name, remembered, layouts),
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


def _is_layer_list(value: Any) -> bool:
    return isinstance(value, list | tuple) and any(isinstance(item, Layer) for item in value)


def origin_of(value: Any) -> Any:
    """What stands for an argument in a history."""
    if _is_layer_list(value):
        return [origin_of(item) for item in value]
    if not isinstance(value, Layer):
        return value
    return history_of(value) or Source(value.name, value.source.path, str(value.unique_id))


def _loaded(value: Any) -> Any:
    if isinstance(value, list):
        return [_loaded(item) for item in value]
    return value.load() if isinstance(value, _Pixels) else value
