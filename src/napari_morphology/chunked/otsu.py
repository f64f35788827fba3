"""Otsu's threshold of frames that do not fit in memory, from the histograms of their tiles."""

import dask.array as da
import numpy as np
from numpy.typing import NDArray

from napari_morphology.chunked.calls import LazyCall
from napari_morphology.chunked.mapping import map_tiles
from napari_morphology.chunked.survey import fold_frames
from napari_morphology.chunked.tiling import Tile, Tiling
from napari_morphology.core.checks import require_memory
from napari_morphology.preprocessing.histogram import (
    best_split,
    count_levels,
    threshold,
    threshold_as_gray,
)

Histogram = tuple[NDArray, NDArray]


def _merged(first: Histogram, second: Histogram) -> Histogram:
    require_memory(64 * len(first[0]), "Counting the gray levels", "Give the level.")
    levels, places = np.unique(np.concatenate([first[0], second[0]]), return_inverse=True)
    counts = np.zeros(len(levels), np.int64)
    np.add.at(counts, places, np.concatenate([first[1], second[1]]))
    return levels, counts


def threshold_across_tiles(call: LazyCall) -> da.Array:
    image, axes, polarity = call["image"], call.space.axes, call["polarity"]
    if call["color"] != "each-channel" and call.channel_axis is not None:
        return threshold_as_gray(image, None, polarity, call["color"], call.space)
    if image.dtype.kind == "b":
        return threshold(image, 0, polarity=polarity)
    histograms = fold_frames(count_levels, _merged, image, axes)
    levels = {frame: best_split(*histogram) for frame, histogram in histograms.items()}

    def split(tile: Tile, part: NDArray) -> NDArray:
        return threshold(part, levels[tile.frame(axes)], polarity=polarity)

    tiling = Tiling.of(image, tuple(int(axis in axes) for axis in range(image.ndim)), frames=1)
    return map_tiles(split, [image], tiling.without_halo(), bool, "threshold", anywhere=False)
