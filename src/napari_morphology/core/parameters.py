"""The vocabulary for annotating an operation's parameters.

An annotation tells the catalog how to check an argument, and the plugin which control to show.
"""

from dataclasses import dataclass
from enum import Flag, auto
from typing import Annotated, Any, Literal

from numpy.typing import ArrayLike

from napari_morphology.core.element import ElementLike


class Kind(Flag):
    """What an operation takes or gives."""

    GRAY = auto()
    MASK = auto()
    LABELS = auto()
    SPECTRUM = auto()
    TABLE = auto()
    POINTS = auto()
    # A result of a class of its own, such as a pyramid.
    OTHER = auto()
    # As a result: of the same kind as the first input.
    SAME = auto()


@dataclass(frozen=True)
class Setting:
    """Limits of a parameter, and how its control looks.

    Attributes
    ----------
    label
        By default, made from the parameter's name.
    minimum, maximum
        Checked on every call, for an `int` or `float` parameter.
    initial
        The control's first value, where the function has no default or one that suits a widget
        less. It may be a function of the smallest pixel size, for a physical quantity.
    unit
        A "length" or an "area" (a volume, in 3D) is physical when `spacing` is given. "bins"
        are the radii of a sieve. A "gray" difference has a first value that is meant for 8 bits.
    advanced
        The control is folded away at first.
    only_if
        Another parameter's name, and then those of its values with which the control is shown.
    """

    label: str | None = None
    minimum: float | None = None
    maximum: float | None = None
    initial: Any = None
    unit: Literal["length", "area", "bins", "gray"] | None = None
    advanced: bool = False
    only_if: tuple[Any, ...] = ()


Image = Annotated[ArrayLike, Kind.GRAY | Kind.MASK]
Gray = Annotated[ArrayLike, Kind.GRAY]
Mask = Annotated[ArrayLike, Kind.MASK]
Labels = Annotated[ArrayLike, Kind.LABELS | Kind.MASK]
AnyImage = Annotated[ArrayLike, Kind.GRAY | Kind.MASK | Kind.LABELS]
OptionalMask = Annotated[ArrayLike | None, Kind.MASK]


@dataclass(frozen=True)
class ElementSetting:
    """Marks an element parameter, which gets the element picker.

    Attributes
    ----------
    shape, radius
        What the picker shows first: "disk", "square", "diamond", "octagon" or "line", in pixels.
    family
        The parameter names a family of growing elements, so the picker has no radius.
    """

    shape: str = "disk"
    radius: float = 3
    family: bool = False


AnyElement = Annotated[ElementLike, ElementSetting()]
