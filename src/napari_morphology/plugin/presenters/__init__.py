"""Turn an operation's result into something to look at, by the result's type.

Each module here registers its types with `convert`, `display` or both.
"""

from collections import deque
from functools import singledispatch
from typing import Any

from napari_morphology.plugin.discovery import modules_of
from napari_morphology.plugin.model.call import Call
from napari_morphology.workflow.history import Step, remember

# Results that are no layers, by a name for each, so that their recipes can be saved too.
recent_measurements: deque[tuple[str, Step]] = deque(maxlen=20)


@singledispatch
def convert(result: Any, call: Call) -> Any:
    """What `mm.apply` returns for a result: a layer, a list of layers, or the result itself."""
    return result


@singledispatch
def display(converted: Any, viewer: Any) -> str:
    """Show a converted result in the viewer, and say in a sentence where it is."""
    raise TypeError(f"A result of type {type(converted).__name__} cannot be shown.")


def finish(result: Any, call: Call) -> Any:
    """`convert`, with every presenter loaded."""
    modules_of("presenters")
    converted = convert(result, call)
    if remember(converted, call.history):
        recent_measurements.append((f"{call.operation.title} of {call.layer.name}", call.history))
    return converted


def show(converted: Any, viewer: Any) -> str:
    """`display`, with every presenter loaded."""
    modules_of("presenters")
    return display(converted, viewer)
