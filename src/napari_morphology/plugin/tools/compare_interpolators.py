"""Reduce a layer, enlarge it again by several methods, and rank them."""

from typing import Any

from napari.layers import Layer

from napari_morphology.core.catalog import Family, find_operation
from napari_morphology.core.parameters import Kind
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.docks.form import Form
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.gui.score_table import ScoreTable, remove_results
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.presenters.arrays import result_layer
from napari_morphology.plugin.tools import tool

_COLUMNS = {"psnr": ("PSNR, dB", "{:.2f}"), "overlap": ("Overlap", "{:.3f}")}


@tool("compare_interpolators", "Compare interpolators", Family.INTERPOLATION)
class CompareInterpolatorsWidget(DockWidget):
    """`results` has the layer of each row of the `table`, best first."""

    def __init__(self, viewer: Any) -> None:
        operation = find_operation("compare_interpolators")
        super().__init__(viewer, operation.summary)
        self.form = Form(operation, self.viewer)
        self.add_part(self.form)
        self.results: list[Layer] = []
        self.table = ScoreTable()
        self.table.currentCellChanged.connect(self._show_only)
        self.native.layout().insertWidget(1, self.table)

    def task(self) -> Task:
        call = self.form.call()
        return call.compute, lambda comparison: self._present(comparison, call)

    def _present(self, comparison: Any, call: Call) -> str:
        """The results take the place of the last ones, and lie over their source."""
        remove_results(self.viewer, self.results, [call.layer])
        scores = comparison.scores.sort_values("psnr", ascending=False, kind="stable")
        alike = call.giving(Kind.SAME)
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
        if len(scores) > 1 and scores["psnr"].nunique() == 1:
            return "All methods score the same. If thin objects were lost, reduce by less."
        return f"The closest is {scores.index[0]}. Click a row to see that method's result."

    def _fill_table(self, scores: Any) -> None:
        columns = {name: look for name, look in _COLUMNS.items() if name in scores}
        rows = {
            method: [form.format(row[name]) for name, (_, form) in columns.items()]
            for method, row in scores.iterrows()
        }
        self.table.fill([heading for heading, _ in columns.values()], rows)
        self.table.selectRow(0)

    def _show_only(self, row: int) -> None:
        for index, layer in enumerate(self.results):
            layer.visible = index == row
