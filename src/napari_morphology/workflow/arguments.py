"""Fill in an operation's arguments from its images. Widgets, recipes and scripts share this."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.mapping import map_values
from napari_morphology.chunked.settling import settle_white_level
from napari_morphology.chunked.sources import as_chunked
from napari_morphology.color.driver import is_ordered
from napari_morphology.color.names import as_ordering
from napari_morphology.core.arrays import as_array, is_mask
from napari_morphology.core.catalog import Family, Operation
from napari_morphology.core.choices import Choice
from napari_morphology.core.element import as_element
from napari_morphology.core.lazy import is_lazy
from napari_morphology.core.parameters import ElementSetting, Kind
from napari_morphology.core.shapes import SHAPE_NDIM
from napari_morphology.core.space import MAX_NDIM, resolve_space
from napari_morphology.operators.templates import GridSetting
from napari_morphology.workflow.history import Step
from napari_morphology.workflow.layout import Layout

# `fill_in` takes these from the image, unless they are given.
FROM_THE_IMAGE = ("axes", "channel_axis", "alpha", "spacing", "unit")


def fill_in(
    operation: Operation, arguments: Mapping[str, Any], layouts: Mapping[str, Layout]
) -> dict[str, Any]:
    """The arguments with axes, channels and calibration added, and every `Choice` built.

    `layouts` describes the arguments that are images, which are passed through as they are.
    """
    takes, layout = operation.parameters, layouts[operation.source.name]
    given = dict(arguments)
    rgb_channels = [other.shape[-1] for other in layouts.values() if other.rgb]
    if layout.rgb and "channel_axis" in takes:
        given.setdefault("channel_axis", -1)
    _settle_alpha(operation, given, rgb_channels)
    spacing: tuple[float, ...] = ()
    if "axes" in takes:
        given["axes"] = axes = spatial_axes(operation, given, layouts)
        spacing = (1.0,) * len(axes)
        if needs_calibration(operation, given):
            calibration = layout.calibration(axes)
            spacing = calibration.spacing
            if calibration.unit and "spacing" in takes and "spacing" not in given:
                given["spacing"] = spacing
                if "unit" in takes:
                    given.setdefault("unit", calibration.unit)
    if rgb_channels and "ordering" in takes:
        # A mask may mark the objects of a color image.
        given.setdefault("channel_axis", -1)
    return {
        name: value.build(spacing) if isinstance(value, Choice) else value
        for name, value in given.items()
    }


def needs_calibration(operation: Operation, arguments: Mapping[str, Any]) -> bool:
    """Whether the call depends on its image's pixel size."""
    physical = any(getattr(value, "physical", False) for value in arguments.values())
    return physical or ("spacing" in operation.parameters and "spacing" not in arguments)


def spatial_axes(
    operation: Operation, arguments: Mapping[str, Any], layouts: Mapping[str, Layout]
) -> tuple[int, ...]:
    """The axes that the arguments name, else those that suit the element and the image."""
    layout = layouts[operation.source.name]
    if arguments.get("axes") is not None:
        # Negative axes count from the layer's last, which for an RGB layer is not its array's.
        return resolve_space(layout.shape[: layout.ndim], axes=arguments["axes"]).axes
    ndim = operation.ndim or _element_ndim(operation, arguments, layouts)
    if isinstance(arguments.get("factor"), list | tuple):
        ndim = len(arguments["factor"])
    if ndim is None and np.ndim(arguments.get("spacing", 0)) > 0:
        ndim = len(arguments["spacing"])
    channel_axis = None if layout.rgb else arguments.get("channel_axis")
    if channel_axis is not None:
        channel_axis = resolve_space(layout.shape, 1, channel_axis=channel_axis).channel_axis
    free = layout.ndim - (channel_axis is not None)
    if ndim is None:
        ndim = len({*layout.spatial_candidates} - {channel_axis}) or free
        if ndim > MAX_NDIM:
            raise ValueError(f"The layer has {ndim} axes; say which are space, as axes=(-2, -1).")
    if ndim > free:
        raise ValueError(f"The element or method is {ndim}D, but the image is {free}D.")
    return layout.default_axes(ndim, channel_axis)


def with_white_level(step: Step, operation: Operation, arguments: Mapping[str, Any]) -> Step:
    """The step with the white level that its call on these arrays has found, if it needed one.

    As in the widgets, that of labels and of a lazy image stays automatic.
    """
    if (
        "max_value" not in operation.parameters
        or step.layouts[operation.source.name].labels
        or any(map(is_lazy, arguments.values()))
    ):
        return step
    defaults = {name: parameter.default for name, parameter in operation.parameters.items()}
    call = settle_white_level(LazyCall.of(operation, {**defaults, **arguments}))
    white = call["max_value"] or as_ordering(call.arguments.get("ordering")).max_value
    return replace(step, arguments={**step.arguments, "max_value": white})


def wants_mask(operation: Operation, name: str) -> bool:
    """Whether labels must become a mask for this parameter: their numbers are no gray values."""
    parameter = operation.parameters.get(name)
    return parameter is not None and Kind.LABELS not in (parameter.takes or Kind.LABELS)


def marked_input(operation: Operation, layouts: Mapping[str, Layout]) -> str | None:
    """The gray input in which labels only mark places. They go in as bool, and it comes out."""
    if operation.family is not Family.GEODESIC or not any(x.labels for x in layouts.values()):
        return None
    return next((name for name, x in layouts.items() if not x.labels and not x.rgb), None)


def labels_as_mask(labels: Any, as_bool: bool = False) -> Any:
    if not as_bool and isinstance(labels, np.ndarray) and is_mask(labels):
        return labels
    if is_lazy(labels):
        return map_values(lambda part: part != 0, as_chunked(labels), dtype=bool)
    return as_array(labels) != 0


def _settle_alpha(operation: Operation, given: dict[str, Any], rgb_channels: list[int]) -> None:
    """A fourth channel is opacity in an RGB image, and a channel like the others elsewhere."""
    alpha = 4 in rgb_channels
    if alpha and "alpha" in operation.parameters:
        given.setdefault("alpha", True)
    certain = alpha or (not rgb_channels and given.get("channel_axis") is not None)
    if certain and is_ordered(given) and as_ordering(given["ordering"]).alpha is None:
        given["ordering"] = replace(as_ordering(given["ordering"]), alpha=alpha)


def _element_ndim(
    operation: Operation, arguments: Mapping[str, Any], layouts: Mapping[str, Layout]
) -> int | None:
    for name, parameter in operation.parameters.items():
        value = arguments.get(name, parameter.default)
        if parameter.note(GridSetting) and not isinstance(value, str | type | Choice | None):
            return layouts[name].ndim if name in layouts else np.ndim(value)
        if not parameter.note(ElementSetting) or value is None or isinstance(value, Choice | type):
            continue
        if isinstance(value, str):
            return SHAPE_NDIM.get(value) or 2
        return layouts[name].ndim if name in layouts else as_element(value).ndim
    return None
