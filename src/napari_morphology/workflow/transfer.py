"""Carry a step over from the image that it was made on to one with other axes or pixel sizes."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from napari_morphology.core.catalog import Operation
from napari_morphology.core.choices import RoundSieve
from napari_morphology.workflow.arguments import needs_calibration, spatial_axes
from napari_morphology.workflow.history import Step
from napari_morphology.workflow.layout import ANONYMOUS, NO_UNIT, Layout, unit_factor

# TIFF stores a pixel size as a fraction, which moves it by less than this share.
_SAME_SIZE = 1e-5


def transfer(
    step: Step, operation: Operation, layouts: Mapping[str, Layout], note: Callable[[str], None]
) -> Step:
    """The step for images with these layouts. Its own say in which unit it is to see them."""
    name = operation.source.name
    arguments, layout, made_on = dict(step.arguments), layouts[name], step.layouts.get(name)
    if arguments.get("channel_axis") is not None:
        arguments["channel_axis"] = _channel_axis(arguments["channel_axis"], made_on, layout)
    elif layout.rgb:
        arguments.pop("channel_axis", None)
    elif made_on and made_on.rgb and "channel_axis" in operation.parameters:
        arguments["channel_axis"] = _channel_axis(-1, made_on, layout)
    if made_on is None:
        layout = _without_unmeasured_depth(layout)
        if "axes" in operation.parameters and arguments.get("axes") is None:
            axes = spatial_axes(operation, arguments, {**layouts, name: layout})
            if any(layout.axes[axis] in "TC" for axis in axes):
                raise _lacks_axis("Z", len(axes), layout)
            if isinstance(arguments.get("element"), RoundSieve) and _may_be_a_volume(layout):
                note(
                    "It was measured plane by plane, because it has no Z axis with a known step. "
                    "If it is a volume, give its pixel size with a depth."
                )
    elif "axes" in operation.parameters:
        old = spatial_axes(operation, step.arguments, step.layouts)
        new = _same_axes(old, made_on, layout, arguments.get("channel_axis"))
        arguments["axes"] = new
        if needs_calibration(operation, arguments):
            layout = _in_the_steps_unit(layout, new, made_on, old, note)
    return replace(step, arguments=arguments, layouts={**layouts, name: layout})


def with_borrowed_sizes(layout: Layout, made_on: Layout, note: Callable[[str], None]) -> Layout:
    """An image that has no pixel size at all takes the one that the recipe was made with."""
    if any(layout.units) or set(layout.pixel_sizes) != {1.0}:
        return layout
    borrowed = []
    for old, letter in enumerate(made_on.axes):
        new = _counterpart(old, made_on, layout, [])
        if letter in "ZYX" and made_on.units[old] and new is not None:
            layout = layout.with_size(new, made_on.pixel_sizes[old], made_on.units[old])
            borrowed.append(old)
    if borrowed:
        note(f"It has no pixel size, so the recipe's was used: {made_on.calibration(borrowed)}.")
    return layout


def _channel_axis(axis: int, made_on: Layout | None, layout: Layout) -> int | None:
    if made_on is not None and made_on.axes == layout.axes:
        return axis
    if layout.channel_axis is not None:
        return layout.channel_axis
    position = axis - len(made_on.axes) if made_on is not None and axis >= 0 else axis
    inside = -len(layout.axes) <= position < len(layout.axes)
    return position % len(layout.axes) if inside and layout.axes[position] in ANONYMOUS else None


def _same_axes(
    axes: tuple[int, ...], made_on: Layout, layout: Layout, channel_axis: int | None
) -> tuple[int, ...]:
    if made_on.axes == layout.axes:
        return axes
    found: list[int | None] = [channel_axis]
    for axis in reversed(axes):
        found.append(_counterpart(axis, made_on, layout, found))
        if found[-1] is None:
            letter = made_on.axes[axis].translate(dict.fromkeys(map(ord, ANONYMOUS), "Z"))
            raise _lacks_axis(letter, len(axes), layout)
    return tuple(axis for axis in found[:0:-1] if axis is not None)


def _lacks_axis(letter: str, ndim: int, layout: Layout) -> ValueError:
    return ValueError(
        f"It works in {ndim}D, but this image has no {letter} axis (its axes are {layout.axes})."
    )


def _counterpart(axis: int, made_on: Layout, layout: Layout, taken: list[int | None]) -> int | None:
    """The axis with the same letter. An axis without a meaning can stand in for Z, and Z for it."""
    letter = made_on.axes[axis]
    wanted = ["Z", ANONYMOUS] if letter in ANONYMOUS else [letter, ANONYMOUS]
    for letters in wanted:
        for candidate in reversed(range(len(layout.axes))):
            if layout.axes[candidate] in letters and candidate not in taken:
                return candidate
    return None


def _in_the_steps_unit(
    layout: Layout,
    axes: tuple[int, ...],
    made_on: Layout,
    old_axes: tuple[int, ...],
    note: Callable[[str], None],
) -> Layout:
    """Sizes in pixels stay pixels, and sizes in µm stay µm."""
    old = made_on.calibration(old_axes)
    unit = None if old.unit == NO_UNIT else old.unit
    for axis, size in zip(axes, old.spacing, strict=True):
        factor = unit_factor(layout.units[axis], unit) if unit else None
        if factor is not None:
            own = layout.pixel_sizes[axis] * factor
            size = size if math.isclose(own, size, rel_tol=_SAME_SIZE) else own
        elif unit:
            note(
                f"It has no pixel size along {layout.axes[axis]}, so the recipe's was used: "
                f"{size:.4g} {unit}."
            )
        layout = layout.with_size(axis, size, unit)
    return layout


def _may_be_a_volume(layout: Layout) -> bool:
    return "Z" not in layout.axes and any(letter in ANONYMOUS for letter in layout.axes)


def _without_unmeasured_depth(layout: Layout) -> Layout:
    """Planes whose distance is unknown, unlike their pixel size, are no volume."""
    if "Z" in layout.axes and any(layout.units) and not layout.units[layout.axes.index("Z")]:
        return replace(layout, axes=layout.axes.replace("Z", "Q"))
    return layout
