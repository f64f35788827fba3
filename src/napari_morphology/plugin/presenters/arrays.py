"""An array becomes a layer."""

from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer
from numpy.typing import NDArray

from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.call import Call
from napari_morphology.plugin.geometry import Geometry
from napari_morphology.plugin.layers import is_rgb, layer_data, sample_of
from napari_morphology.plugin.presenters import convert, display
from napari_morphology.workflow.history import HISTORY_KEY


@convert.register(np.ndarray)
def result_layer(
    result: NDArray, call: Call, geometry: Geometry | None = None, name: str | None = None
) -> Layer:
    """A layer that lies over the call's source and looks like it.

    The result may have gained or lost an RGB axis, gained leading axes, or been resampled.
    """
    source, gives = call.layer, call.operation.gives
    rgb = _has_color_axis(result, source)
    keywords = {
        "name": name or call.result_name,
        "metadata": {HISTORY_KEY: call.history},
        **(geometry or _placed(result.shape[: result.ndim - rgb], call)).keywords(),
    }
    as_labels = isinstance(source, Labels) if gives is Kind.SAME else Kind.GRAY not in gives
    if as_labels and result.dtype.kind in "biu" and not rgb:
        if isinstance(source, Labels):
            keywords.update(colormap=source.colormap, opacity=source.opacity)
        return Labels(result, **keywords)
    if isinstance(source, Image):
        keywords.update(gamma=source.gamma, blending=source.blending)
        if not rgb and not source.rgb:
            keywords["colormap"] = source.colormap
    return Image(result, rgb=rgb, contrast_limits=_contrast_limits(result, call), **keywords)


def _has_color_axis(result: NDArray, source: Layer) -> bool:
    if result.ndim <= source.ndim or result.shape[-1] not in (3, 4):
        return False
    return is_rgb(source) or result.shape[:-1] == tuple(layer_data(source).shape)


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
    low, high = _finite_range(result)
    source = call.layer
    if isinstance(source, Image) and call.operation.gives is Kind.SAME:
        black, white = source.contrast_limits
        typical = float(np.median(np.nan_to_num(sample_of(result)).astype(float)))
        overlap = min(high, white) - max(low, black)
        if overlap >= (white - black) / 2 and typical >= min(
            black, source.contrast_limits_range[0]
        ):
            return black, white
    return (low, high) if high > low else (min(low, 0), max(low, 1))


@display.register(Layer)
def _add_layer(layer: Layer, viewer: Any) -> str:
    viewer.add_layer(layer)
    return f"Added the layer “{layer.name}”."


@display.register(list)
def _add_all(items: list[Any], viewer: Any) -> str:
    return " ".join([display(item, viewer) for item in items])
