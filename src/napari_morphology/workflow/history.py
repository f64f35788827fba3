"""How a result was made."""

import weakref
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from napari_morphology.workflow.layout import Layout

# Where a layer keeps its `Step`, in its metadata.
HISTORY_KEY = "morphology"
# And the shape that it was made with. napari copies metadata to crops and split channels.
SHAPE_KEY = "morphology_shape"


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
    Several layers are a list, and count as the channels of one image. `part` picks one of the
    `parts` of a result such as a pyramid.
    """

    operation: str
    arguments: Mapping[str, Any]
    layouts: Mapping[str, Layout] = field(default_factory=dict)
    part: int | None = None


# The steps of living results that have no metadata, such as spectra, by their `id`.
_steps: dict[int, Step] = {}


def remember(result: Any, step: Step) -> bool:
    """Let `history_of` find the step of a result, and say whether that was needed: for no layer."""
    items = result if isinstance(result, list) else [result]
    others = [item for item in items if not isinstance(getattr(item, "metadata", None), Mapping)]
    for item in others:
        with suppress(TypeError):  # Plain values cannot be watched.
            weakref.finalize(item, _steps.pop, id(item), None)
            _steps[id(item)] = step
    return bool(others)


def history_of(result: Any) -> Step | None:
    """The step that made a layer or a measurement, if one of ours did and it is unchanged."""
    metadata = getattr(result, "metadata", None)
    if not isinstance(metadata, Mapping):
        return _steps.get(id(result))
    reshaped = SHAPE_KEY in metadata and metadata[SHAPE_KEY] != tuple(result.data.shape)
    # Only napari's list of strokes to undo says whether a Labels layer has been painted on.
    painted = bool(getattr(result, "_undo_history", None))
    step = metadata.get(HISTORY_KEY)
    return step if isinstance(step, Step) and not reshaped and not painted else None
