"""Arguments that are chosen before the pixel size is known, so that they suit any image."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from napari_morphology.core.arrays import foreground_of
from napari_morphology.core.checks import one_of
from napari_morphology.core.element import Element
from napari_morphology.core.shapes import half_widths, line, named_element, paraboloid, rolling_ball


class Choice(ABC):
    """A frozen dataclass of plain values that stands for an argument.

    Recipes store it under the name and the keys that `workflow.encoding.STORED_TYPES` gives it.
    """

    @abstractmethod
    def build(self, spacing: Sequence[float]) -> Any:
        """The argument, for an image with these pixel sizes along its spatial axes."""


ELEMENT_SHAPES = ("disk", "square", "diamond", "octagon", "line")


@dataclass(frozen=True)
class ElementChoice(Choice):
    """A standard element. In 3D, "disk" is a ball and "square" a cube.

    `radius` is in the unit of the spacing if `physical`, else in pixels. `angle` is for lines.
    """

    shape: str
    radius: float
    physical: bool = False
    angle: float = 0

    def build(self, spacing: Sequence[float]) -> Element:
        one_of("shape", self.shape, ELEMENT_SHAPES)
        sizes = spacing if self.physical else [1.0] * len(spacing)
        if self.shape in ("line", "octagon") and len(sizes) != 2:
            raise ValueError(f"The {self.shape} is a 2D element; work plane by plane to use it.")
        if self.shape == "line":
            return _physical_line(self.radius, self.angle, sizes)
        return named_element(self.shape, self.radius, sizes)


DOME_SHAPES = ("rolling ball", "paraboloid")


@dataclass(frozen=True)
class DomeChoice(Choice):
    """A round element with heights. `radius` is as for `ElementChoice`."""

    shape: str
    radius: float
    height: float
    physical: bool = False

    def build(self, spacing: Sequence[float]) -> Element:
        one_of("shape", self.shape, DOME_SHAPES)
        make = paraboloid if self.shape == "paraboloid" else rolling_ball
        sizes = spacing if self.physical else None
        return make(self.radius, self.height, ndim=len(spacing), spacing=sizes)


@dataclass(frozen=True)
class DrawnElement(Choice):
    """An element from the pixels of a small image, given as nested lists.

    Pixels other than 0 and NaN belong to it, and with `heights` their values are its heights. In a
    volume, a 2D drawing is one plane thick.
    """

    pixels: list[Any]
    origin: tuple[int, ...]
    heights: bool = False

    def build(self, spacing: Sequence[float]) -> Element:
        values = np.array(self.pixels, float)
        lift = len(spacing) - values.ndim
        if lift < 0:
            raise ValueError(f"This element is {values.ndim}D; work in {values.ndim}D to use it.")
        values = values[(np.newaxis,) * lift]
        mask = foreground_of(values)
        return Element(mask, values if self.heights else None, (0,) * lift + tuple(self.origin))


@dataclass(frozen=True)
class RoundSieve(Choice):
    """The family of disks for a plane, and that of balls for a volume."""

    def build(self, spacing: Sequence[float]) -> str:
        return "ball" if len(spacing) == 3 else "disk"


def _physical_line(radius: float, angle: float, spacing: Sequence[float]) -> Element:
    """The line that extends `radius` both ways, at an angle measured in the world."""
    rise = math.sin(math.radians(angle)) / spacing[0]
    run = math.cos(math.radians(angle)) / spacing[1]
    (half,) = half_widths(radius, [1 / max(abs(rise), abs(run))])
    return line(2 * half + 1, math.degrees(math.atan2(rise, run)))
