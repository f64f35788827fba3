"""The points of a Points layer, as pixel coordinates of another layer."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np
from napari.layers import Layer, Points

from napari_morphology.plugin.model.layers import layer_data


def with_coordinates(arguments: Mapping[str, Any], target: Layer) -> dict[str, Any]:
    """The arguments, with each Points layer replaced by its coordinates on the target."""
    return {
        name: _pixel_coordinates(value, target) if isinstance(value, Points) else value
        for name, value in arguments.items()
    }


def _pixel_coordinates(points: Points, target: Layer) -> list[list[float]]:
    """Where the points are seen on the target.

    As in the viewer, the last axes are matched, and a point with fewer axes is in every plane.
    """
    shared = min(points.ndim, target.ndim)
    units = zip(points.units[-shared:], target.units[-shared:], strict=True)
    factors = [
        (1 * own).m_as(other) if own.is_compatible_with(other) else 1 for own, other in units
    ]
    leading = [range(length) for length in layer_data(target).shape[: target.ndim - shared]]
    origin = np.array(target.data_to_world([0] * target.ndim), float)
    rows = []
    for point in points.data:
        origin[-shared:] = np.multiply(points.data_to_world(point)[-shared:], factors)
        inner = np.round(target.world_to_data(origin)[-shared:], 3).tolist()
        rows += [[*index, *inner] for index in itertools.product(*leading)]
    return rows
