"""The docked plot of spectra."""

import operator
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from pathlib import Path
from typing import Any

import numpy as np
from qtpy.QtCore import Qt
from qtpy.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from napari_morphology.core.units import same_unit
from napari_morphology.granulometry.report import hint, readable_parameters
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.gui.rows import text_label
from napari_morphology.plugin.gui.run_panel import explain
from napari_morphology.plugin.gui.save_dialog import ask_and_save
from napari_morphology.plugin.model.spectrum_link import Link
from napari_morphology.plugin.views.size_highlight import SizeHighlight
from napari_morphology.plugin.views.spectrum_canvas import DRAG_HINT, SpectrumCanvas
from napari_morphology.plugin.views.spectrum_table import spectrum_table
from napari_morphology.plugin.views.table_model import compact_rows
from napari_morphology.plugin.views.themed_canvas import docked
from napari_morphology.workflow.output import export_spectra
from napari_morphology.workflow.spectrum_files import load_spectrum, save_spectrum

DOCK_NAME = "Size spectrum"
CURVE, HEAT_MAP = "Granulometric curve", "Heat map of frames"
_VIEWS = {"Spectrum": None, "Cumulative": "cumulative", CURVE: "curve", HEAT_MAP: "heat_map"}
_FORMATS = {
    "Table (*.csv)": ".csv",
    "PNG (*.png)": ".png",
    "SVG (*.svg)": ".svg",
    "PDF (*.pdf)": ".pdf",
}
_SPECTRUM_FILES = "Spectrum (*.json)"


