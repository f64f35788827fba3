"""Widgets that are more than one catalog operation. Each module here declares its own by `tool`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from napari_morphology.core.catalog import Family
from napari_morphology.plugin.discovery import modules_of

WidgetClass = TypeVar("WidgetClass", bound=type)

# The name of the search widget, which leads the Plugins menu.
FIRST_TOOL = "morphology"


@dataclass(frozen=True)
class Tool:
    name: str
    title: str
    family: Family | None
    widget_class: type
    keywords: tuple[str, ...] = ()


_tools: list[Tool] = []


def tool(
    name: str, title: str, family: Family | None, keywords: Sequence[str] = ()
) -> Callable[[WidgetClass], WidgetClass]:
    """Put a widget class, which takes `napari_viewer`, into the manifest.

    A tool with an operation's name takes the place of its generated widget. Tools of no family
    come first in the Plugins menu. The search reads `keywords`, and shows the first line of the
    class's docstring.
    """

    def declare(widget_class: WidgetClass) -> WidgetClass:
        _tools.append(Tool(name, title, family, widget_class, tuple(keywords)))
        return widget_class

    return declare


def all_tools() -> list[Tool]:
    modules_of("tools")
    return sorted(
        _tools, key=lambda entry: (entry.name != FIRST_TOOL, entry.widget_class.__module__)
    )
