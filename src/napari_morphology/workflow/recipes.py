"""The steps that made a result, to be saved, and repeated on other images."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.core.signature import REQUIRED
from napari_morphology.core.space import Spacing
from napari_morphology.workflow.arguments import FROM_THE_IMAGE, spatial_axes
from napari_morphology.workflow.history import Source, Step, history_of
from napari_morphology.workflow.layout import UNNAMED, Layout
from napari_morphology.workflow.output import PathLike, as_path, atomic_path
from napari_morphology.workflow.pictures import Picture, PixelSize, stored_axes
from napari_morphology.workflow.recipe_format import from_json, in_a_row, to_json
from napari_morphology.workflow.recipe_inputs import (
    as_picture,
    check_inputs,
    gather_inputs,
    made_on,
)
from napari_morphology.workflow.recipe_words import in_words
from napari_morphology.workflow.replay import Made, replay
from napari_morphology.workflow.script import to_script

__all__ = ["Recipe"]


class Recipe:
    """The steps that made a result, from `Recipe.of` or `Recipe.load`. Print it to read them.

    On another image, the steps find their axes by meaning (Z, Y, X, channels). A size that was
    given in µm stays that many µm, and one given in pixels stays that many pixels.
    """

    _sources: tuple[Source, ...]
    _steps: tuple[Step, ...]

    def __init__(self) -> None:
        raise TypeError("A Recipe comes from Recipe.of(result) or Recipe.load(path).")

    @classmethod
    def _from(cls, sources: Sequence[Source], steps: Sequence[Step]) -> "Recipe":
        recipe = cls.__new__(cls)
        recipe._sources, recipe._steps = tuple(sources), tuple(steps)
        return recipe

    @classmethod
    def of(cls, result: Any) -> "Recipe":
        """The recipe of a layer, spectrum or table that a widget or `apply` has made."""
        if isinstance(result, list):
            raise TypeError("Each of these layers has its own recipe; pass one, as result[0].")
        last = result if isinstance(result, Step) else history_of(result)
        if last is None:
            name = getattr(result, "name", None)
            raise ValueError(
                f"{f'“{name}”' if name else 'This'} has no recipe: it was not made by a "
                "Morphology widget or by apply, or it was edited afterward."
            )
        sources, steps = in_a_row(last)
        recipe = cls._from(sources, [_in_full(step) for step in steps])
        for source in sources:
            recipe = recipe._informed_by_file(source)
        return recipe

    @classmethod
    def load(cls, path: PathLike) -> "Recipe":
        """Read a recipe from its JSON file. It can name operations of this package, and no code."""
        file = as_path(path)
        if not file.is_file():
            raise FileNotFoundError(f"There is no recipe file {path}.")
        try:
            names, steps = from_json(file.read_bytes())
        except ValueError as error:
            raise ValueError(f"{file.name} cannot be used as a recipe: {error}.") from None
        return cls._from([Source(name) for name in names], steps)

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
        size = PixelSize.of(pixel_size, unit)
        main = as_picture(self._steps, self.inputs[0], image, axes)
        notes: list[str] = []
        with tracking(progress):
            result = self._replay(main, {} if inputs is None else inputs, notes.append, size).value
        if isinstance(image, str | os.PathLike):
            for note in dict.fromkeys(notes):
                warnings.warn(f"{Path(image).name}: {note}", stacklevel=2)
        return result

    def __str__(self) -> str:
        return "\n".join(in_words(step, number) for number, step in enumerate(self._steps, 1))

    def __repr__(self) -> str:
        return f"<Recipe: {', '.join(self.operations)}>"

    def _replay(
        self,
        main: Picture | Made,
        inputs: Mapping[str, Any],
        note: Callable[[str], None],
        pixel_size: PixelSize | None = None,
    ) -> Made:
        """`run`, with the result's layout and history. An input may be `Made` already."""
        made = gather_inputs(self.inputs, self._steps, main, inputs, pixel_size, note)
        return replay(self._steps, made, note)

    def _check_inputs(self, inputs: Mapping[str, Any]) -> None:
        check_inputs(self.inputs, self._steps, inputs)

    def _informed_by_file(self, source: Source) -> "Recipe":
        """napari's reader names no axes, but the layer's file may. Another image's is forgotten."""
        layout = made_on(self._steps, source.name)
        stored = stored_axes(source.path) if source.path else None
        if layout is None or stored is None or stored[1] != layout.shape:
            sources = [replace(s, path=None) if s is source else s for s in self._sources]
            return self._from(sources, self._steps)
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
        return self._from(self._sources, steps)


def _in_full(step: Step) -> Step:
    """The step with its axes and every default, so that no later release can read it otherwise."""
    operation, arguments = find_operation(step.operation), dict(step.arguments)
    for name, parameter in operation.parameters.items():
        if parameter.default is not REQUIRED and name not in (*FROM_THE_IMAGE, "progress"):
            arguments.setdefault(name, parameter.default)
    if "axes" in operation.parameters and operation.source.name in step.layouts:
        arguments["axes"] = spatial_axes(operation, step.arguments, step.layouts)
    return replace(step, arguments=arguments)
