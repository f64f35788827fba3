"""The four ways to compute a Gaussian (Young et al. §9.4.1), as filters along one axis."""

import math
from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import fft, ndimage

from napari_morphology.core.checks import real_number
from napari_morphology.preprocessing.linear import LineFilter, average, weighted

GaussianMethod = Literal["sampled", "repeated-uniform", "fourier", "recursive"]

_MAX_SIGMA = 10_000
_TRUNCATION = 4
# Outside these, in pixels, the published fit of the recursion's coefficients does not hold.
_RECURSIVE_SIGMAS = (0.5, 100)


def pixel_sigmas(sigma: float, spacing: Sequence[float]) -> list[float]:
    """A physical sigma in pixels along each axis."""
    sigma = real_number("sigma", sigma, 0, _MAX_SIGMA * min(spacing))
    return [sigma / size for size in spacing]


def gaussian_reach(sigma: float, method: GaussianMethod = "sampled") -> int:
    """The kernel's radius in pixels or, for the two endless kernels, where it has died away."""
    if method == "sampled" or sigma == 0:
        return int(_TRUNCATION * sigma + 0.5)
    if method == "repeated-uniform":
        return 3 * (_box_radius(sigma) + 1)
    return math.ceil((6 if method == "fourier" else 12) * sigma) + 16


def blur(
    values: NDArray,
    sigmas: Sequence[float],
    method: GaussianMethod = "sampled",
    narrowed: bool = False,
) -> NDArray:
    """The Gaussian mean of the pixels that are present, in place; see `average`."""
    sizes = zip(sigmas, values.shape, strict=True)
    return average(
        values, [_line_filter(sigma, length, method) for sigma, length in sizes], narrowed
    )


def _line_filter(sigma: float, length: int, method: GaussianMethod) -> LineFilter | None:
    if method == "recursive" and not _RECURSIVE_SIGMAS[0] <= sigma <= _RECURSIVE_SIGMAS[1]:
        method = "sampled"
    reach = gaussian_reach(sigma, method)
    if reach == 0 or length == 1:
        return None
    if method == "sampled":
        weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
        return weighted(weights / weights.sum(), length)
    endless = {"repeated-uniform": _three_boxes, "fourier": _fourier, "recursive": _recursive}
    return _padded(endless[method], sigma, reach)


def _padded(function: Callable[[NDArray, float], NDArray], sigma: float, margin: int) -> LineFilter:
    """Give a filter of several passes room for what its first pass spreads past the ends."""

    def apply(lines: NDArray) -> NDArray:
        padded = np.pad(lines, [(0, 0)] * (lines.ndim - 1) + [(margin, margin)])
        return function(padded, sigma)[..., margin : margin + lines.shape[-1]]

    return LineFilter(apply, padding=2 * margin)


def _box_radius(sigma: float) -> int:
    """The largest r whose three passes, of variance r(r + 1) together, do not exceed sigma²."""
    return int(math.sqrt(sigma**2 + 0.25) - 0.5)


def _three_boxes(lines: NDArray, sigma: float) -> NDArray:
    radius = _box_radius(sigma)
    # This blend of two widths has exactly the variance wanted.
    share = (sigma**2 - radius * (radius + 1)) / (2 * (radius + 1))
    for _ in range(3):
        narrow = ndimage.uniform_filter1d(lines, 2 * radius + 1, mode="constant")
        wide = ndimage.uniform_filter1d(lines, 2 * radius + 3, mode="constant")
        lines = narrow + share * (wide - narrow)
    return lines


def _fourier(lines: NDArray, sigma: float) -> NDArray:
    length = fft.next_fast_len(lines.shape[-1], real=True)
    transfer = np.exp(-0.5 * (2 * np.pi * sigma * fft.rfftfreq(length)) ** 2)
    return fft.irfft(fft.rfft(lines, length) * transfer, length)


def _recursive(lines: NDArray, sigma: float) -> NDArray:
    # Importing scipy.signal takes long, and few calls need it.
    from scipy.signal import lfilter

    if sigma >= 2.5:
        q = 0.98711 * sigma - 0.96330
    else:
        q = 3.97156 - 4.14554 * math.sqrt(1 - 0.26891 * sigma)
    b0 = 1.57825 + 2.44413 * q + 1.4281 * q**2 + 0.422205 * q**3
    b1 = 2.44413 * q + 2.85619 * q**2 + 1.26661 * q**3
    b2 = -1.4281 * q**2 - 1.26661 * q**3
    b3 = 0.422205 * q**3
    feedback = np.array([b0, -b1, -b2, -b3]) / b0
    forward = lfilter([feedback.sum()], feedback, lines)
    return lfilter([feedback.sum()], feedback, forward[..., ::-1])[..., ::-1]
