"""The way back from a measurement to the layer that it was taken on."""

import math
import weakref
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.driver import is_ordered
from napari_morphology.core.arrays import as_array
from napari_morphology.core.checks import require_memory
from napari_morphology.core.lazy import is_lazy
from napari_morphology.granulometry.bands import structures_in
from napari_morphology.granulometry.objects import label_numbers
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.geometry import pixel_at, position_of
from napari_morphology.plugin.model.layers import is_rgb, layer_data, shape_of

# By the results' identities, since a table cannot be a key.
_links: dict[int, "Link"] = {}


@dataclass(frozen=True)
class Link:
    """The call that gave a spectrum, and for that of one object, its label."""

    call: Call
    label: int | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """The layer's, without color."""
        return shape_of(self.call.layer)

    def uses(self, layer: Any) -> bool:
        return layer is self.call.layer or layer in self.call.channels

    def layer_axis(self, axis: int) -> int | None:
        """The layer's axis for one of the measured array's. Colors and layers have none."""
        axis -= bool(self.call.channels)
        return axis if 0 <= axis < self.call.layer.ndim else None

    def position(self, viewer: Any, axes: tuple[int, ...]) -> dict[int, int]:
        """The index in view along those of the array's axes that have a slider now."""
        layer, dims = self.call.layer, viewer.dims
        if layer not in viewer.layers or dims.ndim < layer.ndim:
            return {}
        point = pixel_at(layer, dims.point, dims)
        return {
            axis: int(np.clip(round(point[own]), 0, self.shape[own] - 1))
            for axis in axes
            if (own := self.layer_axis(axis)) is not None
            and own + dims.ndim - layer.ndim in dims.not_displayed
        }

    def go_to(self, viewer: Any, position: Mapping[int, int]) -> None:
        """Move the sliders to these indices along the array's axes."""
        layer, dims = self.call.layer, viewer.dims
        for axis, index in position.items():
            if (own := self.layer_axis(axis)) is not None and layer in viewer.layers:
                point = pixel_at(layer, dims.point, dims)
                point[own] = index
                dims.set_point(own + dims.ndim - layer.ndim, position_of(layer, point, dims)[own])

    def labels(self) -> NDArray:
        """The call's labels, in the shape of its layer."""
        return self._spread(label_numbers(as_array(self.call.load("labels"))))

    def _spread(self, array: NDArray) -> NDArray:
        """A view in the layer's shape of an array that serves all channels, or all frames."""
        shape, arguments = self.shape, self.call.arguments
        if array.ndim == len(arguments["axes"]):
            space = [self.layer_axis(axis) for axis in arguments["axes"]]
            array = array.reshape([n if axis in space else 1 for axis, n in enumerate(shape)])
        elif array.ndim < len(shape):
            array = np.expand_dims(array, arguments["channel_axis"])
        return np.broadcast_to(array, shape)

    def structures(self, spectrum: Spectrum, bins: NDArray) -> NDArray:
        """What each pixel of the layer adds to some bins. This touches no layer."""
        call = self.call
        options = {name: call.load(name) for name in call.arguments if name != "labels"}
        if self.label is not None:
            options["cut_objects"] = "keep"
        if is_lazy(options["image"]):
            pixels = math.prod(layer_data(call.layer).shape) * max(len(call.channels), 1)
            require_memory(48 * pixels, "Showing these sizes", "Measure a crop to see them.")
        if not (call.channels or is_rgb(call.layer) or is_ordered(options)):
            # Each channel along a slider has its own spectrum, so it shows its own structures.
            options["channel_axis"] = None
            if options.get("mask") is not None:
                options["mask"] = self._spread(as_array(options["mask"]))
        lit = structures_in(bins, spectrum, as_array(options.pop("image")), options)
        if lit.ndim < call.layer.ndim:
            lit = np.broadcast_to(np.expand_dims(lit, options["channel_axis"]), self.shape)
        return lit if self.label is None else lit * (self.labels() == self.label)


def attach(result: Any, call: Call) -> None:
    """Remember a result's call for as long as the result lives."""
    _links[id(result)] = Link(call)
    weakref.finalize(result, _links.pop, id(result), None)


def link_of(result: Any) -> Link | None:
    return _links.get(id(result))
