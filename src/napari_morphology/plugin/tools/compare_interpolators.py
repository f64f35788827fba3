"""Reduce a layer, enlarge it again by several methods, and rank them."""

from dataclasses import replace
from typing import Any

from napari.layers import Layer
from qtpy.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from napari_morphology.core.catalog import Family, find_operation
from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.docks.form import Form
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.presenters.arrays import result_layer
from napari_morphology.plugin.tools import tool

_COLUMNS = {"psnr": ("PSNR, dB", "{:.2f}"), "overlap": ("Overlap", "{:.3f}")}
_TALLEST_TABLE = 240


@tool("compare_interpolators", "Compare interpolators", Family.INTERPOLATION)
class CompareInterpolatorsWidget(DockWidget):
    """`results` has the layer of each row of the `table`, best first."""

    def __init__(self, napari_viewer: Any) -> None:
        operation = find_operation("compare_interpolators")
        super().__init__(napari_viewer, operation.summary)
        self.form = Form(operation, self.viewer)
        self.add_part(self.form)
        self.results: list[Layer] = []
        self.table = QTableWidget(
            visible=False,
            editTriggers=QTableWidget.EditTrigger.NoEditTriggers,
            selectionBehavior=QTableWidget.SelectionBehavior.SelectRows,
        )
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.currentCellChanged.connect(self._show_only)
        self.native.layout().insertWidget(1, self.table)

    def task(self) -> Task:
        call = self.form.call()
        return call.compute, lambda comparison: self._present(comparison, call)

    def _present(self, comparison: Any, call: Call) -> str:
        """The results take the place of the last ones, and lie over their source."""
        for layer in self.results:
            if layer in self.viewer.layers and layer is not call.layer:
                self.viewer.layers.remove(layer)
        scores = comparison.scores.sort_values("psnr", ascending=False, kind="stable")
        alike = replace(call, operation=replace(call.operation, gives=Kind.SAME))
        self.results = [
            result_layer(
                comparison.results[name], alike, call.geometry, f"{call.layer.name} {name}"
            )
            for name in scores.index
        ]
        for layer in reversed(self.results):
            # No single operation makes this layer, so it has no history to replay.
            layer.metadata.clear()
            self.viewer.add_layer(layer)
        self._fill_table(scores)
        return f"The closest is {scores.index[0]}. Click a row to see that method's result."

    def _fill_table(self, scores: Any) -> None:
        table = self.table
        columns = [name for name in _COLUMNS if name in scores]
        table.setRowCount(0)
        table.setRowCount(len(scores))
        table.setColumnCount(len(columns))
        table.setVerticalHeaderLabels(list(scores.index))
        table.setHorizontalHeaderLabels([_COLUMNS[name][0] for name in columns])
        for column, name in enumerate(columns):
            for row, score in enumerate(scores[name]):
                table.setItem(row, column, QTableWidgetItem(_COLUMNS[name][1].format(score)))
        table.resizeRowsToContents()
        height = table.horizontalHeader().sizeHint().height() + table.verticalHeader().length()
        table.setFixedHeight(min(height + 6, _TALLEST_TABLE))
        table.show()
        table.selectRow(0)

    def _show_only(self, row: int) -> None:
        for index, layer in enumerate(self.results):
            layer.visible = index == row
