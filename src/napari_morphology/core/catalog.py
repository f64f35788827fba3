"""The catalog: one declaration for each operation, from which everything else is made."""

import functools
import importlib
import inspect
import pkgutil
from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import dataclass
from enum import Enum
from typing import Any, TypeVar, cast

from napari_morphology.core.element import as_element
from napari_morphology.core.lazy import finest_level, is_lazy
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import tracking
from napari_morphology.core.signature import (
    Parameter,
    public_docstring,
    public_signature,
    read_parameters,
)
from napari_morphology.core.space import as_spacing, pixels_needed

Function = TypeVar("Function", bound=Callable[..., Any])

# From a call's arguments, with the defaults filled in: how many pixels away a result looks, along
# every spatial axis or along each, or None if it may depend on the whole frame.
Reach = Callable[[Mapping[str, Any]], int | Sequence[int] | None]

PACKAGE = "napari_morphology"
_PACKAGES_WITH_OPERATIONS = ("color", "operators", "granulometry", "interpolation", "preprocessing")
# Most people want these, so they lead their families in menus and win ties in the search.
_FIRST_CHOICES = ("pattern_spectrum", "upscale", "threshold")


class Family(Enum):
    """A group of operations: its title, and the submenu of napari's Layers menu that holds it."""

    BASIC = ("Basic", "filter")
    RESIDUES = ("Edges and spots", "filter")
    FILTERS = ("Filters", "filter")
    GEODESIC = ("Reconstruction", "filter")
    ATTRIBUTES = ("Size filters", "filter")
    SEGMENTATION = ("Segmentation", "segment")
    HIT_OR_MISS = ("Hit-or-miss", "segment")
    SHAPE = ("Shape", "segment")
    LABELS = ("Labels", "segment")
    GRANULOMETRY = ("Granulometry", "measure")
    COLOR = ("Color", "filter")
    ORDERINGS = ("Color ordering", "filter")
    INTERPOLATION = ("Enlarge", "transform")
    PREPROCESSING = ("Prepare", "filter")

    def __init__(self, title: str, menu: str) -> None:
        self.title = title
        self.menu = menu


@dataclass(frozen=True)
class Operation:
    """A public function and what it has declared; see `operation`."""

    function: Callable[..., Any]
    parameters: Mapping[str, Parameter]
    title: str
    family: Family
    gives: Kind
    reach: Reach
    ndim: int | None
    keywords: tuple[str, ...]
    joins_frames: bool = False

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def summary(self) -> str:
        """The docstring's first paragraph, which is written for users of the widget."""
        return " ".join((self.function.__doc__ or "").split("\n\n")[0].split())

    @property
    def source(self) -> Parameter:
        """The first array parameter. The result has its geometry."""
        return next(parameter for parameter in self.parameters.values() if parameter.takes)


_operations: dict[str, Operation] = {}


def operation(
    title: str,
    family: Family,
    *,
    reach: Reach,
    gives: Kind = Kind.SAME,
    ndim: int | None = None,
    keywords: Sequence[str] = (),
    joins_frames: bool = False,
) -> Callable[[Function], Function]:
    """Declare a public operation.

    What it takes is read from its annotations (see `core.parameters`). Each call has its choices
    and numbers checked against them, and its `progress` callback installed. A call on a dask or
    zarr array goes to the `chunked` package, which calls the function on NumPy tiles or frames.

    Parameters
    ----------
    reach
        `pointwise`, `whole_frame`, `element_reach(passes)` or a function of its own.
    ndim
        The number of spatial axes, for a method that works in one dimension only.
    keywords
        What people who do not know the title would search for.
    joins_frames
        A frame's result depends on the other frames, beyond their white level and color order.
    """

    def declare(function: Function) -> Function:
        parameters = list(read_parameters(function))
        signature = public_signature(parameters)
        images = [parameter.name for parameter in parameters if parameter.takes]

        @functools.wraps(function)
        def checked(*positional: Any, **named: Any) -> Any:
            given = _bind(function.__name__, signature, positional, named)
            arguments = {p.name: p.check(given.get(p.name, p.default)) for p in parameters}
            callback = arguments.get("progress")
            if callback is not None:
                # An operation that passes its options on must not start the count again.
                arguments["progress"] = None
            arguments.update({name: finest_level(arguments[name]) for name in images})
            with tracking(callback):
                if any(is_lazy(arguments[name]) for name in images):
                    # It builds on the operations, and imports dask, so it is loaded on demand.
                    dispatch = importlib.import_module(f"{PACKAGE}.chunked.dispatch")
                    return dispatch.run_lazily(_operations[function.__name__], arguments)
                return function(**arguments)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        checked.__doc__ = public_docstring(function, parameters)
        by_name = {parameter.name: parameter for parameter in parameters}
        _operations[function.__name__] = Operation(
            checked, by_name, title, family, gives, reach, ndim, tuple(keywords), joins_frames
        )
        return cast(Function, checked)

    return declare


def _bind(
    name: str, signature: inspect.Signature, positional: tuple[Any, ...], named: dict[str, Any]
) -> Mapping[str, Any]:
    try:
        return signature.bind(*positional, **named).arguments
    except TypeError as error:
        raise TypeError(f"{name}() {error}; it takes {signature}.") from None


def pointwise(_arguments: Mapping[str, Any]) -> int:
    """The reach of an operation whose result depends on the same pixel only."""
    return 0


def whole_frame(_arguments: Mapping[str, Any]) -> None:
    """The reach of a global operation."""


def element_reach(passes: int) -> Reach:
    """The reach of so many erosions or dilations in a row by the `element` argument."""
    return lambda arguments: [passes * far for far in as_element(arguments["element"]).reach]


def physical_reach(name: str, passes: int = 1) -> Reach:
    """The reach of so many passes, each as far as the length `name`, in the unit of `spacing`."""

    def reach(arguments: Mapping[str, Any]) -> int | list[int]:
        spacing = arguments.get("spacing")
        sizes = as_spacing(spacing, len(spacing) if isinstance(spacing, Sized) else 1)
        far = [passes * pixels_needed(arguments[name], size) for size in sizes]
        return far if len(far) > 1 else far[0]

    return reach


def find_operation(name: str) -> Operation:
    """The operation of this name. Only its own module is imported."""
    if name not in _operations and not name.startswith("_"):
        getattr(importlib.import_module(PACKAGE), name, None)
    if name not in _operations:
        raise ValueError(f"There is no operation named {name!r}.")
    return _operations[name]


def all_operations() -> list[Operation]:
    """Every operation, by family, and within a family by module and order of definition."""
    for package in _PACKAGES_WITH_OPERATIONS:
        path = importlib.import_module(f"{PACKAGE}.{package}").__path__
        for module in pkgutil.walk_packages(path, f"{PACKAGE}.{package}."):
            importlib.import_module(module.name)
    families = list(Family)
    ours = [op for op in _operations.values() if op.function.__module__.startswith(PACKAGE)]
    ours.sort(key=lambda op: (op.name not in _FIRST_CHOICES, op.function.__module__))
    return sorted(ours, key=lambda op: families.index(op.family))
