"""A pyramid becomes a multiscale layer, and a decomposition a layer for each of its parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.layers import Layer
from numpy.typing import NDArray

from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.layers import sample_of
from napari_morphology.plugin.presenters import convert
from napari_morphology.plugin.presenters.arrays import result_layer
from napari_morphology.preprocessing.decomposition import Decomposition
from napari_morphology.preprocessing.pyramids import Pyramid, ResidualPyramid
from napari_morphology.preprocessing.subbands import Subbands

# Where the layer of a part keeps its `Origin`, in its metadata.
PART_KEY = "morphology_part"

_SHOWN_PERCENTILE = 99.5


@dataclass(frozen=True, eq=False)
class Origin:
    """A decomposition, and what is needed to show its reconstruction where its image was."""

    decomposition: Decomposition
    call: Call
    name: str
    part_names: tuple[str, ...]

    def __deepcopy__(self, _memo: Any) -> "Origin":
        # napari copies the metadata of a duplicated layer, which is still a part of this one.
        return self


@convert.register(Pyramid)
def _multiscale_layer(pyramid: Pyramid, call: Call) -> Layer:
    finest = result_layer(pyramid[0], call.giving(Kind.SAME))
    if len(pyramid) == 1:
        return finest
    _, state, kind = finest.as_layer_data_tuple()
    return Layer.create(list(pyramid), {**state, "multiscale": True}, kind)


@convert.register(ResidualPyramid)
def _residual_layers(pyramid: ResidualPyramid, call: Call) -> list[Layer]:
    geometries = []
    for factors in pyramid.factors:
        scale = np.ones(call.layer.ndim)
        scale[list(pyramid.axes)] = factors
        # A block's mean lies at its center, and any other sample on the block's first pixel.
        centered = call.geometry.zoomed((1 / scale).tolist())
        on_first = replace(centered, translate=call.geometry.translate)
        geometries.append(centered if pyramid.method == "mean" else on_first)
    names = [f"residual {level + 1}" for level in range(pyramid.levels)]
    # The finest residual goes on top.
    return _part_layers(pyramid, call, names, geometries)[::-1]


@convert.register(Subbands)
def _subband_layers(subbands: Subbands, call: Call) -> list[Layer]:
    return _part_layers(subbands, call, ["wavelet details"], [call.geometry] * 2)


def _part_layers(
    decomposition: Decomposition, call: Call, details: Sequence[str], places: Sequence[Geometry]
) -> list[Layer]:
    names = (*details, "approximation")
    origin = Origin(decomposition, call, call.result_name, names)
    layers = []
    for index, (part, name, place) in enumerate(
        zip(decomposition.parts, names, places, strict=True)
    ):
        own = replace(call.giving(Kind.GRAY), history=replace(call.history, part=index))
        layer = result_layer(part, own, place, f"{call.layer.name} {name}")
        layer.metadata[PART_KEY] = origin
        layer.blending = "translucent"
        if index < len(details):
            layer.gamma, layer.contrast_limits = 1, _around_zero(part)
        layers.append(layer)
    return layers


def _around_zero(details: NDArray) -> tuple[float, float]:
    sizes = np.abs(sample_of(details))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    limit = float(np.percentile(sizes, _SHOWN_PERCENTILE)) if sizes.size else 1.0
    return -limit, limit
