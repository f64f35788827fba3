"""The steps that made a result, to be saved, and repeated on other images."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from napari_morphology.chunked.sources import as_chunked
from napari_morphology.core.catalog import find_operation
from napari_morphology.core.checks import describe, one_of
from napari_morphology.core.lazy import finest_level
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.core.space import Spacing, as_spacing
from napari_morphology.workflow.arguments import spatial_axes
from napari_morphology.workflow.history import Source, Step, history_of
from napari_morphology.workflow.layout import UNNAMED, Layout
from napari_morphology.workflow.output import PathLike, atomic_path
from napari_morphology.workflow.pictures import Picture, read_picture, stored_axes, unit_named
from napari_morphology.workflow.recipe_format import Link, from_json, in_a_row, links_in, to_json
from napari_morphology.workflow.recipe_words import in_words
from napari_morphology.workflow.replay import Made, replay
from napari_morphology.workflow.script import to_script

__all__ = ["Recipe"]


@dataclass(frozen=True, eq=False, repr=False)
class Recipe:
    """The steps that made a result, from `Recipe.of` or `Recipe.load`. Print it to read them.

    On another image, the steps find their axes by meaning (Z, Y, X, channels). A size that was
    given in µm stays that many µm, and one given in pixels stays that many pixels.
    """

    _sources: tuple[Source, ...]
    _steps: tuple[Step, ...]

    @classmethod
    def of(cls, result: Any) -> "Recipe":
        """The recipe of a layer, spectrum or table that a widget or `apply` has made."""
        last = result if isinstance(result, Step) else history_of(result)
        if last is None:
            name = getattr(result, "name", None)
            raise ValueError(
                f"{f'“{name}”' if name else 'This'} has no recipe: it was not made by a "
                "Morphology widget or by apply, or it was edited afterward."
            )
        sources, steps = in_a_row(last)
        recipe = cls(tuple(sources), tuple(map(_with_fixed_axes, steps)))
        for source in sources:
            recipe = recipe._informed_by_file(source)
        return recipe

    @classmethod
    def load(cls, path: PathLike) -> "Recipe":
        """Read a recipe from its JSON file. It can name operations of this package, and no code."""
        if not Path(path).is_file():
            raise FileNotFoundError(f"There is no recipe file {path}.")
        try:
            names, steps = from_json(Path(path).read_bytes())
        except ValueError as error:
            raise ValueError(f"{Path(path).name} cannot be used as a recipe: {error}.") from None
        return cls(tuple(map(Source, names)), tuple(steps))

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the layers that it started from. The first is the main image."""
        return tuple(source.name for source in self._sources)

    @property
    def operations(self) -> tuple[str, ...]:
        """The name of each step's function."""
        return tuple(step.operation for step in self._steps)

    def to_json(self) -> str:
        """The content of the recipe's file."""
        return to_json(self.inputs, self._steps)

    def save(self, path: PathLike) -> None:
        """Write the recipe as a JSON file."""
        text = self.to_json()
        with atomic_path(path) as partial:
            partial.write_text(text, encoding="utf-8")

    def to_script(self) -> str:
        """Python code that makes the same result from the same images, and calls it `result`."""
        return to_script(self._sources, self._steps)

    def run(
        self,
        image: Any,
        inputs: Mapping[str, Any] | None = None,
        *,
        axes: str | None = None,
        pixel_size: Spacing = None,
        unit: str = "µm",
        progress: Progress | None = None,
    ) -> Any:
        """Repeat the steps on an image, and return the last one's result.

        Parameters
        ----------
        image : path or array
            A TIFF, PNG, JPEG or OME-Zarr image gives its own axes and pixel size. The result of
            an OME-Zarr image, or of a dask or zarr array, is lazy.
        inputs : mapping, optional
            For each further name in `inputs`: a path, an array, or the number of a channel of
            `image`, counted from 0. The main image may be given a channel too.
        axes : str, optional
            A letter for each axis of an array, such as "TZYX"; C is channels and S is RGB. By
            default they are those of the image that the recipe was made on.
        pixel_size : float or tuple of float, optional
            One number, (y, x) or (z, y, x), in place of the image's own. Without either, the one
            that the recipe was made with is used.
        unit : str
            Of `pixel_size`.
        progress : callable, optional
            Called with (done, total); it may raise to cancel.
        """
        main = self._given(self.inputs[0], image, axes)
        main = replace(main, layout=with_pixel_size(main.layout, pixel_size, unit))
        notes: list[str] = []
        with tracking(progress):
            result = self._replay(main, inputs or {}, notes.append).value
        if isinstance(image, str | os.PathLike):
            for note in dict.fromkeys(notes):
                warnings.warn(f"{Path(image).name}: {note}", stacklevel=2)
        return result

    def __str__(self) -> str:
        return "\n".join(in_words(step, number) for number, step in enumerate(self._steps, 1))

    def __repr__(self) -> str:
        return f"<Recipe: {', '.join(self.operations)}>"

    def _replay(self, main: Made, inputs: Mapping[str, Any], note: Callable[[str], None]) -> Made:
        """`run`, with the result's layout and history. An input may be `Made` already."""
        self._check_inputs(inputs)
        wanted: dict[str, Any] = {self.inputs[0]: main}
        channels = [name for name in self._channel_inputs() if name not in inputs]
        if channels:
            axis, expected = main.layout.channel_axis, self._channel_inputs()
            count = 1 if axis is None else main.layout.shape[axis]
            if count != len(expected):
                raise ValueError(
                    f"The recipe was made on {len(expected)} layers as channels, and this image "
                    f"has {count}; say which channel or file “{channels[0]}” is."
                )
            wanted |= {name: expected.index(name) for name in channels}
        made = {
            name: main.channel(value) if isinstance(value, int) else self._given(name, value)
            for name, value in {**wanted, **inputs}.items()
        }
        for name, other in made.items():
            # A mask is often saved without the axes and the calibration of its image.
            if other.layout.shape == main.layout.shape and not any(other.layout.units):
                made[name] = replace(other, layout=replace(main.layout, labels=other.layout.labels))
        return replay(self._steps, made, note)

    def _check_inputs(self, inputs: Mapping[str, Any]) -> None:
        if not isinstance(inputs, Mapping):
            raise TypeError(f"inputs must map names to images, not be {describe(inputs)}.")
        for name in inputs:
            one_of("The name of an input", name, self.inputs)
        for name in self.inputs[1:]:
            if name not in inputs and name not in self._channel_inputs():
                raise ValueError(
                    f"The recipe needs a further input, “{name}”; say which file or channel it is."
                )

    def _channel_inputs(self) -> list[Any]:
        """The inputs that, with the main one, were the channels of one image."""
        for step in self._steps:
            for value in step.arguments.values():
                names = [link.target for link in links_in(value)]
                if isinstance(value, list) and self.inputs[0] in names:
                    return names if set(names) <= set(self.inputs) else []
        return []

    def _made_on(self, name: str) -> Layout | None:
        for step in self._steps:
            for parameter, layout in step.layouts.items():
                value = step.arguments.get(parameter)
                if Link(name) in links_in(value):
                    return layout.without_axis(0) if isinstance(value, list) else layout
        return None

    def _given(self, name: str, image: Any, axes: str | None = None) -> Made:
        if isinstance(image, Made):
            return image
        if isinstance(image, str | os.PathLike):
            picture = read_picture(image)
            data, own = picture.data, picture.axes
        else:
            data, picture = as_chunked(finest_level(image), name), Picture(None, "", name, {})
            own = _likely_axes(data.shape, self._made_on(name))
        if axes is not None and (len(axes) != data.ndim or not {"Y", "X"} <= set(axes.upper())):
            raise ValueError(
                f"axes must have a letter for each of the {data.ndim} axes, Y and X among them, "
                f"not be {axes!r}."
            )
        layout = replace(picture, data=data, axes=(axes or own).upper()).layout
        return Made(data, layout, Source(name))

    def _informed_by_file(self, source: Source) -> "Recipe":
        """napari's reader names no axes, but the layer's file may. Another image's is forgotten."""
        layout = self._made_on(source.name)
        stored = stored_axes(source.path) if source.path else None
        if layout is None or stored is None or stored[1] != layout.shape:
            sources = [replace(s, path=None) if s is source else s for s in self._sources]
            return replace(self, _sources=tuple(sources))
        named = "".join(
            letter.replace("S", "C") if own == UNNAMED else own
            for own, letter in zip(layout.axes, stored[0], strict=True)
        )

        def renamed(other: Layout) -> Layout:
            old, new = layout.axes.removesuffix("S"), named.removesuffix("S")
            return replace(other, axes=other.axes.replace(old, new))

        steps = [
            replace(step, layouts={name: renamed(other) for name, other in step.layouts.items()})
            for step in self._steps
        ]
        return replace(self, _steps=tuple(steps))


