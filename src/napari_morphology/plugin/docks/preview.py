"""The live preview of an operation, on the plane in view."""

from collections.abc import Callable
from typing import Any

from magicgui.widgets import CheckBox, Container
from napari.layers import Image, Labels, Layer
from qtpy.QtCore import QEvent, QObject, QTimer

from napari_morphology.granulometry.report import readable_parameters
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.gui.job import Job, is_compiling
from napari_morphology.plugin.gui.rows import text_label
from napari_morphology.plugin.gui.run_panel import explain
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.model.geometry import pixel_at
from napari_morphology.plugin.model.layers import is_preview, preview_layers
from napari_morphology.plugin.model.plane_call import NoPreviewError, PlaneCall
from napari_morphology.plugin.presenters import finish

_DEBOUNCE_MS = 150
_POLL_MS = 30


class _WhenHidden(QObject):
    """Calls back when a widget is closed or put away, but not when the window is minimized."""

    def __init__(self, widget: Any, callback: Callable[[], None]) -> None:
        super().__init__(widget)
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._check)
        self._callback = callback
        widget.installEventFilter(self)

    def eventFilter(self, _watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Hide and not event.spontaneous():
            # A dock that is only being moved is shown again at once.
            self._later.start(0)
        return False

    def _check(self) -> None:
        if not self.parent().isVisible():
            self._callback()


class Preview(Container):
    """While `box` is ticked, a temporary layer shows the result of `make_call` on one plane.

    Call `request` when the call has changed.
    """

    def __init__(self, viewer: Any, make_call: Callable[[], Call]) -> None:
        self.box = CheckBox(text="Preview", tooltip="Show the result on the plane in view, live.")
        self.note = text_label()
        super().__init__(widgets=[self.box, self.note], labels=False)
        self.margins = (0, 0, 0, 0)
        self.note.visible = False
        self.layers: list[Layer] = []
        self._viewer, self._make_call = viewer, make_call
        self._running: tuple[Job, PlaneCall] | None = None
        self._stale = False
        self._followed: list[Any] = []
        self._debounce = QTimer(self.native, singleShot=True, interval=_DEBOUNCE_MS)
        self._debounce.timeout.connect(self._start)
        self._poller = QTimer(self.native, interval=_POLL_MS)
        self._poller.timeout.connect(self._poll)
        self._ending = QTimer(self.native, singleShot=True)
        self._ending.timeout.connect(self.stop)
        self._hiding = _WhenHidden(self.native, self.stop)
        self.box.changed.connect(self._switch)

    @property
    def busy(self) -> bool:
        return self._running is not None or self._debounce.isActive()

    def request(self) -> None:
        """Drop what is being computed, and start again once the changes have paused."""
        if self.box.value:
            self._abandon()
            self._debounce.start()

    def stop(self) -> None:
        self.box.value = False

    def _switch(self, on: bool) -> None:
        if on:
            self.native.destroyed.connect(self._let_go)
            self._viewer.layers.events.removed.connect(self._notice_removal)
            self.request()
        else:
            self.native.destroyed.disconnect(self._let_go)
            self._debounce.stop()
            self._let_go()
            self._say("")

    def _let_go(self) -> None:
        self._abandon()
        self._follow([])
        self._viewer.layers.events.removed.disconnect(self._notice_removal)
        self._remove_layers()

    def _abandon(self) -> None:
        if self._running is not None:
            self._running[0].cancel()
            self._stale = True

    def _follow(self, events: list[Any]) -> None:
        for event in self._followed:
            event.disconnect(self.request)
        for event in events:
            event.connect(self.request)
        self._followed = events

    def _notice_removal(self, event: Any) -> None:
        if event.value in self.layers:
            self.layers.remove(event.value)
            self._abandon()
            # The list of layers must not be changed from within its own event.
            self._ending.start()

    def _say(self, text: str) -> None:
        self.note.value = text
        self.note.visible = bool(text)

    def _refuse(self, error: Exception) -> None:
        self._remove_layers()
        self._say(explain(error))

    def _start(self) -> None:
        if self._running is not None:
            # One job at a time: the canceled one has yet to reach a point where it can stop.
            self._debounce.start()
            return
        dims = self._viewer.dims.events
        events = [dims.point, dims.order, dims.ndisplay]
        try:
            call = self._make_call()
            if isinstance(call.layer, Labels):
                events.append(call.layer.events.paint)
            plane = self._plane_of(call)
            if plane.windowed:
                events.append(self._viewer.scene.camera.events.center)
        except Exception as error:
            self._refuse(error)
            return
        finally:
            self._follow(events)
        self._running, self._stale = (Job(plane.compute), plane), False
        self._poller.start()

    def _plane_of(self, call: Call) -> PlaneCall:
        dims, layer = self._viewer.dims, call.layer
        if dims.ndisplay == 3 and layer.ndim > 2:
            raise NoPreviewError("The preview shows one plane; switch to the 2D view.")
        # napari lines a layer's axes up with the last ones of the world.
        displayed = [axis - (dims.ndim - layer.ndim) for axis in dims.displayed[-2:]]
        if min(displayed) < 0:
            raise NoPreviewError("The layer is seen from its side; roll the axes back.")
        point = list(dims.point)
        for axis, center in zip(
            dims.displayed[-2:], self._viewer.scene.camera.center[-2:], strict=True
        ):
            point[axis] = center
        return PlaneCall.of(call, pixel_at(layer, point, dims).tolist(), displayed)

    def _poll(self) -> None:
        assert self._running is not None
        job, plane = self._running
        if not job.finished:
            if not self._stale:
                self._say("Compiling, the first time only…" if is_compiling() else "Previewing…")
            return
        self._running = None
        self._poller.stop()
        if self._stale:
            return
        try:
            if job.error is not None:
                raise job.error
            self._say(self._show(job.result, plane) + plane.remark)
        except Exception as error:
            self._refuse(error)

    def _show(self, result: Any, plane: PlaneCall) -> str:
        if isinstance(result, Spectrum):
            first = list(readable_parameters(result).items())[:3]
            values = ", ".join(f"{name.lower()} {value}" for name, value in first)
            return f"{'The part in view alone' if plane.is_cut else 'This image'}: {values}."
        made = finish(result, plane.stand_in())
        layers = made if isinstance(made, list) else [made]
        if [_build(layer) for layer in layers] == [_build(layer) for layer in self.layers]:
            for shown, layer in zip(self.layers, layers, strict=True):
                _update(shown, layer)
        else:
            self._replace_layers(layers)
        return "Run keeps the result."

    def _replace_layers(self, layers: list[Layer]) -> None:
        in_viewer = self._viewer.layers
        self._remove_layers()
        # This ends the preview of any other widget.
        for other in [layer for layer in in_viewer if is_preview(layer)]:
            in_viewer.remove(other)
        selected = set(in_viewer.selection)
        for layer in layers:
            layer.name, layer.metadata = "Preview", {}
            preview_layers.add(layer)
            self.layers.append(self._viewer.add_layer(layer))
        in_viewer.selection = selected

    def _remove_layers(self) -> None:
        layers, self.layers = self.layers, []
        for layer in layers:
            if layer in self._viewer.layers:
                self._viewer.layers.remove(layer)


def _build(layer: Layer) -> Any:
    """What cannot be changed in a layer that is on display."""
    if not isinstance(layer, Image | Labels):
        return layer
    return type(layer), layer.data.shape, layer.dtype, layer.ndim, layer.units


def _update(shown: Layer, new: Layer) -> None:
    shown.data = new.data
    for name in ("scale", "translate", "rotate", "shear", "affine", "colormap"):
        setattr(shown, name, getattr(new, name))
    if isinstance(new, Image):
        shown.contrast_limits_range = new.contrast_limits_range
        shown.contrast_limits = new.contrast_limits
