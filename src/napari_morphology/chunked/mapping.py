"""Call a function on every tile of some arrays: for a lazy array, or for a list of results."""

import bisect
import itertools
import math
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, List, Task, TaskRef
from numpy.typing import DTypeLike, NDArray

from napari_morphology.chunked.scheduling import as_task, run_graph
from napari_morphology.chunked.sources import Computed, from_store, store_of
from napari_morphology.chunked.tiling import Box, Tile, Tiling, extent, unwrapped, working_memory

# Called with a `Tile` and the region of each array. An array of length 1 along an axis serves all
# positions there, and stays so.
TileFunction = Callable[..., Any]
# The label of a result of which any part takes a whole frame, or a whole tile of one.
GLOBAL = "global"


@dataclass(frozen=True)
class ResultAxis:
    """An axis of a result: which one of the image it follows, if any, and its length."""

    follows: int | None
    length: int


class _Work:
    """What the tasks of one mapping share. Arrays without a store come as pieces of chunks."""

    def __init__(self, function: TileFunction, arrays: Sequence[Any], tiling: Tiling) -> None:
        self.function, self.tiling = function, tiling
        self.stores = [store_of(array) for array in arrays]
        self.shapes = [array.shape for array in arrays]
        self.memory = working_memory(tiling.largest_region, arrays[0].dtype)

    def ranges(self, index: int, box: Box) -> list[list[slice]]:
        """What a box needs of one array, along each axis."""
        sides = zip(self.tiling.region(box), self.shapes[index], strict=True)
        return [[slice(0, 1)] if n == 1 else unwrapped(part, n) for part, n in sides]

    def __call__(self, box: Box, pieces: Sequence[Any] = (), extra: Sequence[Any] = ()) -> Any:
        def work() -> Any:
            given = iter(pieces)
            regions = [
                _joined(*next(given)) if store is None else _read(store, self.ranges(index, box))
                for index, store in enumerate(self.stores)
            ]
            return self.function(Tile(box, self.tiling.region(box)), *regions, *extra)

        return as_task(work, self.memory)


def _read(store: Any, ranges: list[list[slice]]) -> NDArray:
    return _joined(ranges, [np.asarray(store[box]) for box in itertools.product(*ranges)])


def _joined(ranges: Sequence[Sequence[slice]], pieces: Sequence[NDArray]) -> NDArray:
    """One array from its pieces in C order, which have the lengths of the ranges."""
    if len(pieces) == 1:
        return pieces[0]
    edges = [[0, *itertools.accumulate(extent(parts))] for parts in ranges]
    out = np.empty([ends[-1] for ends in edges], pieces[0].dtype)
    places = itertools.product(*(itertools.starmap(slice, itertools.pairwise(e)) for e in edges))
    for place, piece in zip(places, pieces, strict=True):
        out[place] = piece
    return out


def _piece(chunk: Any, box: Box) -> NDArray:
    if isinstance(chunk, np.ma.MaskedArray):
        raise TypeError("The image is a masked array; mark its missing pixels as NaN instead.")
    # A view would keep the whole chunk in memory.
    return np.asarray(chunk) if extent(box) == chunk.shape else np.array(chunk[box])


def _in_chunks(parts: Sequence[slice], edges: Sequence[int]) -> Iterator[tuple[int, slice]]:
    """Each chunk along an axis that the ranges meet, with the range inside it."""
    for part in parts:
        first = bisect.bisect_right(edges, part.start) - 1
        for index in range(first, bisect.bisect_left(edges, part.stop)):
            start, stop = edges[index : index + 2]
            yield index, slice(max(part.start, start) - start, min(part.stop, stop) - start)


def _graph(
    work: _Work, arrays: Sequence[Any], name: str, calls: Mapping[Any, tuple[Box, Sequence[Any]]]
) -> HighLevelGraph:
    """A task for each key of `calls`, which has its box and further arguments."""
    shared = f"work-{name}"
    tasks: dict[Any, Any] = {shared: DataNode(shared, work)}
    chunked = {i: array for i, array in enumerate(arrays) if work.stores[i] is None}
    edges = {i: [[0, *itertools.accumulate(c)] for c in a.chunks] for i, a in chunked.items()}
    for key, (box, extra) in calls.items():
        pieces = []
        for index, array in chunked.items():
            met = [list(cut) for cut in map(_in_chunks, work.ranges(index, box), edges[index])]
            references = []
            for cell in itertools.product(*met):
                chunk, inside = zip(*cell, strict=True)
                part = (f"piece-{name}", len(tasks))
                tasks[part] = Task(part, _piece, TaskRef((array.name, *chunk)), inside)
                references.append(TaskRef(part))
            ranges = [[inside for _, inside in cut] for cut in met]
            pieces.append(List(DataNode(None, ranges), List(*references)))
        arguments = box, List(*pieces), DataNode(None, extra)
        tasks[key] = Task(key, _Work.__call__, TaskRef(shared), *arguments)
    return HighLevelGraph.from_collections(name, tasks, list(chunked.values()))


def each_tile(
    function: TileFunction,
    arrays: Sequence[Any],
    tiling: Tiling,
    boxes: Sequence[Box] | None = None,
    extras: Sequence[Sequence[Any]] | None = None,
) -> list[Any]:
    """Compute the function now, on all tiles or on `boxes`, each with its `extras` if given."""
    boxes = tiling.boxes() if boxes is None else boxes
    name = f"tile-{uuid.uuid4().hex}"
    calls = {(name, i): (box, extras[i] if extras else ()) for i, box in enumerate(boxes)}
    return run_graph(_graph(_Work(function, arrays, tiling), arrays, name, calls), list(calls))


