"""Progress and cancellation, without passing a callback through every function.

The outermost operation installs its `progress` callback with `tracking`. Code below it wraps its
loops in `steps`. Nested loops subdivide the step that they run in, so the count only rises.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

Progress = Callable[[int, int], object]
Item = TypeVar("Item")

_TOTAL = 1000
_UNTRACKED = nullcontext()


@dataclass
class _Tracker:
    callback: Progress
    start: float = 0.0
    width: float = 1.0
    done: int = 0


_tracker: ContextVar[_Tracker | None] = ContextVar("tracker", default=None)


@contextmanager
def tracking(callback: Progress | None) -> Iterator[None]:
    """Send the progress of the enclosed work to `callback`; None keeps the current receiver."""
    if callback is None:
        yield
        return
    if not callable(callback):
        raise TypeError(f"progress must be a function of (done, total), not {callback!r}.")
    token = _tracker.set(_Tracker(callback))
    try:
        callback(0, _TOTAL)
        yield
        callback(_TOTAL, _TOTAL)
    finally:
        _tracker.reset(token)


def report(fraction: float = 0.0) -> None:
    """Say how much of the current step is done. The callback may raise here, to cancel."""
    tracker = _tracker.get()
    if tracker is not None:
        reached = int((tracker.start + tracker.width * fraction) * _TOTAL)
        tracker.done = min(max(tracker.done, reached), _TOTAL)
        tracker.callback(tracker.done, _TOTAL)


def portion(start: float, stop: float) -> AbstractContextManager[None]:
    """Make the enclosed work count as this part, between 0 and 1, of the current step."""
    tracker = _tracker.get()
    return _UNTRACKED if tracker is None else _narrowed(tracker, start, stop)


@contextmanager
def _narrowed(tracker: _Tracker, start: float, stop: float) -> Iterator[None]:
    outer = tracker.start, tracker.width
    tracker.start += tracker.width * start
    tracker.width *= stop - start
    try:
        report()
        yield
    finally:
        tracker.start, tracker.width = outer


def steps(items: Collection[Item]) -> Iterator[Item]:
    """Iterate over items that each take an equal share of the current step."""
    for index, item in enumerate(items):
        with portion(index / len(items), (index + 1) / len(items)):
            yield item
