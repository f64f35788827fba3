"""Peer groups: the pixels of a window that resemble its center (Ledda §3.1.4.1)."""

import math

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.palette import Palette
from napari_morphology.color.pixels import as_real
from napari_morphology.color.windows import VISIT_COST, as_rows, offsets_of, offsets_within
from napari_morphology.core.checks import require_memory
from napari_morphology.core.element import Element
from napari_morphology.core.progress import steps
from napari_morphology.core.shapes import box
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.color import average_peer_groups

# Ledda's α and β. His distances are in steps of an 8-bit image.
JUMP = 5.0
_COLORS_PER_STEP = 2
_QUANTIZER_WINDOW = 5
# Weights stay above this, so that a mean is always defined.
_LEAST_WEIGHT = 1e-100


def peer_groups(
    rows: NDArray, colors: NDArray, element: Element, jump: float
) -> tuple[NDArray, NDArray]:
    """The mean color of each pixel's peer group, and the largest distance in it; NaN if empty."""
    offsets, _ = offsets_within(offsets_of(element), rows.shape)
    weights = np.maximum(np.exp(-0.5 * (offsets**2).sum(axis=1)), _LEAST_WEIGHT)
    ends = math.ceil(max(element.shape) / 2)
    volume = as_rows(rows)
    means, radii = np.full((rows.size, colors.shape[1]), np.nan), np.full(rows.size, np.nan)

    def band(start: int, stop: int) -> None:
        average_peer_groups(
            volume, offsets, weights, colors, ends, float(jump), start, stop, means, radii
        )

    in_bands(band, rows.size, VISIT_COST * rows.size * len(offsets) * (2 + len(offsets) // 30))
    return means.reshape(*rows.shape, -1), radii.reshape(rows.shape)


def smoothness_weights(image: NDArray, white: float) -> tuple[NDArray, int]:
    """The quantizer's weight of each color of the palette, and its number of colors (3.51–3.53).

    The image has its channels last. Peer groups lie in the planes of the two axes before them.
    """
    require_memory(image.size // image.shape[-1] * 64 + 16 * image.size, "Finding the peer groups")
    palette = Palette.of(image)
    colors = as_real(palette.colors) * (255 / white)
    finite = np.isfinite(palette.colors).all(axis=1)
    rows = np.atleast_2d(np.where(palette.spread(finite, False), palette.rows, -1))
    window = box((_QUANTIZER_WINDOW,) * 2)
    radii = np.empty(rows.shape)
    for index in steps(list(np.ndindex(rows.shape[:-2]))):
        radii[index] = peer_groups(rows[index], colors, window, JUMP)[1]
    known = radii[radii == radii]
    number = max(2, round(_COLORS_PER_STEP * known.mean())) if known.size else 2
    return palette.totals(np.fmax(np.exp(-radii), _LEAST_WEIGHT)), number
