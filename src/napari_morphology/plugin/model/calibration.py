"""Give a layer a pixel size, and keep what lies over it in place."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from napari.layers import Image, Labels, Layer, Points, Shapes

from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.layers import is_preview, shape_of, stretch_of
from napari_morphology.plugin.model.lineage import ancestor_of

PIXELS = "pixels"


def calibrate(viewer: Any, layer: Layer, sizes: Mapping[int, float], unit: str) -> list[Layer]:
    """Give a layer these pixel sizes by axis, and with it those that belong to it.

    Masks, results, points and shapes stay over their image that way. Images from other files, and
    their results, keep their own calibration. Returns the layers that were changed.
    """
    layers, before, stretch = _moving_with(layer, viewer), Geometry.of(layer), stretch_of(layer)
    scale, units = before.scale.copy(), list(layer.units)
    for axis, size in sizes.items():
        scale[axis] = np.copysign(size / stretch[axis], scale[axis])
        units[axis] = {PIXELS: "pixel", "Å": "angstrom"}.get(unit, unit)
    for preview in filter(is_preview, viewer.layers):
        # It is about to be computed again. Until then, other units would make napari warn.
        if preview.units == layer.units:
            preview.units = units
    plane, own, turn = viewer.dims.current_step, -layer.ndim, before.rotate @ before.shear
    for other in layers:
        new_scale, translate = np.array(other.scale, float), np.array(other.translate, float)
        # An enlargement starts a part of a pixel away from its image.
        offset = np.linalg.solve(turn, translate[own:] - before.translate) / before.scale
        translate[own:] = before.translate * scale / before.scale + turn @ (offset * scale)
        new_scale[own:] = new_scale[own:] / before.scale * scale
        other.scale, other.translate = new_scale, translate
        other.units = (*other.units[:own], *units)
    viewer.dims.current_step = plane
    viewer.reset_view()
    return layers


def _moving_with(layer: Layer, viewer: Any) -> list[Layer]:
    """Those made from the same image, those on the grid of one of these, and their results."""
    ancestors = {
        other: ancestor_of(other, viewer.layers)
        for other in (*viewer.layers, layer)
        if other.units[-layer.ndim :] == layer.units and not is_preview(other)
    }
    own = ancestors[layer]
    family = [other for other, source in ancestors.items() if source.identity == own.identity]
    images = {str(other.unique_id): other for other in ancestors}
    identities = {own.identity}
    for other, source in ancestors.items():
        files = {source.path, own.path} - {None}
        labels = isinstance(images.get(source.identity or ""), Labels)
        if (len(files) < 2 or labels) and any(_on_grid_of(other, member) for member in family):
            identities.add(source.identity)
    return [other for other, source in ancestors.items() if source.identity in identities]


def _on_grid_of(other: Layer, layer: Layer) -> bool:
    if isinstance(other, Image | Labels):
        fits = isinstance(layer, Image | Labels) and shape_of(other) == shape_of(layer)
    else:
        fits = isinstance(other, Points | Shapes) and other.ndim == layer.ndim
    return fits and np.allclose(
        [other.scale, other.translate], [layer.scale, layer.translate], atol=0
    )
