"""The docked table with a spectrum in each row: of an object, or of a frame."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from napari.layers import Labels
from numpy.typing import NDArray
from qtpy.QtCore import Qt
from qtpy.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QSplitter,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from napari_morphology.core.arrays import for_kernel
from napari_morphology.core.checks import require_memory
from napari_morphology.core.labels import compact
from napari_morphology.core.progress import Progress, steps, tracking
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.granulometry.tables import axis_of, bin_columns
from napari_morphology.plugin.gui.rows import text_label
from napari_morphology.plugin.gui.run_panel import QuietPanel, Task
from napari_morphology.plugin.gui.save_dialog import ask_and_save
from napari_morphology.plugin.model.geometry import Geometry
from napari_morphology.plugin.model.layers import is_name, layer_data
from napari_morphology.plugin.model.spectrum_link import Link
from napari_morphology.plugin.views.size_highlight import SizeHighlight
from napari_morphology.plugin.views.spectrum_canvas import DRAG_HINT, SpectrumCanvas
from napari_morphology.plugin.views.table_model import TableModel, compact_rows
from napari_morphology.plugin.views.themed_canvas import docked
from napari_morphology.workflow.output import write_csv
from napari_morphology.workflow.study_plot import parameter_title

DOCK_NAME = "Table of spectra"
_MOST_OVERLAID = 8


class SpectrumTable(QWidget):
    """A sortable table beside the plot of its selected rows, which the viewer follows."""

    def __init__(self, viewer: Any) -> None:
        super().__init__()
        self._viewer = viewer
        self._link: Link | None = None
        self._labels: Labels | None = None
        self.model = TableModel(pd.DataFrame())
        self.view = QTableView(selectionBehavior=QTableView.SelectionBehavior.SelectRows)
        self.canvas = SpectrumCanvas(viewer, "Select a row to see its spectrum.")
        self.alone = QCheckBox("Selected label only")
        self.column = QComboBox(minimumWidth=170)
        self.paint_button = QPushButton("Paint on objects")
        self.save_button = QPushButton("Save CSV…")
        self.message = text_label()
        self.highlight = SizeHighlight(viewer, self, self.say)
        self.painter = QuietPanel(self._paint_task, self, self.say)
        self._lay_out()
        self.paint_button.clicked.connect(self.painter.run)
        self.alone.toggled.connect(self._show_alone)
        self.save_button.clicked.connect(self._ask_where_to_save)
        self.canvas.dragged.connect(self._light_up)
        self.canvas.clicked.connect(self._put_out)
        viewer.layers.events.removed.connect(self._unlink)

    def _lay_out(self) -> None:
        compact_rows(self.view)
        self.view.horizontalHeader().setResizeContentsPrecision(20)
        splitter, toolbar, layout = QSplitter(), QHBoxLayout(), QVBoxLayout(self)
        splitter.addWidget(self.view)
        splitter.addWidget(self.canvas)
        splitter.setSizes([1200, 1000])
        for widget in (self.column, self.paint_button, self.save_button, self.alone):
            toolbar.addWidget(widget)
        toolbar.addWidget(self.message.native, stretch=1)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.addLayout(toolbar)
        layout.addWidget(splitter, stretch=1)

    def fill(
        self, table: pd.DataFrame, spectrum_at: Callable[[int], Spectrum], link: Link | None
    ) -> None:
        """Show a table, given the spectrum of each of its rows."""
        self._spectrum_at = spectrum_at
        self._axes = {name: axis for name in table if (axis := axis_of(name)) is not None}
        self.model = TableModel(table, _titles(table, spectrum_at(0), self._axes, link))
        self._set_link(link)
        self.view.setModel(self.model)
        for place, name in enumerate(table):
            # The headings have the unit.
            self.view.setColumnHidden(place, name == "unit")
        self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.setSortingEnabled(True)
        self.view.resizeColumnsToContents()
        self.view.selectionModel().selectionChanged.connect(self._show_selection)
        self.column.clear()
        for name in table:
            if name not in ("unit", "label", *self._axes):
                self.column.addItem(self.model.title(name), name)
        self.column.setCurrentIndex(self.column.findData("physical_mean"))
        self.canvas.plot([])
        self.say("")

    def say(self, text: str) -> None:
        self.message.value = text

    def save(self, path: str | Path) -> None:
        """Write the rows as CSV, in the order shown."""
        write_csv(self.model.table.iloc[self.model.order], path)

    def _set_link(self, link: Link | None) -> None:
        if self._labels is not None:
            self._labels.events.selected_label.disconnect(self._select_picked_label)
        self._link, self._labels = link, None
        measured = link.call.arguments.get("labels") if link else None
        for layer in self._viewer.layers:
            if isinstance(layer, Labels) and layer_data(layer) is getattr(measured, "data", None):
                self._labels = layer
        if self._labels is not None:
            self._labels.events.selected_label.connect(self._select_picked_label)
            self.alone.setChecked(self._labels.show_selected_label)
        self.alone.setVisible(self._labels is not None)
        for widget in (self.column, self.paint_button):
            widget.setVisible(measured is not None)

    def _show_alone(self, alone: bool) -> None:
        if self._labels is not None:
            self._labels.show_selected_label = alone

    def _unlink(self, event: Any) -> None:
        if self._link is not None and self._link.uses(event.value):
            self._set_link(None)
        elif event.value is self._labels:
            self._set_link(self._link)

    def _selected_rows(self) -> list[int]:
        """The table's rows, with the one that was chosen last at the end."""
        cells = self.view.selectionModel().selectedRows()
        current = self.view.currentIndex().row()
        lines = sorted((cell.row() for cell in cells), key=lambda line: line == current)
        return self.model.order[lines].tolist()

    def _label_in(self, row: int) -> int | None:
        table = self.model.table
        return int(table["label"].iat[row]) if "label" in table else None

    def _position_of(self, row: int) -> dict[int, int]:
        return {axis: int(self.model.table[name].iat[row]) for name, axis in self._axes.items()}

    def _named(self, row: int) -> Spectrum:
        spectrum, label = self._spectrum_at(row), self._label_in(row)
        if label is None:
            return spectrum
        position = list(self._position_of(row).values())
        return replace(spectrum, name=f"label {label} {position or ''}".strip())

    def _show_selection(self) -> None:
        rows = self._selected_rows()[-_MOST_OVERLAID:]
        self.canvas.plot([self._named(row) for row in rows])
        if rows and self._link is not None:
            self.say(DRAG_HINT)
            self._link.go_to(self._viewer, self._position_of(rows[-1]))
            if self._labels is not None:
                with self._labels.events.selected_label.blocker(self._select_picked_label):
                    self._labels.selected_label = self._label_in(rows[-1])

    def _select_picked_label(self) -> None:
        assert self._labels is not None and self._link is not None
        table = self.model.table
        matches = table["label"] == self._labels.selected_label
        position = self._link.position(self._viewer, tuple(self._axes.values()))
        for name, axis in self._axes.items():
            if axis in position:
                matches &= table[name] == position[axis]
        for line in np.flatnonzero(matches.to_numpy()[self.model.order])[:1].tolist():
            self.view.selectRow(line)

    def _light_up(self) -> None:
        for row in self._selected_rows()[-1:]:
            spectrum = self._spectrum_at(row)
            link = self._link and replace(self._link, label=self._label_in(row))
            self.highlight.light(spectrum, link, self.canvas.chosen_bins(spectrum))

    def _put_out(self) -> None:
        self.highlight.put_out()
        self.say("")

    def _paint_task(self) -> Task:
        link, table, column = self._link, self.model.table, self.column.currentData()
        assert link is not None
        title = self.model.title(column)
        name, sliders = f"{link.call.layer.name} {title[0].lower()}{title[1:]}", {}
        position = self._position_of((self._selected_rows() or [0])[-1])
        for key, axis in self._axes.items():
            if (own := link.layer_axis(axis)) is not None:
                sliders[key] = own
            else:
                # Channels without a slider have one map each, so the selected row chooses.
                table = table[table[key] == position[axis]]
                name += f", channel {position[axis]}"

        def work(progress: Progress) -> NDArray:
            with tracking(progress):
                return _painted(link.labels(), table, column, sliders)

        def show(painted: NDArray) -> str:
            known = table[column].dropna().to_numpy(np.float32)
            low, high = (float(known.min()), float(known.max())) if len(known) else (0, 0)
            layer = self._viewer.add_image(
                painted,
                name=name,
                rgb=False,
                colormap="viridis",
                contrast_limits=(low, high) if high > low else (min(low, 0), max(low, 1)),
                **Geometry.of(link.call.layer).keywords(),
            )
            return f"Added the layer “{layer.name}”, from {low:.4g} to {high:.4g}."

        return work, show

    def _ask_where_to_save(self) -> None:
        self.say(ask_and_save(self, "spectra", {"Table (*.csv)": ".csv"}, self.save))


