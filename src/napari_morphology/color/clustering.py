"""The quantizers: from distinct colors and their weights to a few centers (Ledda §3.1.4)."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.channel_orderings import moments, principal_axis
from napari_morphology.color.palette import tie_order
from napari_morphology.core.progress import portion, report, steps
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.color import nearest_centers

Quantizer = Literal["median-cut", "popularity", "uniform", "peer-group"]

MOST_COLORS = 65536
_LLOYD_ROUNDS = 30


def find_centers(
    method: Quantizer,
    colors: NDArray,
    counts: NDArray,
    number: int,
    white: float,
    weights: NDArray | None = None,
) -> NDArray:
    """At most `number` centers for distinct, finite float64 colors.

    `white` is the top of the uniform grid, and `weights` are those of the peer groups.
    """
    if method == "uniform":
        return _uniform(colors.shape[1], number, white)
    if len(colors) <= number:
        return colors
    if method == "popularity":
        return colors[np.argsort(-counts, kind="stable")[:number]]
    if method == "median-cut":
        return _split(colors, counts, number, _at_median)
    weights = counts if weights is None else weights
    with portion(0, 0.2):
        centers = _split(colors, weights, number, _across_principal_axis)
    with portion(0.2, 1):
        clusters = nearest(colors, centers)
        for _ in steps(range(_LLOYD_ROUNDS)):
            before, clusters = clusters, nearest(colors, centroids(colors, weights, clusters))
            if np.array_equal(before, clusters):
                break
    return centroids(colors, counts, clusters)


def nearest(colors: NDArray, centers: NDArray) -> NDArray:
    """The index of each color's nearest center."""
    order = np.argsort(centers[:, 0], kind="stable")
    ascending = np.ascontiguousarray(centers[order], np.float64)
    colors = np.require(colors, np.float64, ("C", "W"))
    out = np.empty(len(colors), np.intp)

    def band(start: int, stop: int) -> None:
        part = colors[start:stop]
        guesses = np.searchsorted(ascending[:, 0], part[:, 0])
        nearest_centers(part, ascending, guesses, out[start:stop])

    in_bands(band, len(colors), 10 * colors.size * len(centers) ** 0.7)
    return order[out]


def centroids(colors: NDArray, weights: NDArray, clusters: NDArray) -> NDArray:
    """The weighted mean of each cluster that has members."""
    totals = np.bincount(clusters, weights)
    sums = np.column_stack([np.bincount(clusters, channel * weights) for channel in colors.T])
    return sums[totals > 0] / totals[totals > 0, np.newaxis]


def _uniform(channels: int, number: int, white: float) -> NDArray:
    """The middles of a grid of equal bins, as nearly cubic as `number` allows."""
    bins = [1] * channels
    for channel in itertools.cycle(tie_order(channels)):
        if math.prod(bins) // bins[channel] * (bins[channel] + 1) > number:
            break
        bins[channel] += 1
    middles = [(np.arange(count) + 0.5) * white / count for count in bins]
    return np.array(list(itertools.product(*middles)))


def _split(
    colors: NDArray,
    weights: NDArray,
    number: int,
    halve: Callable[[NDArray, NDArray, NDArray, NDArray], NDArray],
) -> NDArray:
    """Halve the cluster of the largest distortion until there are enough; give the centroids."""
    serial = itertools.count()
    heap: list[tuple] = []

    def add(colors: NDArray, weights: NDArray) -> None:
        mean, scatter = moments(colors, weights)
        distortion = np.trace(scatter) if len(colors) > 1 else -1
        heapq.heappush(heap, (-distortion, next(serial), colors, weights, mean, scatter))

    add(colors, weights.astype(np.float64))
    while len(heap) < number:
        report(len(heap) / number)
        _, _, colors, weights, mean, scatter = heapq.heappop(heap)
        upper = halve(colors, weights, mean, scatter)
        if upper.all() or not upper.any():
            # Rounding has put every color on one side.
            upper = np.arange(len(colors)) > 0
        for half in (np.flatnonzero(~upper), np.flatnonzero(upper)):
            add(colors.take(half, axis=0), weights[half])
    return np.array([entry[4] for entry in heap])


def _at_median(colors: NDArray, weights: NDArray, _mean: NDArray, scatter: NDArray) -> NDArray:
    channel = np.ascontiguousarray(colors[:, np.diagonal(scatter).argmax()])
    order = np.argsort(channel)
    running = np.cumsum(weights[order])
    median = channel[order[np.searchsorted(running, running[-1] / 2)]]
    return channel > median if median < channel[order[-1]] else channel >= median


def _across_principal_axis(
    colors: NDArray, _weights: NDArray, mean: NDArray, scatter: NDArray
) -> NDArray:
    return np.einsum("ij,j->i", colors - mean, principal_axis(scatter)) > 0
