"""Which image a result was made from."""

from collections.abc import Iterable, Sequence
from typing import Any

from napari.layers import Layer

from napari_morphology.core.catalog import find_operation
from napari_morphology.plugin.model.layers import shape_of
from napari_morphology.workflow.history import HISTORY_KEY, Source, Step


def first_source(history: Step | Source) -> Source | None:
    """Back along each step's main input. Of several layers, the channel that was taken."""
    at: Any = history
    channel = 0
    while isinstance(at, Step):
        if at.operation == "take_channel":
            channel = at.arguments.get("channel", 0)
        at = at.arguments.get(find_operation(at.operation).source.name)
        if isinstance(at, list):
            at, channel = at[channel if channel < len(at) else 0], 0
    return at if isinstance(at, Source) else None


def keeps_channels(history: Any) -> bool:
    """Whether no step along the main inputs has given the channels another meaning."""
    while isinstance(history, Step) and history.operation != "convert_color":
        history = history.arguments.get(find_operation(history.operation).source.name)
    return not isinstance(history, Step)


def ancestor_of(layer: Layer, layers: Iterable[Layer]) -> Source:
    """The image that a layer goes back to, through edited results too; for an image, itself."""
    unvisited = {str(other.unique_id): other for other in layers}
    found, at = Source(layer.name, layer.source.path, str(layer.unique_id)), layer
    while at is not None and isinstance(step := at.metadata.get(HISTORY_KEY), Step):
        found = first_source(step) or found
        at = unvisited.pop(found.identity or "", None)
    return found


def image_under(labels: Layer, images: Sequence[Layer]) -> Layer:
    """The first image of the labels' shape, and if possible of their ancestry."""
    own = ancestor_of(labels, images).identity
    return min(
        images,
        key=lambda image: (
            shape_of(image)[-labels.ndim :] != shape_of(labels),
            ancestor_of(image, images).identity != own,
        ),
    )
