"""A list with a check box for each item."""

from collections.abc import Sequence
from typing import Any

from magicgui.widgets import Container
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QListWidget, QListWidgetItem

_VISIBLE_ROWS = 5


class CheckList(Container):
    """Named items to tick. They may be dragged into another order, if `movable`."""

    def __init__(self, label: str, movable: bool = False) -> None:
        super().__init__(labels=False, label=label)
        self.margins = (0, 0, 0, 0)
        self._entries: list[Any] = []
        self._view = QListWidget()
        self._view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._view.setMinimumWidth(80)
        if movable:
            self._view.setDragDropMode(QListWidget.DragDropMode.InternalMove)
        self.native.layout().addWidget(self._view)
        self._view.itemChanged.connect(self._announce)
        self._view.model().rowsMoved.connect(self._announce)

    def _announce(self, *_: Any) -> None:
        self.changed.emit(self)

    def entries(self, ticked_only: bool = False) -> list[Any]:
        """In the order shown."""
        items = [self._view.item(row) for row in range(self._view.count())]
        return [
            self._entries[item.data(Qt.ItemDataRole.UserRole)]
            for item in items
            if not ticked_only or item.checkState() == Qt.CheckState.Checked
        ]

    def fill(self, named: Sequence[tuple[str, Any]], ticked: Sequence[Any]) -> None:
        """Replace the items, without a signal."""
        self._view.clear()
        self._entries = [entry for _, entry in named]
        for number, (name, entry) in enumerate(named):
            item = QListWidgetItem(name)
            item.setData(Qt.ItemDataRole.UserRole, number)
            item.setCheckState(
                Qt.CheckState.Checked if entry in ticked else Qt.CheckState.Unchecked
            )
            self._view.addItem(item)
        height = self._view.fontMetrics().height() + 6
        self._view.setFixedHeight(min(max(len(named), 2), _VISIBLE_ROWS) * height + 8)
