"""A small table that compares some methods, and the layers that go with it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from napari.layers import Layer
from qtpy.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

_TALLEST = 240


class ScoreTable(QTableWidget):
    """Hidden until it is filled, and then as tall as its rows."""

    def __init__(self) -> None:
        super().__init__()
        self.hide()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def fill(self, headings: Sequence[str], rows: Mapping[str, Sequence[str]]) -> None:
        self.setRowCount(0)
        self.setRowCount(len(rows))
        self.setColumnCount(len(headings))
        self.setVerticalHeaderLabels(list(rows))
        self.setHorizontalHeaderLabels(headings)
        for row, texts in enumerate(rows.values()):
            for column, text in enumerate(texts):
                self.setItem(row, column, QTableWidgetItem(text))
        self.resizeRowsToContents()
        height = self.horizontalHeader().sizeHint().height() + self.verticalHeader().length()
        self.setFixedHeight(min(height + 6, _TALLEST))
        self.show()


def remove_results(viewer: Any, results: Iterable[Layer], sources: Sequence[Layer]) -> None:
    """Remove the last comparison's layers, but none that the new one was made from."""
    for layer in results:
        if layer in viewer.layers and layer not in sources:
            viewer.layers.remove(layer)
