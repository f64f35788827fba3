"""Run a recipe's steps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from napari_morphology.chunked.mapping import map_values
from napari_morphology.color.maps import take_channel
from napari_morphology.core.catalog import Operation, find_operation
from napari_morphology.core.checks import whole_number
from napari_morphology.core.lazy import is_lazy
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import steps as with_progress
from napari_morphology.workflow.arguments import fill_in, labels_as_mask, marked_input, wants_mask
from napari_morphology.workflow.history import Source, Step
from napari_morphology.workflow.layout import Layout
from napari_morphology.workflow.recipe_format import all_links, links_in
from napari_morphology.workflow.transfer import transfer, with_borrowed_sizes


@dataclass(frozen=True)
class Made:
    """An input or a result. If it is no image, `layout` is that of the image that it describes."""

    value: Any
    layout: Layout
    history: Source | Step
    is_image: bool = True

    def channel(self, index: Any) -> "Made":
        axis = self.layout.channel_axis
        count = 1 if axis is None else self.layout.shape[axis]
        index = whole_number("The channel, counted from 0,", index, 0, count - 1)
        if axis is None:
            return self
        arguments = {"image": self.history, "channel": index, "channel_axis": axis}
        plane = self.value[(slice(None),) * axis + (index,)]
        if is_lazy(self.value):
            # Unlike a slice, this lets the next step read its halos from the store.
            plane = take_channel(self.value, index, channel_axis=axis)
        step = Step("take_channel", arguments, {"image": self.layout})
        return Made(plane, self.layout.without_axis(axis), step)

    def part(self, index: int) -> "Made":
        """One of the arrays of a pyramid or of subbands."""
        parts = getattr(self.value, "parts", ())
        if not isinstance(self.history, Step) or index >= len(parts):
            raise ValueError(f"Its result has no part {index}.")
        layout = replace(self.layout, shape=parts[index].shape, labels=False)
        if hasattr(self.value, "factors"):
            axes = self.history.arguments["axes"]
            for axis, factor in zip(axes, self.value.factors[index], strict=True):
                size = layout.pixel_sizes[axis] * factor
                layout = layout.with_size(axis, size, layout.units[axis])
        return Made(parts[index], layout, replace(self.history, part=index))


def replay(steps: Sequence[Step], inputs: Mapping[str, Made], note: Callable[[str], None]) -> Made:
    """The last step's result. `note` is told what had to be assumed."""
    made: dict[str | int, Made] = {
        name: _calibrated(name, given, steps, note) for name, given in inputs.items()
    }
    last_use = {link.target: n for n, step in enumerate(steps, 1) for link in all_links(step)}
    for number, step in enumerate(with_progress(steps), 1):
        operation = find_operation(step.operation)
        try:
            made[number] = _run(step, operation, made, note)
        except (ValueError, TypeError) as error:
            kind = ValueError if isinstance(error, ValueError) else TypeError
            raise kind(f"Step {number} ({operation.title}): {error}") from error
        made = {key: value for key, value in made.items() if last_use.get(key) != number}
    return made[len(steps)]


def _calibrated(name: str, given: Made, steps: Sequence[Step], note: Callable[[str], None]) -> Made:
    for step in steps:
        source = find_operation(step.operation).source.name
        if source in step.layouts and name in [x.target for x in links_in(step.arguments[source])]:
            layout = with_borrowed_sizes(given.layout, step.layouts[source], note)
            return replace(given, layout=layout)
    return given


def _run(
    step: Step, operation: Operation, made: Mapping[str | int, Made], note: Callable[[str], None]
) -> Made:
    images, layouts = {}, {}
    origins: dict[str, Any] = {}
    for name, value in step.arguments.items():
        parts = [made[link.target] for link in links_in(value)]
        if not parts:
            continue
        # A pyramid is used at full resolution, as its layer is.
        parts = [part.part(0) if hasattr(part.value, "parts") else part for part in parts]
        if not parts[0].is_image and not isinstance(parts[0].value, np.ndarray):
            raise ValueError(f"Its {name} is a measurement, not an image.")
        images[name], layout, origins[name] = parts[0].value, parts[0].layout, parts[0].history
        if isinstance(value, list):
            images[name] = np.stack([part.value for part in parts])
            layout, origins[name] = layout.with_axis(0, "C", len(parts)), [p.history for p in parts]
        if parts[0].is_image:
            labels = step.layouts.get(name, layout).labels
            layouts[name] = replace(layout, labels=labels)
            is_input = any(isinstance(link.target, str) for link in links_in(value))
            if is_input and layout.labels and wants_mask(operation, name):
                if not labels:
                    note("It holds labels, but the recipe takes their numbers as gray values.")
                elif name not in step.layouts:
                    note("It holds labels, which together count as one mask.")
            if labels:
                images[name] = _as_from_a_labels_layer(images[name], wants_mask(operation, name))
    marked = marked_input(operation, layouts)
    if marked is not None:
        images |= {
            name: labels_as_mask(images[name], True) for name in layouts if layouts[name].labels
        }
    layout = layouts[marked or operation.source.name]
    step = transfer(step, operation, layouts, note)
    arguments = fill_in(operation, step.arguments, step.layouts)
    _check_white_level(arguments.get("max_value"), images[operation.source.name], layout, note)
    result = operation.function(**{**arguments, **images})
    axes = {"axes": arguments["axes"]} if "axes" in arguments else {}
    history = replace(step, arguments={**step.arguments, **origins, **axes})
    if (
        not hasattr(result, "dtype")
        or not hasattr(result, "shape")
        or Kind.POINTS in operation.gives
    ):
        whole = Made(result, layout, history, is_image=False)
        return whole if step.part is None else whole.part(step.part)
    channel_axis = arguments.get("channel_axis")
    if channel_axis is not None:
        layout = next((other for other in layouts.values() if other.rgb), layout)
    layout = layout.after(result, operation.gives, channel_axis)
    if layout.rgb and layout.shape[-1] == 4 and not result[..., 3].any():
        # A residue of each channel has no opacity left, and would be invisible.
        result, layout = result[..., :3], replace(layout, shape=(*layout.shape[:-1], 3))
    return Made(result, layout, history)


def _check_white_level(white: Any, image: Any, layout: Layout, note: Callable[[str], None]) -> None:
    """A recipe that was made on 8 bits would quietly clip an image of 16."""
    if white is None or is_lazy(image) or not image.size:
        return
    top = np.fmax.reduce(image[..., :3] if layout.rgb else image, axis=None)
    if top > white:
        note(f"Its values reach {top:.6g}, above the recipe's white level of {white:.6g}.")


def _as_from_a_labels_layer(data: Any, as_mask: bool) -> Any:
    if data.dtype == bool and is_lazy(data):
        return map_values(lambda part: part.view(np.uint8), data, dtype=np.uint8)
    if data.dtype == bool:
        return data.view(np.uint8)  # As napari holds a mask.
    if data.dtype.kind == "f" and as_mask:
        return data  # No labels after all, but a gray image.
    return labels_as_mask(data) if as_mask else data
