"""Match the images that a recipe is given with those that it was made on."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from napari_morphology.chunked.sources import as_chunked
from napari_morphology.core.checks import describe, one_of
from napari_morphology.core.lazy import finest_level
from napari_morphology.workflow.history import Source, Step
from napari_morphology.workflow.layout import Layout
from napari_morphology.workflow.pictures import Picture, PixelSize, read_picture
from napari_morphology.workflow.recipe_format import Link, links_in
from napari_morphology.workflow.replay import Made


def made_on(steps: Sequence[Step], name: str) -> Layout | None:
    """The layout that an input had when the recipe was made."""
    for step in steps:
        for parameter, layout in step.layouts.items():
            value = step.arguments.get(parameter)
            if Link(name) in links_in(value):
                return layout.without_axis(0) if isinstance(value, list) else layout
    return None


def as_picture(steps: Sequence[Step], name: str, image: Any, axes: str | None = None) -> Picture:
    """A file or an array as the input of this name."""
    if isinstance(image, str | os.PathLike):
        picture = read_picture(image)
    else:
        data = as_chunked(finest_level(image), name)
        picture = Picture(data, _likely_axes(data.shape, made_on(steps, name)), name, {})
    if axes is None:
        return picture
    ndim = picture.data.ndim
    if not isinstance(axes, str) or len(axes) != ndim or not {"Y", "X"} <= set(axes.upper()):
        raise ValueError(
            f'axes must have a letter for each of the {ndim} axes, as "ZYX" has for 3, with Y and '
            f"X among them, not be {describe(axes)}."
        )
    return replace(picture, axes=axes.upper())


def _likely_axes(shape: Sequence[int], before: Layout | None) -> str:
    may_be_rgb = len(shape) >= 3 and shape[-1] in (3, 4)
    if (
        before is not None
        and len(before.axes) == len(shape)
        and (before.shape[-1] in (3, 4) if may_be_rgb else not before.rgb)
    ):
        return before.axes
    return ("YXS" if may_be_rgb else "YX")[-len(shape) :].rjust(len(shape), "Q")


def check_inputs(names: Sequence[str], steps: Sequence[Step], inputs: Mapping[str, Any]) -> None:
    """Refuse inputs that the recipe does not have, and the lack of one that it needs."""
    if not isinstance(inputs, Mapping):
        raise TypeError(f"inputs must map names to images, not be {describe(inputs)}.")
    for name in inputs:
        one_of("The name of an input", name, names)
    for name in names[1:]:
        if name not in inputs and name not in _channel_inputs(names, steps):
            raise ValueError(
                f"The recipe needs a further input, “{name}”; say which file or channel it is."
            )


def _channel_inputs(names: Sequence[str], steps: Sequence[Step]) -> list[Any]:
    """The inputs that, with the main one, were the channels of one image."""
    for step in steps:
        for value in step.arguments.values():
            stacked = [link.target for link in links_in(value)]
            if isinstance(value, list) and names[0] in stacked:
                return stacked if set(stacked) <= set(names) else []
    return []


def gather_inputs(
    names: Sequence[str],
    steps: Sequence[Step],
    main: Picture | Made,
    inputs: Mapping[str, Any],
    pixel_size: PixelSize | None,
    note: Callable[[str], None],
) -> dict[str, Made]:
    """Every input by name. One is a path, an array, a channel of `main`, or `Made` already."""
    check_inputs(names, steps, inputs)

    def opened(name: str, value: Any) -> Made:
        if isinstance(value, Made):
            return value
        picture = value if isinstance(value, Picture) else as_picture(steps, name, value)
        picture = picture.with_pixel_size(pixel_size)
        for text in picture.notes:
            note(text)
        return Made(picture.data, picture.layout, Source(name))

    whole = opened(names[0], main)
    wanted: dict[str, Any] = {names[0]: whole}
    stacked, axis = _channel_inputs(names, steps), whole.layout.channel_axis
    if open_channels := [name for name in stacked if name not in inputs]:
        count = 1 if axis is None else whole.layout.shape[axis]
        if count != len(stacked):
            raise ValueError(
                f"The recipe was made on {len(stacked)} layers as channels, and this image "
                f"has {count}; say which channel or file “{open_channels[0]}” is."
            )
        wanted |= {name: stacked.index(name) for name in open_channels}
    made = {
        name: whole.channel(value) if isinstance(value, Integral) else opened(name, value)
        for name, value in {**wanted, **inputs}.items()
    }
    # A mask is often saved without the axes and the calibration of its image.
    grids = [whole.layout] if axis is None else [whole.layout, whole.layout.without_axis(axis)]
    for name, other in made.items():
        bare = not any(other.layout.units) or pixel_size is not None
        for grid in grids:
            if bare and other.layout.shape == grid.shape:
                made[name] = replace(other, layout=replace(grid, labels=other.layout.labels))
    return made
