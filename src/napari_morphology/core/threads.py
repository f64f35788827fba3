"""The one thread pool. Kernels release the GIL and run on it in bands."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from napari_morphology.core.checks import whole_number
from napari_morphology.core.progress import portion, report, steps, tracking

__all__ = ["get_threads", "set_threads"]

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_THREADS = 1024
# In bytes touched. Less work than the first is not worth waking a thread for, and more than the
# second in one band would keep Cancel waiting.
_SMALLEST_BAND = 12_000_000
_LARGEST_BAND = 400_000_000


def _available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


_count = _available_cores()
_pool: ThreadPoolExecutor
_serial: ContextVar[bool] = ContextVar("serial", default=False)


def _new_pool() -> None:
    global _pool
    # It starts threads only as they are needed, so this bound costs nothing.
    _pool = ThreadPoolExecutor(_MAX_THREADS, thread_name_prefix="morphology")


_new_pool()
if hasattr(os, "register_at_fork"):
    # A forked child inherits the pool but none of its threads.
    os.register_at_fork(after_in_child=_new_pool)


def set_threads(count: int | None = None) -> None:
    """Set how many threads an operation uses. Results do not depend on it.

    Parameters
    ----------
    count : int, optional
        By default, one for each core that this process may use.
    """
    global _count
    _count = _available_cores() if count is None else whole_number("count", count, 1, _MAX_THREADS)


def get_threads() -> int:
    """How many threads an operation uses."""
    return _count


@contextmanager
def single_threaded() -> Iterator[None]:
    """Keep the enclosed work on the calling thread, because its caller is parallel already."""
    token = _serial.set(True)
    try:
        yield
    finally:
        _serial.reset(token)


class _Abandoned(BaseException):
    """Stops a helper thread once another thread has failed or been canceled."""


def parallel_map(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Call a function on each item, on the pool and on this thread, with progress.

    Only this thread calls the progress callback. When anything raises, the other threads stop at
    their next step, and none is still running when the error leaves here.
    """
    helpers = 0 if _serial.get() else min(_count, len(items)) - 1
    if helpers <= 0:
        return [function(item) for item in steps(items)]
    results: list[Any] = [None] * len(items)
    waiting = iter(range(len(items)))
    failed = threading.Event()

    def work() -> None:
        try:
            with single_threaded():
                for index in waiting:
                    with portion(index / len(items), (index + 1) / len(items)):
                        results[index] = function(items[index])
        except BaseException:
            failed.set()
            raise

    def stop_if_failed(_done: int, _total: int) -> None:
        if failed.is_set():
            raise _Abandoned

    def help_out() -> None:
        with suppress(_Abandoned), tracking(stop_if_failed):
            work()

    futures = [_pool.submit(help_out) for _ in range(helpers)]
    try:
        work()
    finally:
        errors = [future.exception() for future in futures if not future.cancel()]
    for error in errors:
        if error is not None:
            raise error
    return results


def in_bands(function: Callable[[int, int], Result], count: int, cost: float) -> list[Result]:
    """Call `function(start, stop)` on bands that cover `range(count)`, in parallel.

    `cost` is roughly how many bytes the whole job reads; for scalar code, count about 30 for each
    pixel visit. The bands depend on the thread count, so the result must not depend on them.
    """
    threads = 1 if _serial.get() else _count
    shared = 1 if threads == 1 else min(2 * threads, int(cost // _SMALLEST_BAND))
    if shared > threads:
        shared -= shared % threads
    bands = max(1, min(count, max(shared, int(cost // _LARGEST_BAND))))
    if bands == 1:
        report()
        return [function(0, count)]
    edges = [count * band // bands for band in range(bands + 1)]
    return parallel_map(lambda band: function(edges[band], edges[band + 1]), range(bands))
