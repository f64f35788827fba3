"""The widgets that napari docks."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from weakref import ref

from magicgui.widgets import Container, Widget
from napari.layers import Layer
from qtpy.QtCore import QSize, Qt
from qtpy.QtWidgets import QFrame, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from napari_morphology.chunked.viewing import ready_to_show
from napari_morphology.core.catalog import Family, Operation, find_operation
from napari_morphology.core.lazy import finest_level, is_lazy
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.plugin.docks.form import Form
from napari_morphology.plugin.docks.preview import Preview
from napari_morphology.plugin.docks.safe_removal import guard_removals
from napari_morphology.plugin.docks.saving import SavePanel
from napari_morphology.plugin.docks.tabs import join_tabs
from napari_morphology.plugin.gui.rows import text_label
from napari_morphology.plugin.gui.run_panel import RunPanel, Task
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.label_versions import label_notice
from napari_morphology.plugin.model.layers import is_rgb
from napari_morphology.plugin.presenters import display, finish

DOCK_WIDTH = 300
_COLORS_APART = "Red, green and blue are processed one by one. For one result, use “{}” first."


class _Scroller(QScrollArea):
    """Scrolls up and down only, and asks for the height of its content."""

    def sizeHint(self) -> QSize:
        return QSize(self.minimumSizeHint().width(), self.widget().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        width = (
            self.widget().minimumSizeHint().width() + self.verticalScrollBar().sizeHint().width()
        )
        return QSize(max(width, DOCK_WIDTH), 80)


class DockWidget(Container):
    """An explanation and controls that scroll, above a Run panel that stays in view."""

    def __init__(self, viewer: Any, summary: str, run_text: str = "Run") -> None:
        super().__init__(labels=False)
        self.viewer = viewer
        guard_removals(self.viewer)
        join_tabs(self.native)
        self.panel = RunPanel(self.task, run_text)
        self.saver = SavePanel(viewer, self._to_save)
        self._lazy_results: list[ref[Layer]] = []
        self._parts: list[Widget] = []
        content = QWidget()
        self._column = QVBoxLayout(content)
        self._column.setContentsMargins(0, 0, 4, 0)
        self._column.addStretch()
        scroller = _Scroller(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(content)
        self.append(self.panel)
        self.native.layout().addWidget(self.saver.native)
        self.saver.native.hide()
        self.native.layout().insertWidget(0, scroller, stretch=1)
        self.native.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.summary = text_label(summary)
        self.add_part(self.summary)

    @property
    def busy(self) -> bool:
        """Whether closing the widget would cancel some work."""
        return self.panel.busy or self.saver.busy

    def add_part(self, part: Widget) -> None:
        """Add a widget at the end of the scrolling column."""
        self._parts.append(part)
        self._column.insertWidget(self._column.count() - 1, part.native)

    def add_preview(self, form: Form, make_call: Callable[[], Call]) -> None:
        """Offer a live preview, which follows the form and ends when Run has given a result."""
        self.preview = Preview(self.viewer, make_call)
        self.panel.insert(0, self.preview)
        form.edited.connect(self.preview.request)
        self.panel.succeeded.connect(self.preview.stop)

    def task(self) -> Task:
        """What Run does."""
        raise TypeError(f"{type(self).__name__} has nothing to run.")

    def present(self, made: Any) -> str:
        """Show a finished result, and offer to save what is not computed yet."""
        layers = [x for x in (made if isinstance(made, list) else [made]) if isinstance(x, Layer)]
        if not self.saver.busy:
            self._lazy_results = [
                ref(layer) for layer in layers if is_lazy(finest_level(layer.data))
            ]
            self.saver.native.setVisible(bool(self._lazy_results))
        return display(made, self.viewer)

    def _to_save(self) -> Layer | None:
        """Of a result with several layers, the one that is selected."""
        layers, active = (
            [each() for each in self._lazy_results],
            self.viewer.layers.selection.active,
        )
        return active if active is not None and active in layers else next(iter(layers), None)


class OperationWidget(DockWidget):
    """The widget of a catalog operation."""

    def __init__(self, viewer: Any, operation: Operation) -> None:
        super().__init__(viewer, operation.summary)
        self.form = Form(operation, self.viewer)
        self.add_part(self.form)
        if operation.gives not in (Kind.TABLE, Kind.OTHER):
            self.add_preview(self.form, self.form.call)
        self.notice = text_label()
        self.add_part(self.notice)
        self._noticed: Any = None
        self.form.edited.connect(self._explain_layer)
        self._explain_layer()

    def _explain_layer(self) -> None:
        if self.form.target is self._noticed:
            return
        self._noticed = self.form.target
        operation, layer = self.form.operation, self.form.target.layer
        if is_rgb(layer) and operation.family is Family.SEGMENTATION:
            self.notice.value = _COLORS_APART.format(find_operation("to_gray").title)
        else:
            self.notice.value = label_notice(operation, layer)

    def task(self) -> Task:
        call = self.form.call()
        source = call.channels[0] if call.channels else self.form.source.value()

        def work(progress: Progress) -> Any:
            with tracking(progress):
                return ready_to_show(call.compute())

        def show(result: Any) -> str:
            # The layer may have been calibrated or moved meanwhile.
            return self.present(finish(result, replace(call, geometry=Geometry.of(source))))

        return work, show
