"""Background work for a widget that has no room for a Run panel."""

from collections.abc import Callable

from qtpy.QtWidgets import QWidget

from napari_morphology.plugin.run_panel import RunPanel, Task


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
