"""Widgets that are more than one catalog operation. Each module here declares its own by `tool`."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from napari_morphology.core.catalog import Family
from napari_morphology.plugin.discovery import modules_of

Maker = TypeVar("Maker", bound=Callable[[Any], Any])

# The name of the search widget, which leads the Plugins menu.
FIRST_TOOL = "morphology"


@dataclass(frozen=True)
class Tool:
    """`make` takes the viewer, and returns the widget."""

    name: str
    title: str
    family: Family | None
    summary: str
    keywords: tuple[str, ...]
    make: Callable[[Any], Any]


_tools: list[tuple[str, Tool]] = []


def tool(
    name: str, title: str, family: Family | None, keywords: Sequence[str] = (), summary: str = ""
) -> Callable[[Maker], Maker]:
    """Put a widget class, which takes the viewer, into the manifest.

    `name` becomes the id of a command, so it must never change. A tool with an operation's name
    takes the place of its generated widget. Tools of no family come first in the Plugins menu. The
    search reads `keywords`, and shows `summary`, by default the first line of the docstring.
    """

    def declare(make: Maker) -> Maker:
        shown = summary or (inspect.getdoc(make) or "").partition("\n")[0]
        module = getattr(make, "func", make).__module__
        _tools.append((module, Tool(name, title, family, shown, tuple(keywords), make)))
        return make

    return declare


def all_tools() -> dict[str, Tool]:
    """By name, in an order that does not depend on which was imported first."""
    modules_of("tools")
    ordered = sorted(_tools, key=lambda pair: (pair[1].name != FIRST_TOOL, pair[0]))
    return {entry.name: entry for _, entry in ordered}
