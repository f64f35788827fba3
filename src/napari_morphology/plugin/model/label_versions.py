"""What an operation does with a Labels layer that holds several labels."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from napari.layers import Labels

from napari_morphology.core.arrays import is_mask
from napari_morphology.core.catalog import Operation, find_operation
from napari_morphology.core.choices import Choice, ElementChoice
from napari_morphology.core.element import as_element
from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.model.layers import default_axes, kinds_of, layer_data, sample_of

# For each operation: its label version, the arguments that are named differently there, and those
# that it gets in addition.
_VERSIONS: dict[str, tuple[str, dict[str, str], dict[str, Any]]] = {
    "upscale": ("upscale_labels", {}, {}),
    "mmint": ("upscale_labels", {}, {"method": "mmint"}),
    "mmintone": ("upscale_labels", {}, {}),
    "make_isotropic": ("make_labels_isotropic", {}, {}),
    "erosion": ("label_erosion", {}, {}),
    "dilation": ("label_dilation", {}, {}),
    "opening": ("label_opening", {}, {}),
    "closing": ("label_closing", {}, {}),
    "opening_by_reconstruction": ("label_opening", {}, {"keep_outlines": True}),
    "fill_holes": ("label_fill_holes", {}, {}),
    "clear_border": ("label_clear_border", {}, {}),
    "area_opening": ("label_size_filter", {"area": "min_area"}, {}),
    "area_closing": ("label_fill_holes", {"area": "smaller_than"}, {}),
    "diameter_opening": ("label_size_filter", {"diameter": "min_diameter"}, {}),
    "skeletonize": ("label_skeletonize", {}, {}),
    "convex_hull": ("label_convex_hull", {}, {}),
    "distance_transform": ("label_distance_transform", {}, {}),
}


def holds_several_labels(layer: Any) -> bool:
    """Whether a layer is Labels and no mere mask. Lazy data counts: looking would compute it."""
    if not isinstance(layer, Labels):
        return False
    data = layer_data(layer)
    if not isinstance(data, np.ndarray) or not is_mask(sample_of(data)):
        return True
    return not (data.dtype.kind == "u" and data.max(initial=0) <= 1) and not is_mask(data)


def label_notice(operation: Operation, layer: Any) -> str:
    """How the operation will treat the layer's labels, if that needs saying."""
    if Kind.LABELS in (operation.source.takes or Kind(0)) or not holds_several_labels(layer):
        return ""
    if operation.name in _VERSIONS:
        return "Each label is processed on its own."
    return "All labels together count as one mask here."


def label_version(
    operation: Operation, layer: Any, arguments: Mapping[str, Any]
) -> tuple[Operation, Mapping[str, Any]]:
    """The operation and the arguments that do the same to each of the layer's labels."""
    restores = operation.name == "reconstruction" and arguments.get("method") != "erosion"
    if restores and kinds_of(layer) & Kind.MASK and holds_several_labels(arguments.get("mask")):
        version = find_operation("label_reconstruction")
        shared = {key: value for key, value in arguments.items() if key in version.parameters}
        return version, {**shared, "labels": arguments["mask"]}
    if operation.name not in _VERSIONS or not holds_several_labels(layer):
        return operation, arguments
    if not arguments.get("per_object", True):
        return operation, arguments
    name, renamed, added = _VERSIONS[operation.name]
    version = find_operation(name)
    if "border" not in version.parameters and arguments.get("border", "ignore") != "ignore":
        raise ValueError('border must be "ignore" for a layer with several labels.')
    given = dict(added)
    for key, value in arguments.items():
        # A name that neither knows stays, so that the call reports it.
        if key in renamed or key in version.parameters or key not in operation.parameters:
            given[renamed.get(key, key)] = value
    for key in {*renamed, "element"} & {*operation.parameters} - {*arguments}:
        raise TypeError(f"{operation.name}() needs the argument {key}.")
    if operation.name == "upscale" and given.get("method") == "auto":
        del given["method"]
    if operation.ndim and given.get("axes") is None and np.ndim(given.get("factor", 1)) == 0:
        given["axes"] = default_axes(layer, operation.ndim)
    if operation.name == "area_closing":
        # There it is the connectivity of the holes, and here that of the labels.
        given.pop("connectivity", None)
    element = given.get("element")
    if isinstance(element, ElementChoice) and element.shape == "disk":
        given["radius"] = given.pop("element").radius
        if not element.physical:
            given["spacing"] = None
    elif element is not None and not isinstance(element, Choice) and given.get("axes") is None:
        ndim = getattr(element, "ndim", None) or as_element(element).ndim
        given["axes"] = default_axes(layer, ndim)
    return version, given
