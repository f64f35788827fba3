"""Work on a background thread, which the GUI looks in on."""

import threading
from collections.abc import Callable
from typing import Any

from numba.core import event

from napari_morphology.core.progress import Progress


class _Canceled(BaseException):
    pass


class _CompileWatch(event.Listener):
    """Counts the compilations under way. Loading a kernel from the cache is not one."""

    active = 0

    def on_start(self, _event: Any) -> None:
        self.active += 1

    def on_end(self, _event: Any) -> None:
        self.active -= 1


_compilations = _CompileWatch()
event.register("numba:compile", _compilations)


def is_compiling() -> bool:
    return _compilations.active > 0


class Job:
    """Starts `work(progress)` at once. It touches no Qt object, so it can outlive its widget."""

    def __init__(self, work: Callable[[Progress], Any]) -> None:
        self.fraction = 0.0
        self.result: Any = None
        self.error: Exception | None = None
        self._canceled = False
        self._thread = threading.Thread(target=self._run, args=(work,), name="morphology-job")
        self._thread.start()

    @property
    def finished(self) -> bool:
        return not self._thread.is_alive()

    def cancel(self) -> None:
        """Stop the work at its next report of progress."""
        self._canceled = True

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self.result = work(self._report)
        except _Canceled:
            pass
        except Exception as error:
            self.error = error

    def _report(self, done: int, total: int) -> None:
        # Python waits for this thread when it exits, and by then the main thread has ended.
        if self._canceled or not threading.main_thread().is_alive():
            raise _Canceled
        self.fraction = done / (total or 1)
