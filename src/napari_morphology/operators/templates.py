"""Hit-or-miss templates: arrays of 1 (object), −1 (background) and 0 (either)."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.checks import one_of, require_memory
from napari_morphology.core.element import Element, ElementLike, as_element
from napari_morphology.core.options import FrameOptions, space_of
from napari_morphology.core.space import MAX_NDIM, Space

Turns = Literal[1, 4, 8]
TemplateLike = str | Element | ArrayLike

# The eight neighbors in a 3×3 plane, clockwise.
_RING = ((0, 0, 0, 1, 2, 2, 2, 1), (0, 1, 2, 2, 2, 1, 0, 0))


@dataclass(frozen=True)
class Preset:
    """2D templates, with rows top to bottom and "x" for either; each is used in so many turns."""

    drawings: tuple[str, ...]
    turns: Turns

    @property
    def templates(self) -> list[NDArray]:
        return [
            np.array([["0x1".index(cell) - 1 for cell in row] for row in drawing.split("/")], "i1")
            for drawing in self.drawings
        ]


PRESETS = {
    "corners": Preset(("x0x/011/x1x",), 4),
    "end points": Preset(("000/110/000",), 8),
    "junctions": Preset(("x1x/x11/x1x", "x1x/x11/1xx"), 8),
    "isolated pixels": Preset(("000/010/000",), 1),
    "thinning": Preset(("000/x1x/111",), 8),
    "thickening": Preset(("111/x0x/000",), 8),
}


@dataclass(frozen=True)
class GridSetting:
    """Marks a template parameter, which gets the grid. It starts with the first of the presets.

    Presets work plane by plane, unless they have forms `in_3d`.
    """

    presets: tuple[str, ...]
    in_3d: bool = False


@dataclass(frozen=True)
class Pair:
    """The elements that must fit the objects and the background. One of them may be missing."""

    hit: Element | None
    miss: Element | None

    @property
    def elements(self) -> list[Element]:
        return [element for element in (self.hit, self.miss) if element is not None]


def as_pairs(
    hit: TemplateLike,
    miss: ElementLike | None,
    turns: int,
    presets: Sequence[str],
    name: str = "hit",
) -> list[Pair]:
    """Every turn of a preset, of a template, or of the two elements `hit` and `miss`."""
    turns = int(turns)
    if isinstance(hit, str):
        one_of(name, hit, presets)
        if miss is not None:
            raise ValueError(f"miss must be left out when {name} names a preset.")
        preset = PRESETS[hit]
        return [p for cells in preset.templates for p in _turned(_split(cells, name), preset.turns)]
    if miss is None:
        return _turned(Pair(hit, None) if isinstance(hit, Element) else _split(hit, name), turns)
    pair = Pair(_side(hit, name), _side(miss, "miss"))
    if not pair.elements:
        raise ValueError(f"{name} and miss are both empty; one of them needs a nonzero pixel.")
    if pair.hit is not None and pair.miss is not None:
        if pair.hit.ndim != pair.miss.ndim:
            raise ValueError(f"{name} is {pair.hit.ndim}D and miss is {pair.miss.ndim}D.")
        first, second = (_centered(element, template_reach([pair]))[0] for element in pair.elements)
        if (first & second).any():
            raise ValueError(f"{name} and miss overlap, so nothing could match. Keep them apart.")
    return _turned(pair, turns)


def _side(element: ElementLike, name: str) -> Element | None:
    if isinstance(element, Element):
        return element
    array = as_array(element, name)
    if (array < 0).any():
        raise ValueError(f"{name} has negative cells; a template with −1 goes in hit alone.")
    return as_element(array) if array.any() else None


def _split(template: ArrayLike, name: str) -> Pair:
    cells = as_array(template, name)
    if cells.ndim > MAX_NDIM or not 0 < np.count_nonzero(cells) == np.sum(abs(cells) == 1):
        raise ValueError(
            f"{name} must be a template of 1 to {MAX_NDIM} axes that holds 1 (object), "
            "−1 (background) and 0 (either), and not only 0."
        )
    return Pair(*(Element(side) if side.any() else None for side in (cells > 0, cells < 0)))


def template_space(
    array: NDArray, template: TemplateLike, pairs: Sequence[Pair], options: FrameOptions
) -> Space:
    """The space that the pairs work in. In a volume, a preset takes the planes one by one."""
    if isinstance(template, str) and np.size(options["axes"]) == MAX_NDIM:  # type: ignore[arg-type]
        volume = space_of(array, options)
        return Space(volume.axes[1:], volume.spacing[1:], volume.channel_axis)
    return space_of(array, options, pairs[0].elements[0].ndim)


def template_reach(pairs: Sequence[Pair]) -> list[int]:
    """How far any of the pairs looks, along each axis."""
    reaches = [element.reach for pair in pairs for element in pair.elements]
    return [max(far) for far in zip(*reaches, strict=True)]


def _centered(element: Element, reach: Sequence[int]) -> tuple[NDArray, NDArray]:
    """The mask and the heights, padded so that the origin is in the middle."""
    require_memory(20 * np.prod(2.0 * np.array(reach) + 1), "The template", "Use a smaller one.")
    sides = zip(reach, element.origin, element.shape, strict=True)
    margins = [(far - origin, far - (length - 1 - origin)) for far, origin, length in sides]
    heights = np.zeros(element.shape) if element.heights is None else element.heights
    return np.pad(element.mask, margins), np.pad(heights, margins)


def _turned(pair: Pair, turns: int) -> list[Pair]:
    """The distinct clockwise turns in the plane of the last two axes."""
    if turns == 1:
        return [pair]
    reach = template_reach([pair])
    if len(reach) == 1:
        raise ValueError("turns must be 1 for a 1D template.")
    if turns == 8 and max(reach[-2:]) > 1:
        raise ValueError("turns=8 needs a template of 3×3 pixels; use 4 or 1 for a larger one.")
    reach[-2:] = [max(*reach[-2:], 1)] * 2

    def turn(element: Element | None, times: int) -> Element | None:
        if element is None:
            return None
        mask, heights = _centered(element, reach)
        if turns == 4:
            return Element(np.rot90(mask, times, (-1, -2)), np.rot90(heights, times, (-1, -2)))
        for cells in mask, heights:
            cells[..., *_RING] = np.roll(cells[..., *_RING], times, axis=-1)
        return Element(mask, heights)

    return list(dict.fromkeys(Pair(turn(pair.hit, n), turn(pair.miss, n)) for n in range(turns)))


def corner_pairs(ndim: int) -> list[Pair]:
    """The "corners" in any dimension: object on one side of each axis, background opposite."""
    pairs = []
    for signs in itertools.product((-1, 1), repeat=ndim):
        cells = np.zeros((3,) * ndim, np.int8)
        cells[(1,) * ndim] = 1
        cells[tuple(1 + np.diag(signs))], cells[tuple(1 - np.diag(signs))] = 1, -1
        pairs.append(_split(cells, "hit"))
    return pairs
