"""The docked plot of spectra."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from napari_morphology.granulometry.plotting import draw_spectra
from napari_morphology.granulometry.report import hint, readable_parameters
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.plugin.run_panel import explain, text_label
from napari_morphology.plugin.themed_canvas import ThemedCanvas, docked
from napari_morphology.workflow.output import export_spectra

DOCK_NAME = "Size spectrum"
_FORMATS = {
    "Table (*.csv)": ".csv",
    "PNG (*.png)": ".png",
    "SVG (*.svg)": ".svg",
    "PDF (*.pdf)": ".pdf",
}


class SpectrumPlot(QWidget):
    """Overlays the ticked spectra of a list, and shows the parameters of the selected one."""

    def __init__(self, viewer: Any) -> None:
        super().__init__()
        self.spectra: list[Spectrum] = []
        self.canvas = ThemedCanvas(viewer)
        self.ax = self.canvas.figure.add_subplot()
        self.curve = QComboBox()
        self.curve.addItems(["Spectrum", "Cumulative"])
        self.log = QCheckBox("Log")
        self.remove_button = QPushButton("Remove")
        self.export_button = QPushButton("Export…")
        self.list = QListWidget(maximumHeight=54)
        self.table = QTableWidget(0, 2, editTriggers=QTableWidget.EditTrigger.NoEditTriggers)
        self.message = text_label()
        self._lay_out()
        self.curve.currentIndexChanged.connect(self._redraw)
        self.log.toggled.connect(self._redraw)
        self.list.itemChanged.connect(self._tick)
        self.list.currentRowChanged.connect(self._describe)
        self.remove_button.clicked.connect(self._remove)
        self.export_button.clicked.connect(self._ask_where_to_export)

    def _lay_out(self) -> None:
        self.table.horizontalHeader().hide()
        self.table.horizontalHeader().setSectionResizeMode(
            0, QHeaderView.ResizeMode.ResizeToContents
        )
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setMinimumSectionSize(18)
        self.table.verticalHeader().setDefaultSectionSize(18)
        self.list.setStyleSheet("QListWidget::item { padding: 0; margin: 0; }")
        self.toolbar = QHBoxLayout()
        for widget in (self.curve, self.log):
            self.toolbar.addWidget(widget)
        self.toolbar.addStretch()
        for widget in (self.remove_button, self.export_button):
            self.toolbar.addWidget(widget)
        left, right, layout = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        left.addLayout(self.toolbar)
        left.addWidget(self.canvas, stretch=1)
        left.addWidget(self.message.native)
        for widget in (self.list, self.table):
            widget.setFixedWidth(250)
            right.addWidget(widget)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.addLayout(left, stretch=1)
        layout.addLayout(right)

    @property
    def shown(self) -> list[Spectrum]:
        ticks = (self.list.item(row).checkState() for row in range(self.list.count()))
        return [
            s for s, tick in zip(self.spectra, ticks, strict=True) if tick == Qt.CheckState.Checked
        ]

    def add(self, spectrum: Spectrum) -> None:
        """Plot one more spectrum, under a name of its own."""
        taken = {other.name for other in self.spectra}
        name = base = spectrum.name or "spectrum"
        number = 1
        while name in taken:
            number += 1
            name = f"{base} ({number})"
        self.spectra.append(replace(spectrum, name=name))
        item = QListWidgetItem(name)
        item.setCheckState(Qt.CheckState.Checked)
        self.list.addItem(item)
        self.list.setCurrentItem(item)
        self._tick(item)

    def export(self, path: str | Path) -> None:
        """Write the ticked spectra as CSV, PNG, SVG or PDF, by the path's ending."""
        if not self.shown:
            raise ValueError("Tick a spectrum to export.")
        export_spectra(self.shown, path, **self._style())

    def _style(self) -> dict[str, bool]:
        return {"cumulative": self.curve.currentIndex() == 1, "log": self.log.isChecked()}

    def _tick(self, item: QListWidgetItem) -> None:
        """Spectra in different units cannot share the axis, so ticking one unticks those."""
        if item.checkState() == Qt.CheckState.Checked:
            chosen = self.spectra[self.list.row(item)]
            self.list.blockSignals(True)
            for row, other in enumerate(self.spectra):
                if (other.quantity, other.unit) != (chosen.quantity, chosen.unit):
                    self.list.item(row).setCheckState(Qt.CheckState.Unchecked)
            self.list.blockSignals(False)
        self._redraw()

    def _redraw(self) -> None:
        self.ax.clear()
        if self.shown:
            draw_spectra(self.ax, self.shown, **self._style())
        self.canvas.refresh()

    def _describe(self) -> None:
        row = self.list.currentRow()
        parameters = readable_parameters(self.spectra[row]) if row >= 0 else {}
        self.table.setRowCount(len(parameters))
        for line, texts in enumerate(parameters.items()):
            for column, text in enumerate(texts):
                self.table.setItem(line, column, QTableWidgetItem(text))
        self.say(hint(self.spectra[row]) if row >= 0 else "")

    def say(self, text: str) -> None:
        self.message.value = text
        self.message.visible = bool(text)

    def _remove(self) -> None:
        row = self.list.currentRow()
        if row >= 0:
            self.list.takeItem(row)
            del self.spectra[row]
            self._describe()
            self._redraw()

    def _ask_where_to_export(self) -> None:
        name, chosen = QFileDialog.getSaveFileName(self, "Export", "spectrum", ";;".join(_FORMATS))
        if not name:
            return
        path = Path(name)
        try:
            if path.suffix.lower() not in _FORMATS.values():
                path = path.with_name(path.name + _FORMATS.get(chosen, ".csv"))
                if path.exists():
                    # The dialog asked about the name without its ending only.
                    raise FileExistsError(f"{path.name} exists; choose it by name to replace it.")
            self.export(path)
            self.say(f"Saved {path}")
        except Exception as error:
            self.say(explain(error))


def spectrum_plot(viewer: Any) -> SpectrumPlot:
    """The viewer's plot, docked and shown."""
    return docked(viewer, DOCK_NAME, SpectrumPlot)