def _titles(
    table: pd.DataFrame, example: Spectrum, axes: dict[str, int], link: Link | None
) -> dict[str, str]:
    titles = {name: parameter_title(name, example) for name in table}
    for name, size in zip(bin_columns(example), example.sizes.tolist(), strict=True):
        titles[name] = f"{'Dark ' * name.startswith('dark_')}{size:.4g} {example.unit}"
    if link is None:
        return titles
    for name, axis in axes.items():
        own = link.layer_axis(axis)
        label = "channel" if own is None else link.call.geometry.axis_labels[own]
        titles[name] = label.capitalize() if is_name(label) else f"Axis {own}"
    return titles


def _painted(labels: NDArray, table: pd.DataFrame, column: str, axes: dict[str, int]) -> NDArray:
    """Each object's value, and NaN elsewhere. `axes` has the axis of each column of positions."""
    require_memory(8 * labels.size, "The map")
    out = np.full(labels.shape, np.nan, np.float32)
    for position, rows in steps(list(table.groupby(list(axes))) if axes else [((), table)]):
        at = dict(zip(axes.values(), position, strict=True))
        index = tuple(at.get(axis, slice(None)) for axis in range(labels.ndim))
        indices, ids = compact(for_kernel(labels[index]))
        values = pd.Series(rows[column].to_numpy(np.float32), rows["label"].to_numpy())
        out[index] = values.reindex(ids).to_numpy()[indices]
    return out


def spectrum_table(viewer: Any) -> SpectrumTable:
    """The viewer's table, docked and shown."""
    return docked(viewer, DOCK_NAME, SpectrumTable)