@dataclass(frozen=True)
class _Cropped:
    """A function that gives a result for a region, cut down to its tile."""

    function: TileFunction
    axes: Sequence[ResultAxis]
    shape: tuple[int, ...]
    dtype: np.dtype

    def scaled(self, box: Box) -> Box:
        """The part of the result that lies over a box of the image."""

        def along(axis: ResultAxis) -> slice:
            if axis.follows is None:
                return slice(0, axis.length)
            part, length = box[axis.follows], self.shape[axis.follows]
            return slice(part.start * axis.length // length, part.stop * axis.length // length)

        return tuple(map(along, self.axes))

    def __call__(self, tile: Tile, *regions: NDArray) -> NDArray:
        result = self.function(tile, *regions)[self.scaled(tile.core)]
        return result.astype(self.dtype, "C", "safe", copy=tile.box != tile.region)


class _OnDemand(Computed):
    """A local function of stores. Operations in a row then need no arrays between them."""

    def __init__(self, work: _Work, cropped: _Cropped) -> None:
        self._work, self._axes = work, cropped.axes
        self._scaled = cropped.scaled
        self.shape = tuple(axis.length for axis in cropped.axes)
        self.dtype, self.ndim = cropped.dtype, len(self.shape)
        tiling = work.tiling
        self.chunks = tuple(_chunks_along(axis, tiling)[0] for axis in self._axes)
        sides = zip(tiling.halo, tiling.shape, strict=True)
        least = tuple(slice(0, n if far is None else min(max(far, 1), n)) for far, n in sides)
        self.thinnest = extent(cropped.scaled(least))

    def __getitem__(self, key: Any) -> NDArray:
        key = key if isinstance(key, tuple) else (key,)
        key += (slice(None),) * (self.ndim - len(key))
        wanted = [range(n)[part] for part, n in zip(key, self.shape, strict=True)]
        spans = [span if isinstance(span, range) else range(span, span + 1) for span in wanted]
        if not all(spans):
            return np.empty([len(span) for span in wanted if isinstance(span, range)], self.dtype)
        lengths = self._work.tiling.shape
        box = [slice(0, length) for length in lengths]
        for axis, span in zip(self._axes, spans, strict=True):
            if axis.follows is not None and self._work.tiling.halo[axis.follows] is not None:
                factor, ends = axis.length // lengths[axis.follows], (span[0], span[-1])
                box[axis.follows] = slice(min(ends) // factor, max(ends) // factor + 1)
        result = self._work(tuple(box))
        corner = [part.start for part in self._scaled(tuple(box))]
        part = result[tuple(map(_shifted, wanted, corner))]
        return part if part.size == result.size else part.copy()


def _shifted(span: range | int, origin: int) -> slice | int:
    if isinstance(span, int):
        return span - origin
    return slice(
        span.start - origin, span.stop - origin if span.stop >= origin else None, span.step
    )


def map_tiles(
    function: TileFunction,
    arrays: Sequence[Any],
    tiling: Tiling,
    dtype: DTypeLike,
    label: str,
    axes: Sequence[ResultAxis] | None = None,
    anywhere: bool = True,
) -> da.Array:
    """The lazy array of a function that gives a result for each region; halos are cut off.

    `axes` are the result's, if they are not the image's. Unless the function works `anywhere`,
    it is called on the tiling's own tiles only.
    """
    if axes is None:
        axes = [ResultAxis(axis, length) for axis, length in enumerate(tiling.shape)]
    cropped = _Cropped(function, axes, tiling.shape, np.dtype(dtype))
    work = _Work(cropped, arrays, tiling)
    work.memory *= max(1, math.prod(axis.length for axis in axes) / math.prod(tiling.shape))
    chunks = tuple(_chunks_along(axis, tiling) for axis in axes)
    if anywhere and all(store is not None for store in work.stores):
        return from_store(_OnDemand(work, cropped), chunks, label)
    name = f"{label}-{uuid.uuid4().hex}"
    calls = {}
    for index, box in zip(np.ndindex(*map(len, tiling.cuts)), tiling.boxes(), strict=True):
        place = (0 if axis.follows is None else index[axis.follows] for axis in axes)
        calls[name, *place] = box, ()
    meta = np.empty((0,) * len(axes), dtype)
    return da.Array(_graph(work, arrays, name, calls), name, chunks, meta=meta)


def _chunks_along(axis: ResultAxis, tiling: Tiling) -> tuple[int, ...]:
    if axis.follows is None:
        return (axis.length,)
    length = tiling.shape[axis.follows]
    return tuple(size * axis.length // length for size in extent(tiling.cuts[axis.follows]))


def map_values(
    function: Callable[..., NDArray], *arrays: Any, dtype: DTypeLike, label: str = "values"
) -> da.Array:
    """The lazy array of a pointwise function."""
    tiling = Tiling.of(arrays[0], (0,) * arrays[0].ndim)
    return map_tiles(lambda _, *parts: function(*parts), arrays, tiling, dtype, label)


def load(array: Any) -> Any:
    """A lazy array in memory, with progress."""
    if isinstance(array, np.ndarray):
        return array
    out = np.empty(array.shape, array.dtype)
    if out.size:
        tiling = Tiling.of(array, (0,) * array.ndim)
        for box, part in each_tile(lambda tile, part: (tile.box, part), [array], tiling):
            out[box] = part
    return out