def _with_fixed_axes(step: Step) -> Step:
    operation = find_operation(step.operation)
    if "axes" not in operation.parameters or operation.source.name not in step.layouts:
        return step
    axes = spatial_axes(operation, step.arguments, step.layouts)
    return replace(step, arguments={**step.arguments, "axes": axes})


def _likely_axes(shape: Sequence[int], made_on: Layout | None) -> str:
    may_be_rgb = len(shape) >= 3 and shape[-1] in (3, 4)
    if (
        made_on is not None
        and len(made_on.axes) == len(shape)
        and (made_on.shape[-1] in (3, 4) if may_be_rgb else not made_on.rgb)
    ):
        return made_on.axes
    return ("YXS" if may_be_rgb else "YX")[-len(shape) :].rjust(len(shape), "Q")


def with_pixel_size(layout: Layout, pixel_size: Spacing, unit: str) -> Layout:
    """The layout with this pixel size: one number, (y, x) or (z, y, x). None changes nothing."""
    if pixel_size is None:
        return layout
    given = np.atleast_1d(pixel_size).tolist()
    if not 1 <= len(given) <= 3:
        raise ValueError(f"pixel_size must be 1, 2 or 3 numbers, not {len(given)}.")
    try:
        sizes = as_spacing(given * 2 if len(given) == 1 else given, max(len(given), 2))
    except ValueError as error:
        raise ValueError(str(error).replace("spacing", "pixel_size")) from None
    anonymous = [axis for axis, letter in enumerate(layout.axes) if letter in f"QI{UNNAMED}"]
    if len(sizes) == 3 and "Z" not in layout.axes and anonymous:
        depth = anonymous[-1]
        layout = replace(layout, axes=f"{layout.axes[:depth]}Z{layout.axes[depth + 1 :]}")
    for letter, size in zip("XYZ", reversed(sizes), strict=False):
        if letter in layout.axes:
            layout = layout.with_size(layout.axes.index(letter), size, unit_named(unit))
    return layout