class SpectrumPlot(QWidget):
    """Overlays the ticked spectra of a list, and shows the parameters of the selected one."""

    def __init__(self, viewer: Any) -> None:
        super().__init__()
        self.spectra: list[Spectrum] = []
        self._viewer = viewer
        self._links: dict[Spectrum, Link] = {}
        self._drawn_frames: list[list[int]] = []
        self.canvas = SpectrumCanvas(viewer, "Measure a spectrum, or tick one in the list.")
        self.curve = QComboBox()
        self.curve.addItems(list(_VIEWS))
        self.log = QCheckBox("Log")
        self.follow = QCheckBox("Frame in view", checked=True, visible=False)
        self.follow.setToolTip("Follow the slider, instead of adding up all frames.")
        self.remove_button = QPushButton("Remove")
        self.export_button = QPushButton("Export…")
        self.more_button = QPushButton("More…")
        self.menu = QMenu(self)
        self.list = QListWidget(maximumHeight=54)
        self.table = QTableWidget(0, 2, editTriggers=QTableWidget.EditTrigger.NoEditTriggers)
        self.message = text_label()
        self.highlight = SizeHighlight(viewer, self, self.say)
        self._lay_out()
        self._connect()

    def _connect(self) -> None:
        self.curve.currentIndexChanged.connect(self._redraw)
        self.log.toggled.connect(self._redraw)
        self.follow.toggled.connect(self._redraw)
        self.list.itemChanged.connect(self._tick)
        self.list.currentRowChanged.connect(self._redraw)
        self.remove_button.clicked.connect(self._remove)
        self.export_button.clicked.connect(self._ask_where_to_export)
        self.menu.addAction("Add up the ticked spectra", self._pool)
        self.menu.addAction("Table of frames", self._tabulate_frames)
        self.menu.addAction("Save spectrum…", self._ask_where_to_save)
        self.menu.addAction("Open spectra…", self._ask_what_to_open)
        self.more_button.setMenu(self.menu)
        self.canvas.dragged.connect(self._light_up)
        self.canvas.clicked.connect(self._click)
        self._viewer.dims.events.point.connect(self._follow_slider)
        self._viewer.layers.events.removed.connect(self._unlink)

    def _lay_out(self) -> None:
        self.table.horizontalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(
            0, QHeaderView.ResizeMode.ResizeToContents
        )
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        compact_rows(self.table)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setStyleSheet("QListWidget::item { padding: 0; margin: 0; }")
        self.toolbar, buttons = QHBoxLayout(), QHBoxLayout()
        for widget in (self.curve, self.log, self.follow):
            self.toolbar.addWidget(widget)
        self.toolbar.addStretch()
        for widget in (self.remove_button, self.export_button, self.more_button):
            buttons.addWidget(widget)
        left, right, layout = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        left.addLayout(self.toolbar)
        left.addWidget(self.canvas, stretch=1)
        left.addWidget(self.message.native)
        right.addLayout(buttons)
        for widget in (self.list, self.table):
            widget.setFixedWidth(250)
            right.addWidget(widget)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.addLayout(left, stretch=1)
        layout.addLayout(right)

    @property
    def ax(self) -> Any:
        return self.canvas.ax

    @property
    def shown(self) -> list[Spectrum]:
        ticks = (self.list.item(row).checkState() for row in range(self.list.count()))
        return [
            s for s, tick in zip(self.spectra, ticks, strict=True) if tick == Qt.CheckState.Checked
        ]

    @property
    def selected(self) -> Spectrum | None:
        row = self.list.currentRow()
        return self.spectra[row] if 0 <= row < len(self.spectra) else None

    def add(self, spectrum: Spectrum, link: Link | None = None) -> None:
        """Plot one more spectrum, under a name of its own."""
        taken = {other.name for other in self.spectra}
        name = base = spectrum.name or "spectrum"
        number = 1
        while name in taken:
            number += 1
            name = f"{base} ({number})"
        self.spectra.append(replace(spectrum, name=name))
        if link is not None:
            self._links[self.spectra[-1]] = link
        item = QListWidgetItem(name)
        item.setCheckState(Qt.CheckState.Checked)
        self.list.blockSignals(True)
        self.list.addItem(item)
        self.list.setCurrentItem(item)
        self.list.blockSignals(False)
        self._tick(item)

    def export(self, path: str | Path) -> None:
        """Write what is drawn as CSV, PNG, SVG or PDF, by the path's ending."""
        if not self.shown:
            raise ValueError("Tick a spectrum to export.")
        export_spectra(self._to_draw(), path, **self._style())

    def say(self, text: str) -> None:
        self.message.value = text
        self.message.visible = bool(text)

    def _style(self) -> dict[str, bool]:
        view = _VIEWS[self.curve.currentText()]
        return {"log": self.log.isChecked(), **({view: True} if view else {})}

    def _foremost(self) -> list[Spectrum]:
        """The one drawn spectrum, if any, that a heat map shows and a drag refers to."""
        shown = self.shown
        return [s for s in shown if s is self.selected] or shown[-1:]

    def _frames_in_view(self, spectrum: Spectrum) -> list[int]:
        """The frames at the sliders' position; none if no slider runs over them."""
        rows, link = spectrum._breakdown, self._links.get(spectrum)
        position = link.position(self._viewer, rows.axes) if link and rows else {}
        if rows is None or not position:
            return []
        index = tuple(position.get(axis, slice(None)) for axis in rows.axes)
        try:
            return np.arange(len(rows.values)).reshape(rows.shape)[index].ravel().tolist()
        except IndexError:  # The layer has been given other data.
            return []

    def _in_view(self, spectrum: Spectrum) -> Spectrum:
        rows = self._frames_in_view(spectrum) if self.follow.isChecked() else []
        frames = [spectrum._frame(row) for row in rows] or [spectrum]
        if len(frames) == 1:
            return frames[0]
        return replace(reduce(operator.add, frames), name=f"{spectrum.name} [in view]")

    def _to_draw(self) -> list[Spectrum]:
        if self.curve.currentText() == HEAT_MAP:
            return self._foremost()
        return [self._in_view(spectrum) for spectrum in self.shown]

    def _tick(self, item: QListWidgetItem) -> None:
        """Spectra in different units cannot share the axis, so ticking one unticks those."""
        if item.checkState() == Qt.CheckState.Checked:
            chosen = self.spectra[self.list.row(item)]
            self._untick(
                lambda s: s.quantity != chosen.quantity or not same_unit(s.unit, chosen.unit)
            )
        self._redraw()

    def _untick(self, applies: Callable[[Spectrum], bool]) -> None:
        self.list.blockSignals(True)
        for row, spectrum in enumerate(self.spectra):
            if applies(spectrum):
                self.list.item(row).setCheckState(Qt.CheckState.Unchecked)
        self.list.blockSignals(False)

    def _follow_slider(self) -> None:
        if [self._frames_in_view(spectrum) for spectrum in self.spectra] != self._drawn_frames:
            self._redraw()

    def _redraw(self) -> None:
        self._drawn_frames = [self._frames_in_view(spectrum) for spectrum in self.spectra]
        self.follow.setVisible(any(self._drawn_frames))
        drawn, selected = self._to_draw(), self.selected
        self.canvas.plot(drawn, **self._style())
        if drawn and self.curve.currentText() == HEAT_MAP:
            for row in self._frames_in_view(drawn[0]):
                self.ax.plot(0, row, ">r", transform=self.ax.get_yaxis_transform(), clip_on=False)
        parameters = readable_parameters(self._in_view(selected)) if selected else {}
        self.table.setRowCount(len(parameters))
        for line, texts in enumerate(parameters.items()):
            for column, text in enumerate(texts):
                self.table.setItem(line, column, QTableWidgetItem(text))
        self._advise()

    def _advise(self) -> None:
        selected = self.selected
        caution = hint(self._in_view(selected)) if selected else ""
        self.say(caution or DRAG_HINT * (selected in self._links))

    def _light_up(self) -> None:
        for spectrum in self._foremost():
            bins = self.canvas.chosen_bins(spectrum)
            self.highlight.light(spectrum, self._links.get(spectrum), bins)

    def _click(self, height: float) -> None:
        self.highlight.put_out()
        self._advise()
        for spectrum in self._foremost() if self.curve.currentText() == HEAT_MAP else []:
            rows, link = spectrum._breakdown, self._links.get(spectrum)
            if rows and link:
                row = min(max(round(height), 0), len(rows.values) - 1)
                position = np.array(np.unravel_index(row, rows.shape)).tolist()
                link.go_to(self._viewer, dict(zip(rows.axes, position, strict=True)))

    def _unlink(self, event: Any) -> None:
        """A link would keep a removed layer's pixels in memory."""
        self._links = {s: link for s, link in self._links.items() if not link.uses(event.value)}
        self._follow_slider()

    def _remove(self) -> None:
        if (spectrum := self.selected) is not None:
            self.list.blockSignals(True)
            self.list.takeItem(self.list.currentRow())
            self.list.blockSignals(False)
            self.spectra.remove(spectrum)
            self._links.pop(spectrum, None)
            self._redraw()

    def _pool(self) -> None:
        parts = self.shown
        try:
            if len(parts) < 2:
                raise ValueError("Tick two or more spectra to add up.")
            pooled = reduce(operator.add, parts)
        except ValueError as error:
            self.say(explain(error))
            return
        self._untick(parts.__contains__)
        self.add(replace(pooled, name=f"sum of {len(parts)}"))

    def _tabulate_frames(self) -> None:
        spectrum = self.selected
        if spectrum is None or spectrum._breakdown is None:
            self.say("Select the spectrum of a stack that has time points, channels or planes.")
            return
        table = spectrum_table(self._viewer)
        table.fill(spectrum.frame_table(), spectrum._frame, self._links.get(spectrum))

    def _ask_where_to_export(self) -> None:
        self.say(ask_and_save(self, "spectrum", _FORMATS, self.export))

    def _ask_where_to_save(self) -> None:
        if self.selected is None:
            self.say("Select a spectrum to save.")
            return
        write = partial(save_spectrum, self.selected)
        self.say(ask_and_save(self, "image.spectrum.json", {_SPECTRUM_FILES: ".json"}, write))

    def _ask_what_to_open(self) -> None:
        problems = []
        for name in QFileDialog.getOpenFileNames(self, "Open spectra", "", _SPECTRUM_FILES)[0]:
            try:
                spectrum = load_spectrum(name)
                self.add(replace(spectrum, name=spectrum.name or Path(name).stem))
            except Exception as error:
                problems.append(explain(error))
        if problems:
            self.say(" ".join(problems))


def spectrum_plot(viewer: Any) -> SpectrumPlot:
    """The viewer's plot, docked and shown."""
    return docked(viewer, DOCK_NAME, SpectrumPlot)
