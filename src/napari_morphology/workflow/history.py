"""How a result was made."""

import weakref
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from napari_morphology.workflow.layout import Layout

# Where a layer keeps its `Step`, in its metadata.
HISTORY_KEY = "morphology"


@dataclass(frozen=True)
class Source:
    """An image that no operation of ours made. `identity` outlasts a change of its name."""

    name: str
    path: str | None = None
    identity: str | None = None


@dataclass(frozen=True)
class Step:
    """One call of an operation, with its arguments as they were before `fill_in`.

    An argument that was a layer is its own `Step` or `Source`, and has its entry in `layouts`.
    Several layers are a list, and count as the channels of one image.
    """

    operation: str
    arguments: Mapping[str, Any]
    layouts: Mapping[str, Layout] = field(default_factory=dict)


# The steps of living results that have no metadata, such as spectra, by their `id`.
_steps: dict[int, Step] = {}


def remember(result: Any, step: Step) -> None:
    """Let `history_of` find the step of a result that is no layer."""
    for item in result if isinstance(result, list) else [result]:
        if not hasattr(item, "metadata"):
            with suppress(TypeError):  # Plain values cannot be watched.
                weakref.finalize(item, _steps.pop, id(item), None)
                _steps[id(item)] = step


def history_of(result: Any) -> Step | None:
    """The step that made a layer or a measurement, if one of ours did."""
    metadata = getattr(result, "metadata", None)
    step = metadata.get(HISTORY_KEY) if isinstance(metadata, Mapping) else _steps.get(id(result))
    return step if isinstance(step, Step) else None
