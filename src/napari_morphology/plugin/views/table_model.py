"""A pandas table as Qt's views see it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from qtpy.QtCore import QAbstractTableModel, Qt
from qtpy.QtWidgets import QTableView

_ROW_HEIGHT = 18


class TableModel(QAbstractTableModel):
    """Read-only and sortable. `order` has the table's row for each line of the view.

    `titles` has the headings of those columns whose names will not do.
    """

    def __init__(self, table: pd.DataFrame, titles: Mapping[str, str] | None = None) -> None:
        super().__init__()
        self._titles = titles or {}
        self.table = table
        self.order = np.arange(len(table))

    def set_table(self, table: pd.DataFrame) -> None:
        self.beginResetModel()
        self.table, self.order = table, np.arange(len(table))
        self.endResetModel()

    def title(self, column: str) -> str:
        return self._titles.get(column, column.replace("_", " "))

    def digits(self, column: str) -> int:
        return 5

    def rowCount(self, _parent: Any = None) -> int:
        return len(self.table)

    def columnCount(self, _parent: Any = None) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Any, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        column = self.table.columns[section]
        if role == Qt.ItemDataRole.ToolTipRole:
            return f"In a saved table: {column}"
        return self.title(column) if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Any, role: int = 0) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        value = self.table.iat[self.order[index.row()], index.column()]
        if isinstance(value, float):
            digits = self.digits(self.table.columns[index.column()])
            return "–" if np.isnan(value) else f"{value:.{digits}g}"
        return str(value)

    def sort(self, column: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        """Sort by value, with missing ones last. Selected rows stay selected."""
        if not 0 <= column < self.columnCount():
            return
        self.layoutAboutToBeChanged.emit()
        held, before = self.persistentIndexList(), self.order
        values = self.table.iloc[:, column].reset_index(drop=True)
        rising = order == Qt.SortOrder.AscendingOrder
        self.order = values.sort_values(ascending=rising, kind="stable").index.to_numpy()
        lines = np.argsort(self.order)
        self.changePersistentIndexList(
            held, [self.index(int(lines[before[cell.row()]]), cell.column()) for cell in held]
        )
        self.layoutChanged.emit()


def compact_rows(view: QTableView) -> None:
    """Low rows without numbers: a dock under the canvas has little height."""
    header = view.verticalHeader()
    header.hide()
    header.setMinimumSectionSize(_ROW_HEIGHT)
    header.setDefaultSectionSize(_ROW_HEIGHT)
