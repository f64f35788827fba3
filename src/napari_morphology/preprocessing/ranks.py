"""Order statistics of a sliding window, exact for every dtype."""

import queue
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_volume, value_range
from napari_morphology.core.element import Element
from napari_morphology.core.grid import index_dtype
from napari_morphology.core.threads import in_bands
from napari_morphology.kernels.sliding_histogram import slide_histogram, tree_layout
from napari_morphology.preprocessing.values import with_padded_rows

_MISSING = -1
# Up to this many pixels, within a box of this many, sorting beats sliding a histogram.
_SMALL_WINDOW, _SMALL_WINDOW_BOX = 32, 125
_BYTES_AT_ONCE = 2**16
# A node's children are summed in vectors for a share, but searched one by one for a percentile.
_SHARE_BITS, _SELECTION_BITS = 8, 4


def rank_pixels(frame: NDArray) -> tuple[NDArray, NDArray]:
    """The frame's distinct values in rising order, and each pixel's index in them; -1 for NaN."""
    if frame.dtype.kind == "u" and frame.itemsize <= 2:
        present = np.bincount(frame.ravel()) > 0
        ranks = (np.cumsum(present) - 1)[frame]
        return np.flatnonzero(present).astype(frame.dtype), ranks
    levels, ranks = np.unique(frame, return_inverse=True)
    ranks[frame != frame] = _MISSING
    return levels, ranks


def local_percentile(frame: NDArray, element: Element, percentile: float) -> NDArray:
    """The percentile under the element. A pixel whose window is empty keeps its value."""
    if element.mask.size <= _SMALL_WINDOW_BOX and element.mask.sum() <= _SMALL_WINDOW:
        return _by_sorting_network(frame, element, percentile)
    levels, ranks = rank_pixels(frame)
    chosen = _slide(ranks, len(levels), element, percentile, ranks.astype(np.float64))
    # NaN sorts last, which is where the missing rank points.
    return levels[chosen.astype(np.intp)]


def local_share(frame: NDArray, element: Element) -> NDArray:
    """The share of the pixels under the element that are no brighter than the one at its origin."""
    levels, ranks = rank_pixels(frame)
    return _slide(ranks, len(levels), element, -1, np.full(frame.shape, np.nan))


def _by_sorting_network(frame: NDArray, element: Element, percentile: float) -> NDArray:
    """Sort shifted copies of the frame against each other, with absent pixels sorting last."""
    margins = [(far, far) for far in element.reach]
    padded = np.pad(frame, margins)
    present = np.pad(frame == frame, margins).ravel()
    values = np.where(present, padded.ravel(), value_range(frame.dtype)[1])
    strides = np.cumprod([1, *padded.shape[:0:-1]])[::-1]
    shifts, first = element.offsets @ strides, int(strides @ element.reach)
    pairs = list(_comparisons(len(shifts)))
    positions = np.array([min(int(n * percentile / 100), n - 1) for n in range(len(shifts) + 1)])
    length = _BYTES_AT_ONCE // frame.itemsize
    starts = range(first, values.size - first, length)
    out = padded.ravel()

    def band(begin: int, end: int) -> None:
        for start in starts[begin:end]:
            stop = min(start + length, starts.stop)
            rows = [values[start + shift : stop + shift] for shift in shifts]
            for a, b in pairs:
                rows[a], rows[b] = np.minimum(rows[a], rows[b]), np.maximum(rows[a], rows[b])
            counts = np.sum([present[start + s : stop + s] for s in shifts], 0, np.uint8)
            counts *= present[start:stop]
            for count in range(max(counts.min(), 1), counts.max() + 1):
                np.copyto(out[start:stop], rows[positions[count]], where=counts == count)

    in_bands(band, len(starts), 4 * values.nbytes * len(pairs))
    inside = tuple(slice(far, far + n) for far, n in zip(element.reach, frame.shape, strict=True))
    return np.ascontiguousarray(out.reshape(padded.shape)[inside])


def _comparisons(count: int) -> Iterator[tuple[int, int]]:
    """The pairs of Batcher's odd-even merge sort."""
    for stage in range((count - 1).bit_length()):
        merged = 2 << stage
        for gap in (1 << power for power in range(stage, -1, -1)):
            for block in range(gap % (1 << stage), count - gap, 2 * gap):
                for low in range(block, min(block + gap, count - gap)):
                    if low // merged == (low + gap) // merged:
                        yield low, low + gap


def _slide(
    ranks: NDArray, levels: int, element: Element, percentile: float, out: NDArray
) -> NDArray:
    target, padded = as_volume(out), with_padded_rows(ranks, index_dtype(levels))
    bits = _SHARE_BITS if percentile < 0 else _SELECTION_BITS
    runs, layout = _runs(element, ranks.shape), tree_layout(levels, bits)
    # A float image has nearly as many levels as pixels, so bands hand their empty trees on.
    spare: queue.SimpleQueue[NDArray] = queue.SimpleQueue()

    def band(start: int, stop: int) -> None:
        try:
            counts = spare.get_nowait()
        except queue.Empty:
            counts = np.zeros(layout[-1], np.int64)
        scratch = np.empty((5, len(runs)), np.intp)
        slide_histogram(
            padded.ravel(), runs, layout, bits, counts, scratch, float(percentile), target,
            start, stop,
        )  # fmt: skip
        spare.put(counts)

    rows = target.shape[0] * target.shape[1]
    in_bands(band, rows, 10 * ranks.size * (len(runs) + 4) * len(layout))
    return out


def _runs(element: Element, shape: tuple[int, ...]) -> NDArray:
    """(dz, dy, first dx, last dx) of the element's runs, as far as they can meet the frame."""
    near = [slice(max(o - n + 1, 0), o + n) for o, n in zip(element.origin, shape, strict=True)]
    origin = [0] * (3 - len(shape)) + [
        o - part.start for o, part in zip(element.origin, near, strict=True)
    ]
    mask = as_volume(element.mask[tuple(near)])
    edges = np.argwhere(np.diff(mask, prepend=False, append=False)) - origin
    return np.ascontiguousarray(np.column_stack([edges[::2], edges[1::2, 2] - 1]))
