"""mmINT, mmINTone and mmINTg on one plane. `kernels.corners` explains the terms."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import read_only
from napari_morphology.core.progress import portion, report, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.interpolation.grid import replicate
from napari_morphology.kernels import corners as kernels

_CORNER = np.array([(0, 0, 1), (-1, 0, 0), (0, -1, 0), (0, 1, 1)])
# In the source, the pixel next to a corner in its block is the corner's pixel again.
_SOURCE_CORNER = np.array([*_CORNER[:3], (0, 0, 1)])
_SOURCE_OBJECT_CORNER = np.array([*_SOURCE_CORNER, (-1, -1, 0)])

# How far from a pixel the first step looks, in a mask and in labels.
MASK_REACH = 1
LABEL_REACH = 2
GRAY_REACH = kernels.MAJORITY_RADIUS + 1


def stages(factor: int, multistep: bool) -> list[int]:
    """The factors to enlarge by in turn: the odd primes first, as §6.4.8 advises."""
    if not multistep:
        return [factor] if factor > 1 else []
    primes = []
    for divisor in range(2, math.isqrt(factor) + 1):
        while factor % divisor == 0:
            primes.append(divisor)
            factor //= divisor
    primes += [factor] if factor > 1 else []
    return sorted(primes, key=lambda prime: prime == 2)


def enlarge_plane(
    plane: NDArray, factors: list[int], background: int, one_pass: bool, cap: int | None
) -> NDArray:
    """mmINTone or mmINT of a plane of unsigned labels, by each of the factors in turn.

    `cap` limits the plateaus of the one, in source pixels, or the iterations of the other.
    """
    image = np.array(plane[:, :, np.newaxis], order="C")
    thickened = False
    for factor in steps(factors):
        source = read_only(image)
        with portion(0, 0.3):
            corners = _jagged_corners(partial(kernels.label_kinds, source, background), source, 4)
        if thickened:
            # Only the first even factor may favor the objects, or lines would grow (eq. 6.78).
            corners[:, 3] ^= 1
        thickened |= factor % 2 == 0
        image = replicate(source, (source.shape[0] * factor, source.shape[1] * factor))
        if one_pass:
            longest = min(cap or math.inf, max(plane.shape)) * len(source) // len(plane)
            kernels.swap_plateaus(source, corners, factor, longest, image)
        else:
            with portion(0.3, 1):
                _iterate(image, corners, factor, cap, kernels.match_labels)
    return image[:, :, 0]


def enlarge_gray_plane(plane: NDArray, factor: int, iterations: int | None) -> NDArray:
    """mmINTg of floats with the shape (rows, columns, channels)."""
    source = read_only(np.ascontiguousarray(plane))
    image = replicate(source, (source.shape[0] * factor, source.shape[1] * factor))
    if factor > 1:
        find = partial(kernels.gray_kinds, source, _SOURCE_CORNER, _SOURCE_OBJECT_CORNER)
        with portion(0, 0.7):
            corners = _jagged_corners(find, source, 5000)
        with portion(0.7, 1):
            _iterate(image, corners, factor, iterations, _match_gray)
    return image


def _jagged_corners(find: Callable[..., None], source: NDArray, cost: float) -> NDArray:
    kinds = np.zeros(source.shape[:2], np.uint8)
    in_bands(partial(find, kinds), len(kinds), cost * source.size)
    corners = np.empty((4 * np.count_nonzero(kinds), 4), np.int64)
    return corners[: kernels.list_jagged(kinds, corners)]


def _template(step: int) -> NDArray:
    """Figure 6.21 for the first step, and figure 6.36 for the others."""
    if step == 1:
        return _CORNER
    template = np.empty((step, 4, 3), _CORNER.dtype)
    template[:, :, 0] = 0, -1, 1, 0
    template[:, :, 1] = np.arange(step)[:, np.newaxis] * (1, 1, -1, -1)
    template[:, :, 2] = 1, 0, 1, 0
    return np.delete(template.reshape(-1, 3), 3, axis=0)


def _match_gray(image: NDArray, corners: NDArray, step: int, *results: NDArray) -> None:
    kernels.match_gray(image, corners, _template(step), *results)


def _iterate(
    image: NDArray, corners: NDArray, factor: int, iterations: int | None, match: Callable
) -> None:
    """Swap at the source's jagged corners in its replication, and follow them until they end."""
    corners = corners.repeat(2, axis=0)
    corners[1::2, 2] ^= kernels.MIRROR
    for axis in (0, 1):
        corners[:, axis] = corners[:, axis] * factor + (factor - 1) * (corners[:, 2] >> axis & 1)
    marks = np.zeros(image.shape[:2], np.uint8)
    total = len(corners)
    for step in itertools.count(1):
        if len(corners) == 0 or (iterations is not None and step > iterations):
            return
        report(1 - len(corners) / total)
        keep = np.empty(len(corners), bool)
        fills = np.empty((len(corners), image.shape[2]), image.dtype)
        match(read_only(image), corners, step, keep, fills)
        corners, fills, keep = _kept(keep, corners, fills, keep)
        if step > 1:
            kernels.have_complements(corners, marks, factor, step, keep)
            corners, fills, keep = _kept(keep, corners, fills, keep)
        kernels.swap_and_advance(image, corners, fills, factor, step, keep)
        (corners,) = _kept(keep, corners)


def _kept(keep: NDArray, *arrays: NDArray) -> list[NDArray]:
    return [array.compress(keep, axis=0) for array in arrays]


def corner_reach(factors: list[int], one_pass: bool, cap: int | None, first: int) -> int | None:
    """How many source pixels away a result looks, given that the first step looks `first` far."""
    if cap is None:
        return None if factors else 0
    reach, scale = 0.0, 1
    for factor in factors:
        if one_pass:
            # Ahead to the plateau's end, or back to a corner that swaps this far.
            longest = cap * scale
            swapped = (longest * (factor - 1) + 1) // 2
            far = max(longest - 1, (swapped - 1) // factor + first)
        else:
            # Step τ reads up to τ(M + 1) + 1 pixels from what it writes, and what it reads there
            # may have been written in step τ − 1.
            enlarged = (cap * (cap + 1) // 2 - 1) * (factor + 1) + cap - 1
            far = first + math.ceil(enlarged / factor)
        reach += far / scale
        scale *= factor
    return math.ceil(reach)
