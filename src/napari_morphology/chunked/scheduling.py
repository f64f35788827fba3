"""Run tasks on dask's threads or on the user's cluster, with progress and bounded memory."""

import contextvars
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from typing import Any

import dask.threaded
from dask.base import get_scheduler
from dask.highlevelgraph import HighLevelGraph
from dask.utils import parse_bytes

from napari_morphology.core.lazy import in_tile
from napari_morphology.core.memory import free_memory
from napari_morphology.core.progress import report
from napari_morphology.core.threads import get_threads, single_threaded

MEMORY_SETTING = "morphology.memory"
_POLL_SECONDS = 0.2


def _scheduler() -> Any:
    """The function that dask computes with. A worker's task keeps its work to itself."""
    return dask.get if _worker() else get_scheduler() or dask.threaded.get


def current_client() -> Any:
    """The `distributed.Client` that dask would compute on, or None."""
    owner = getattr(_scheduler(), "__self__", None)
    return owner if hasattr(owner, "scheduler_info") else None


def memory_here() -> int:
    """How many bytes this process may take: what is free, or less if the user has said so."""
    free, worker = free_memory(), _worker()
    if worker and worker.memory_manager.memory_limit:
        free = min(free, worker.memory_manager.memory_limit)
    return min(free, parse_bytes(dask.config.get(MEMORY_SETTING, None) or free))


def memory_for_a_task() -> int:
    """How many bytes one task may take: what is free here, or what the smallest worker has."""
    client = current_client()
    workers = client.scheduler_info()["workers"].values() if client else ()
    limits = [worker["memory_limit"] for worker in workers if worker["memory_limit"]]
    return min(limits, default=memory_here())


def run_graph(graph: HighLevelGraph, keys: Sequence[Any]) -> list[Any]:
    """The results of some tasks. The progress callback may raise, which cancels the rest."""
    graph, client = graph.cull(set(keys)), current_client()
    if client is not None:
        futures = client.get(graph, list(keys), sync=False)
        with closing(as_they_finish(client, futures)) as finished:
            results = {index: future.result() for index, future in finished}
        return [results[index] for index in range(len(keys))]
    wanted, done = set(keys), 0

    def after_task(key: Any, *_: Any) -> None:
        nonlocal done
        done += key in wanted
        report(done / len(wanted))

    get, hooks = _scheduler(), [(None, None, None, after_task, None)]
    if get is not dask.threaded.get:
        return list(get(graph, list(keys), callbacks=hooks))
    # Leaving the pool waits for the running tasks, so none goes on writing after a cancel.
    with ThreadPoolExecutor(dask.config.get("num_workers", None) or get_threads()) as pool:
        return list(get(graph, list(keys), callbacks=hooks, pool=pool))


def as_they_finish(client: Any, futures: Sequence[Any]) -> Generator[tuple[int, Any]]:
    """Yield each future with its index as it finishes, and cancel what is left on leaving."""
    from distributed import as_completed

    places = {future.key: index for index, future in enumerate(futures)}
    finished, done = as_completed(futures, loop=client.loop), 0
    try:
        while done < len(futures):
            report(done / len(futures))
            batch = finished.next_batch(block=False)
            for future in batch:
                done += 1
                yield places[future.key], future
            if not batch:
                with finished.thread_condition:
                    finished.thread_condition.wait(_POLL_SECONDS)
    finally:
        client.cancel(list(futures))


class _MemoryGate:
    """Lets as many tasks of this process run at once as fit in its memory, and always one."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._taken = self._room = 0.0

    @contextmanager
    def holding(self, size: float) -> Iterator[None]:
        with self._changed:
            self._changed.wait_for(lambda: not self._taken or self._taken + size <= self._room)
            if not self._taken:
                self._room = memory_here()
            self._taken += int(size)
        try:
            yield
        finally:
            with self._changed:
                self._taken -= int(size)
                self._changed.notify_all()


def _worker() -> Any:
    """The cluster's worker that runs this task, if one does."""
    if "distributed" in sys.modules:
        with suppress(ValueError):
            return sys.modules["distributed"].get_worker()
    return None


_gate = _MemoryGate()


def as_task(work: Callable[[], Any], memory: float) -> Any:
    """Do one tile's work: on this thread only, since dask runs the other tiles on its others."""
    if in_tile.get():
        return work()

    def run() -> Any:
        in_tile.set(True)
        with _gate.holding(memory), single_threaded():
            return work()

    # Dask passes the caller's context on to its threads, and with it the progress bar.
    return contextvars.Context().run(run)
