"""A spectrum for each labeled object."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array, for_kernel, read_only
from napari_morphology.core.catalog import Family, operation, whole_frame
from napari_morphology.core.checks import require_memory
from napari_morphology.core.labels import as_labels, compact
from napari_morphology.core.parameters import Image, Kind, Labels
from napari_morphology.core.progress import portion, steps
from napari_morphology.core.threads import parallel_map
from napari_morphology.granulometry.families import ElementFamily
from napari_morphology.granulometry.ground import Ground
from napari_morphology.granulometry.measure import (
    HALVES,
    MaxSize,
    Polarity,
    SpectrumOptions,
    spectrum_of,
)
from napari_morphology.granulometry.pattern import ByOpenings, FrameBorder
from napari_morphology.granulometry.sieve import sieve
from napari_morphology.granulometry.specimen import Index, Specimen, frame_edge
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.granulometry.sums import exact_sums
from napari_morphology.granulometry.tables import bin_columns, position_columns, spectra_table
from napari_morphology.kernels.spectra import cut_runs, sum_runs

if TYPE_CHECKING:
    import pandas as pd

# Where the table keeps what its rows' spectra share, in its `attrs`.
_LAYOUT = "_napari_morphology"
_RUNS_PER_PART = 40_000
_MOST_PARTS = 16


@dataclass(frozen=True)
class _Objects:
    """The labels of a frame, with their pixel counts, and their curves as rows."""

    index: Index
    ids: NDArray
    pixels: NDArray
    curves: NDArray


def label_numbers(labels: NDArray) -> NDArray:
    """Labels as the integers that the table shows. NaN is background, and a mask of 0.5 is 1."""
    if labels.dtype.kind != "f":
        return labels
    numbers = np.nan_to_num(labels)
    whole = (np.rint(numbers) == numbers) & (np.abs(numbers) < np.float64(2**63))
    return np.where(whole, numbers, 1).astype(np.int64)


def _runs(ids: NDArray, left_out: NDArray) -> tuple[NDArray, NDArray]:
    """The runs (start, length, owner) of the labels in a flattened frame, and each owner's ID."""
    flat = ids.reshape(-1)
    starts = np.r_[0, np.flatnonzero(flat[1:] != flat[:-1]) + 1]
    lengths = np.diff(starts, append=len(flat))
    indices, table = compact(flat[starts])
    used = np.zeros(len(table), bool)
    used[indices] = True
    used = np.flatnonzero(used & (table != 0) & ~np.isin(table, left_out))
    used = used[np.argsort(table[used])]
    owners = np.full(len(table), -1)
    owners[used] = np.arange(len(used))
    return cut_runs(starts, lengths, owners[indices]), table[used]


