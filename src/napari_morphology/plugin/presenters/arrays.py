"""An array becomes a layer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import dask.array as da
import numpy as np
from napari.layers import Image, Labels, Layer, Points
from numpy.typing import NDArray

from napari_morphology.chunked.viewing import for_viewing, glimpse, is_blank
from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.layers import (
    CHANNEL_NAMES_KEY,
    channel_names,
    is_rgb,
    layer_data,
    sample_of,
)
from napari_morphology.plugin.model.lineage import keeps_channels
from napari_morphology.plugin.presenters import convert, display
from napari_morphology.workflow.history import HISTORY_KEY, SHAPE_KEY, Step

# By an operation's name, how its array becomes layers, where the usual way will not do.
OWN_CONVERTERS: dict[str, Callable[[NDArray, Call], Layer | list[Layer]]] = {}

COLORS = ("red", "green", "blue", "alpha")


@convert.register(da.Array)
@convert.register(np.ndarray)
def _array(result: NDArray, call: Call) -> Layer | list[Layer]:
    return OWN_CONVERTERS.get(call.operation.name, array_layers)(result, call)


def array_layers(result: NDArray, call: Call) -> Layer | list[Layer]:
    """A layer for a result, or one for each of its channels if the source had several."""
    ndim, axis = call.layer.ndim, call.arguments.get("channel_axis")
    shape = tuple(layer_data(call.layer).shape)
    if call.channels and result.shape[1:] != shape and result.shape == (*shape, 3):
        return result_layer(result, call)
    if call.channels and result.ndim > ndim and call.operation.gives is not Kind.POINTS:
        return channel_layers(result, call, 0)
    # The layer's own channel axis, which a result may have lost.
    own_axis = (
        axis % ndim if axis is not None and not call.channels and not is_rgb(call.layer) else None
    )
    if call.operation.gives is Kind.POINTS:
        return _points(result, call, own_axis)
    if is_rgb(call.layer) and result.shape == shape and _gives_labels(result, call):
        return color_layers(result[..., :3], call)
    if own_axis is not None and (result.ndim < ndim or _merged_to_rgb(result, shape, own_axis)):
        result = np.expand_dims(result, own_axis)
    if (
        result.ndim > ndim
        and result.shape[-1] == 4
        and is_rgb(call.layer)
        and not glimpse(result)[..., 3].any()
    ):
        # A residue of each channel has no opacity left, and would be invisible.
        result = result[..., :3]
    layer = result_layer(result, call)
    if call.channels and isinstance(layer, Image):
        layer.colormap = "gray"
    if (names := channel_names(call.layer)) and keeps_channels(call.history):
        layer.metadata[CHANNEL_NAMES_KEY] = names
    return layer


def _merged_to_rgb(result: NDArray, shape: tuple[int, ...], axis: int) -> bool:
    """Whether the channels along an axis have become one RGB picture."""
    in_place = (*shape[:axis], result.shape[axis], *shape[axis + 1 :])
    return in_place != result.shape == (*shape[:axis], *shape[axis + 1 :], 3)


def channel_layers(
    result: NDArray, call: Call, axis: int, names: Sequence[str] = ()
) -> list[Layer]:
    """A layer for each channel of a result, which looks like the layer that it came from."""
    layers = []
    for index, plane in enumerate(np.moveaxis(result, axis, 0)):
        history = Step(
            "take_channel", {"image": call.history, "channel": index, "channel_axis": axis}
        )
        source = call.channels[index] if index < len(call.channels) else call.layer
        own = replace(call, layer=source, history=history)
        layers.append(result_layer(plane, own, name=names[index] if names else None))
    return layers


def color_layers(result: NDArray, call: Call) -> list[Layer]:
    """A layer for each channel of an RGB source, where the three results are no color."""
    return channel_layers(result, call, -1, [f"{call.result_name}, {color}" for color in COLORS])


def _points(rows: NDArray, call: Call, lost_axis: int | None) -> Points:
    if lost_axis is not None and rows.shape[1] < call.layer.ndim:
        rows = np.insert(rows, lost_axis, 0, axis=1)
    return Points(
        rows,
        ndim=call.layer.ndim,
        name=call.result_name,
        metadata={HISTORY_KEY: call.history},
        face_color="transparent",
        border_color="yellow",
        border_width=0.2,
        size=max(3, max(layer_data(call.layer).shape) / 40),
        **call.geometry.keywords(),
    )


def result_layer(
    result: NDArray, call: Call, geometry: Geometry | None = None, name: str | None = None
) -> Layer:
    """A layer that lies over the call's source and looks like it.

    The result may have gained or lost an RGB axis, gained leading axes, or been resampled.
    """
    source = call.layer
    rgb = _has_color_axis(result, source)
    keywords = {
        "name": name or call.result_name,
        "metadata": {HISTORY_KEY: call.history, SHAPE_KEY: tuple(result.shape)},
        **(geometry or _placed(result.shape[: result.ndim - rgb], call)).keywords(),
    }
    if _gives_labels(result, call) and not rgb:
        if isinstance(source, Labels):
            keywords.update(colormap=source.colormap, opacity=source.opacity)
        return Labels(for_viewing(result, rgb), **keywords)
    if isinstance(source, Image):
        keywords.update(gamma=source.gamma, blending=source.blending)
        if not rgb and not source.rgb:
            keywords["colormap"] = source.colormap
    return Image(
        for_viewing(result, rgb),
        rgb=rgb,
        contrast_limits=_contrast_limits(result, call),
        **keywords,
    )


def _gives_labels(result: NDArray, call: Call) -> bool:
    gives = call.operation.gives
    as_labels = isinstance(call.layer, Labels) if gives is Kind.SAME else Kind.GRAY not in gives
    return as_labels and result.dtype.kind in "biu"


def _has_color_axis(result: NDArray, source: Layer) -> bool:
    if result.ndim <= source.ndim or result.shape[-1] not in (3, 4):
        return False
    if is_rgb(source):
        return True
    # A channel axis may have shrunk to one position.
    lengths = zip(result.shape[:-1], layer_data(source).shape, strict=False)
    return result.ndim == source.ndim + 1 and all(new in (old, 1) for new, old in lengths)


def _placed(shape: tuple[int, ...], call: Call) -> Geometry:
    ndim = call.layer.ndim
    if len(shape) < ndim:
        raise ValueError("The result has fewer axes than its layer, so it has no place over it.")
    before = layer_data(call.layer).shape[:ndim]
    geometry = call.geometry.zoomed(
        [new / old for new, old in zip(shape[-ndim:], before, strict=True)]
    )
    for _ in shape[:-ndim]:
        geometry = geometry.with_leading_axis("step")
    return geometry


def _finite_range(array: NDArray) -> tuple[float, float]:
    if array.dtype.kind == "f":
        low, high = np.fmin.reduce(array, axis=None), np.fmax.reduce(array, axis=None)
        if np.isfinite([low, high]).all():
            return float(low), float(high)
        array = sample_of(array)
        array = array[np.isfinite(array)]
    return (float(array.min()), float(array.max())) if array.size else (0.0, 0.0)


def _contrast_limits(result: NDArray, call: Call) -> tuple[float, float]:
    """The source's limits if the result fills them well, so that the two compare; else its own."""
    source = call.layer
    if result.dtype == np.uint8 and not is_rgb(source) and _has_color_axis(result, source):
        return 0, 255  # False colors are meant as they are.
    result = glimpse(result)
    low, high = _finite_range(result)
    if isinstance(source, Image) and call.operation.gives is Kind.SAME:
        black, white = source.contrast_limits
        typical = float(np.median(np.nan_to_num(sample_of(result)).astype(float)))
        overlap = min(high, white) - max(low, black)
        if overlap >= (white - black) / 2 and white >= typical >= min(
            black, source.contrast_limits_range[0]
        ):
            return black, white
    return (low, high) if high > low else (min(low, 0), max(low, 1))


@display.register(Layer)
def _add_layer(layer: Layer, viewer: Any) -> str:
    viewer.add_layer(layer)
    return f"Added the layer “{layer.name}”.{_when_computed(layer)}"


def _when_computed(layer: Layer) -> str:
    levels = layer.data if getattr(layer, "multiscale", False) else [layer.data]
    if HISTORY_KEY not in layer.metadata:
        return ""
    if not isinstance(levels[0], da.Array):
        return f" It has {len(levels)} sizes; napari shows the one that suits the zoom." * (
            len(levels) > 1
        )
    overview = " It is blank when you zoom far out." * is_blank(levels[-1])
    return f" Only what is in view is computed; Save result computes all of it.{overview}"


@display.register(Points)
def _add_points(layer: Points, viewer: Any) -> str:
    count = len(layer.data)
    return f"{_add_layer(layer, viewer)} It has {count} point{'s' * (count != 1)}."


@display.register(list)
def _add_all(layers: list[Layer], viewer: Any) -> str:
    said = [display(layer, viewer) for layer in layers]
    if len(layers) == 1:
        return said[0]
    top = layers[-1]
    return f"Added {len(layers)} layers, with “{top.name}” on top.{_when_computed(top)}"
