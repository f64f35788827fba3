"""Where a layer lies in the world, for its results and for positions in the viewer."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from napari.layers import Layer
from napari.utils.transforms import CompositeAffine
from numpy.typing import NDArray


@dataclass(frozen=True)
class Geometry:
    """Copies of a layer's transforms, units and axis labels. `shear` is a matrix."""

    scale: NDArray
    translate: NDArray
    rotate: NDArray
    shear: NDArray
    affine: NDArray
    units: tuple[Any, ...]
    axis_labels: tuple[str, ...]

    @classmethod
    def of(cls, layer: Layer) -> "Geometry":
        return cls(
            np.array(layer.scale, float),
            np.array(layer.translate, float),
            np.array(layer.rotate, float),
            CompositeAffine(shear=layer.shear, ndim=layer.ndim).linear_matrix.copy(),
            layer.affine.affine_matrix.copy(),
            tuple(layer.units),
            tuple(layer.axis_labels),
        )

    def keywords(self) -> dict[str, Any]:
        """The arguments that put a new layer here."""
        return {
            name: value.copy() if isinstance(value, np.ndarray) else value
            for name, value in vars(self).items()
        }

    def zoomed(self, factors: Sequence[float]) -> "Geometry":
        """For an image with so many times more pixels along each axis, over the same area."""
        shift = self.rotate @ self.shear @ (self.scale * (0.5 / np.array(factors) - 0.5))
        return replace(self, scale=self.scale / factors, translate=self.translate + shift)

    def with_leading_axis(self, label: str, step: float = 1, start: float = 0) -> "Geometry":
        """For a stack of such images."""

        def grown(matrix: NDArray) -> NDArray:
            larger = np.eye(len(matrix) + 1)
            larger[1:, 1:] = matrix
            return larger

        return Geometry(
            np.r_[step, self.scale],
            np.r_[start, self.translate],
            grown(self.rotate),
            grown(self.shear),
            grown(self.affine),
            ("pixel", *self.units),
            (label, *self.axis_labels),
        )


def pixel_at(layer: Layer, position: Any, dims: Any) -> NDArray:
    """A position in the viewer, in the layer's pixels."""
    world = np.array(position, float)[-layer.ndim :]
    return np.array(layer.world_to_data(world / _to_viewer_units(layer, dims)), float)


def position_of(layer: Layer, pixel: Any, dims: Any) -> NDArray:
    """Where a pixel of the layer is in the viewer, along the layer's axes."""
    return np.array(layer.data_to_world(pixel), float) * _to_viewer_units(layer, dims)


def _to_viewer_units(layer: Layer, dims: Any) -> NDArray:
    """napari shows layers in µm and in nm in one unit, but a layer's own methods do not know."""
    factors = np.ones(layer.ndim)
    for axis, unit in zip(range(-1, -layer.ndim - 1, -1), (dims.units or ())[::-1], strict=False):
        if layer.units[axis].is_compatible_with(unit):
            factors[axis] = (1 * layer.units[axis]).m_as(unit)
    return factors