def _measure(
    index: Index, ids: NDArray, cut: NDArray, frame: NDArray, ground: Ground, method: ByOpenings
) -> _Objects:
    runs, table = _runs(ids if ground.valid is None else ids * (ground.valid != 0), cut)
    pixels = np.bincount(runs[:, 2], runs[:, 1], len(table)).astype(np.int64)
    # The parts do not depend on the threads, so neither do sums of floats.
    parts = np.array_split(runs, min(1 + len(runs) // _RUNS_PER_PART, _MOST_PARTS))
    floor = np.array([ground.floor], frame.dtype)

    def volumes(level: NDArray) -> NDArray:
        def add_part(part: NDArray, dtype: type) -> NDArray:
            out: NDArray = np.zeros(len(table), dtype)
            sum_runs(read_only(level).reshape(-1), part, floor, ground.dark, out)
            return out

        def add(dtype: type) -> NDArray:
            with portion(1, 1):
                return np.sum(parallel_map(partial(add_part, dtype=dtype), parts), axis=0)

        return exact_sums(add, frame.dtype, frame.size)

    levels = sieve(frame, method.meshes, ground, method.max_size) if len(table) else [(0, frame)]
    left = {size: volumes(level) for size, level in levels}
    return _Objects(index, table, pixels, np.array([left[size] for size in sorted(left)]).T)


def _stacked(frames: list[_Objects]) -> NDArray:
    length = max(2, max((objects.curves.shape[1] for objects in frames), default=0))
    require_memory(32 * length * sum(len(objects.ids) for objects in frames), "The table")
    held = [o.curves[:, np.arange(length).clip(max=o.curves.shape[1] - 1)] for o in frames]
    return np.concatenate([np.zeros((0, length), np.int64), *held])


@operation(
    "Spectra of objects",
    Family.GRANULOMETRY,
    reach=whole_frame,
    gives=Kind.TABLE,
    keywords=[
        "per cell",
        "granularity",
        "texture of each nucleus",
        "region properties",
        "table",
        "measure objects",
    ],
)
def object_spectra(
    image: Image,
    labels: Labels,
    *,
    element: ElementFamily = "disk",
    max_size: MaxSize = None,
    polarity: Polarity = "bright",
    border: FrameBorder = "ignore",
    **options: Unpack[SpectrumOptions],
) -> "pd.DataFrame":
    """Measure how wide the structures are within each labeled object, such as spots in each cell.

    The whole image is sieved once, as by `pattern_spectrum`, and what each size takes is added up
    for each label. So the labels do not cut the structures: one that spans two counts in both, at
    its full width.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    labels : array
        The objects, with 0 as background. One frame's labels may serve all frames and channels. A
        mask is one object, so `label` it first.
    element : str or Element
        The shape of the sieve's holes, as in `pattern_spectrum`.
    max_size : int, optional
        The last bin, as a radius in pixels. What is larger goes into the remainder.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.
    border : {"ignore", "floor"}
        Whether a structure cut by the frame may go on outside, or ends there.

    Returns
    -------
    DataFrame
        A row for each label in each frame. The columns are `label`; the frame's index along each
        time or channel axis that is longer than 1, such as `axis_0`; `pixels`, the number that
        were measured; with `spacing`, their `area` or `volume`; the `SpectrumParameters` and their
        `unit`; `remainder` and `remainder_share`; for both polarities `bright_remainder` and
        `dark_remainder`; and the bins, which are named by their size, as `width_3` or
        `dark_width_3`.
    """
    array, regions = as_array(image), as_labels(labels)
    method = ByOpenings.of(array, element, max_size, border, options)
    specimen = Specimen(array, method.space, {**options, "cut_objects": "keep"}, method.framed)
    label_frames = specimen.frames_of(specimen.spread(regions, "labels"))

    def measure(index: Index, frame: NDArray, ground: Ground) -> _Objects:
        ids = label_numbers(for_kernel(label_frames[index]))
        cut = ids[:0].ravel()
        if options["cut_objects"] != "keep":
            original = for_kernel(specimen.frames_of(specimen.image)[index])
            with portion(0, 0):
                cut = np.unique(ids[frame_edge(original, options["cut_objects"])])
        return _measure(index, ids, cut, frame, ground, method)

    halves = {dark: specimen.each(measure, dark, 16) for dark in steps(HALVES[polarity])}
    frames = next(iter(halves.values()))
    counts = [len(objects.ids) for objects in frames]
    positions = {
        axis: np.repeat([objects.index[place] for objects in frames], counts).astype(np.int64)
        for place, axis in enumerate(specimen.frame_axes)
        if specimen.counts[place] > 1
    }
    nothing = [np.zeros(0, np.int64)]
    ids = np.concatenate([objects.ids for objects in frames] or nothing)
    keys = {
        "label": ids if ids.dtype == np.uint64 else ids.astype(np.int64),
        **position_columns(positions),
        "pixels": np.concatenate([objects.pixels for objects in frames] or nothing),
    }
    if options["spacing"] is not None:
        keys[method.space.measure] = keys["pixels"] * math.prod(method.space.spacing)
    curves = {dark: _stacked(half) for dark, half in halves.items()}
    spectrum = spectrum_of(curves, {0: len(ids)}, method, polarity, options)
    table = spectra_table(spectrum, keys)
    table.attrs[_LAYOUT] = {
        "bins": spectrum.bins.tolist(),
        "sizes": spectrum.sizes.tolist(),
        "unit": spectrum.unit,
        "settings": dict(spectrum.settings),
    }
    return table


def spectrum_in_row(table: "pd.DataFrame", row: int) -> Spectrum:
    """The spectrum at a position in a table of `object_spectra`."""
    layout = table.attrs[_LAYOUT]
    empty = Spectrum(values=np.zeros(len(layout["bins"])), **layout)
    values = table[bin_columns(empty)].iloc[row].to_numpy()
    polarity = empty.settings["polarity"]
    columns = {f"{polarity}_remainder": "remainder"}
    if polarity == "both":
        columns = {name: name for name in ("bright_remainder", "dark_remainder")}
    remainders = {name: table[column].to_numpy().item(row) for name, column in columns.items()}
    return replace(empty, values=values, **remainders)
