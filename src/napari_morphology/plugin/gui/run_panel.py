"""The foot of every widget: Run, progress, Cancel, and a line that says what happened."""

import logging
from collections.abc import Callable
from typing import Any

from magicgui.widgets import Container, ProgressBar, PushButton
from psygnal import Signal
from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QWidget

from napari_morphology.core.progress import Progress
from napari_morphology.plugin.gui.job import Job, is_compiling
from napari_morphology.plugin.gui.rows import text_label

# What to do in the background, and what to do with its result on the GUI thread. The latter
# returns a sentence for the user.
Task = tuple[Callable[[Progress], Any], Callable[[Any], str]]

_POLL_MS = 40
_ERROR_STYLE = "color: #e5533d;"


def explain(error: Exception) -> str:
    """An error in plain words. One that is not the user's also goes to the log."""
    if isinstance(error, MemoryError):
        return "There is not enough memory for this; crop the image or bin it first."
    if isinstance(error, ValueError | TypeError | OSError):
        return str(error).partition("\n")[0]
    logging.getLogger("napari_morphology").error("Unexpected error", exc_info=error)
    return f"Unexpected {type(error).__name__}: {str(error).partition(chr(10))[0]}"


class RunPanel(Container):
    """Runs the task that `make_task` returns; that may raise to refuse."""

    succeeded = Signal()

    def __init__(self, make_task: Callable[[], Task], text: str = "Run") -> None:
        self.run_button = PushButton(text=text)
        self.cancel_button = PushButton(text="Cancel", visible=False)
        self.bar = ProgressBar(max=1000, visible=False)
        self.status = text_label()
        super().__init__(
            widgets=[self.run_button, self.bar, self.cancel_button, self.status], labels=False
        )
        self.margins = (0, 0, 0, 0)
        self._make_task = make_task
        self._running: tuple[Job, Callable[[Any], str]] | None = None
        self._window: Any = None
        self._timer = QTimer(self.native)
        self._timer.timeout.connect(self._poll)
        self.run_button.clicked.connect(self.run)
        self.cancel_button.clicked.connect(self.cancel)

    @property
    def busy(self) -> bool:
        return self._running is not None

    def say(self, message: str, error: bool = False) -> None:
        self.status.value = message
        self.status.native.setStyleSheet(_ERROR_STYLE if error else "")

    def run(self) -> None:
        if self.busy:
            return
        try:
            work, done = self._make_task()
        except Exception as error:
            self.say(explain(error), error=True)
            return
        job = Job(work)
        self._timer.destroyed.connect(job.cancel)
        self._window = self.native.window()
        self._set_running((job, done))
        self.say("Working…")

    def cancel(self) -> None:
        if self._running is not None:
            self._running[0].cancel()
            self._set_running(None)
            self.say("Canceled.")

    def _set_running(self, running: tuple[Job, Callable[[Any], str]] | None) -> None:
        if self._running is not None:
            self._timer.destroyed.disconnect(self._running[0].cancel)
        self._running = running
        self.bar.value = 0
        self.run_button.enabled = not self.busy
        self.bar.visible = self.cancel_button.visible = self.busy
        if self.busy:
            self._timer.start(_POLL_MS)
        else:
            self._timer.stop()

    def _poll(self) -> None:
        if self._running is None:
            return
        job, done = self._running
        window = self.native.window()
        if window is not self._window and window.parent() is None and not window.isVisible():
            self.cancel()  # The dock was closed.
        elif job.finished:
            self._set_running(None)
            try:
                if job.error is not None:
                    raise job.error
                self.say(done(job.result))
                self.succeeded.emit()
            except Exception as error:
                self.say(explain(error), error=True)
        else:
            self.bar.value = int(1000 * job.fraction)
            first_time = "Compiling for this type of image. That happens only the first time…"
            self.say(first_time if is_compiling() else "Working…")


class QuietPanel(RunPanel):
    """It is never shown, speaks through `tell`, and ends its work when its owner is closed."""

    def __init__(
        self, make_task: Callable[[], Task], owner: QWidget, tell: Callable[[str], None]
    ) -> None:
        super().__init__(make_task)
        self._tell = tell
        self.native.setParent(owner)
        self.native.hide()

    def say(self, message: str, error: bool = False) -> None:
        self._tell(f"{message} {self.bar.value / self.bar.max:.0%}" if self.busy else message)
