"""The first widget: every operation by family, a search, and the chosen one's controls."""

from html import escape
from typing import Any

from qtpy.QtCore import QEvent, Qt
from qtpy.QtWidgets import (
    QApplication,
    QLineEdit,
    QSizePolicy,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from napari_morphology.core.catalog import find_operation
from napari_morphology.plugin.docks.dock_widget import DOCK_WIDTH, OperationWidget
from napari_morphology.plugin.docks.tabs import join_tabs
from napari_morphology.plugin.gui.rows import text_label
from napari_morphology.plugin.search import Entry, all_entries, search
from napari_morphology.plugin.tools import FIRST_TOOL, all_tools, tool

_NAME = Qt.ItemDataRole.UserRole
# In pixels, above the controls: for a few results, and for going through the families.
_SHORT_LIST, _LONG_LIST = 112, 220
_LIST_FRAME = 8
# So many widgets stay alive out of sight, with their settings.
_REMEMBERED = 6
_WELCOME = "Choose an operation, or say what you want to do."


@tool(FIRST_TOOL, "Morphology", None)
class Browser(QWidget):
    """`widget` is that of the chosen operation or tool."""

    def __init__(self, viewer: Any) -> None:
        super().__init__()
        self.viewer = viewer
        self.entries = {entry.name: entry for entry in all_entries() if entry.name != FIRST_TOOL}
        self.widget: Any = None
        self._widgets: dict[str, Any] = {}
        self.query = QLineEdit(clearButtonEnabled=True)
        self.query.setPlaceholderText("Search: remove background, fill holes…")
        self.query.installEventFilter(self)
        self.tree = QTreeWidget(headerHidden=True, indentation=14, expandsOnDoubleClick=False)
        self.tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.tree.setStyleSheet("QTreeView::item { padding: 2px; }")
        self.heading = text_label(_WELCOME)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(4, 4, 4, 0)
        self._column.addWidget(self.query)
        self._column.addWidget(self.tree, stretch=1)
        self._column.addWidget(self.heading.native)
        self.tree.setMinimumWidth(DOCK_WIDTH + 20)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
        self.query.textChanged.connect(self._list)
        self.query.returnPressed.connect(self._choose_best)
        self.tree.currentItemChanged.connect(self._choose_item)
        self.tree.itemClicked.connect(self._fold)
        self._list("")
        join_tabs(self)

    def eventFilter(self, watched: Any, event: Any) -> bool:
        """The arrow keys go through the list while the search box keeps the focus."""
        arrows = (Qt.Key.Key_Down, Qt.Key.Key_Up)
        if event.type() == QEvent.Type.KeyPress and event.key() in arrows:
            QApplication.sendEvent(self.tree, event)
            return True
        return False

    def choose(self, name: str) -> Any:
        """Show the controls of an operation or tool, set to the selected layer, and return them."""
        if self.widget is not None:
            self.widget.native.hide()
        self.widget = self._widgets[name] = self._widgets.pop(name, None) or self._make(name)
        if hasattr(self.widget, "form"):
            self.widget.form.start_from(self.viewer.layers.selection.active)
        self.widget.native.show()
        self.heading.value = self.entries[name].title
        self.heading.native.setStyleSheet("font-weight: bold;")
        rows = self.tree.topLevelItemCount() * self.tree.sizeHintForRow(0) + _LIST_FRAME
        self.tree.setFixedHeight(min(rows, _SHORT_LIST))
        for old in list(self._widgets)[:-_REMEMBERED]:
            if not self._widgets[old].busy:
                self._widgets.pop(old).native.deleteLater()
        return self.widget

    def _make(self, name: str) -> Any:
        if name in (tools := all_tools()):
            widget = tools[name].make(self.viewer)
        else:
            widget = OperationWidget(self.viewer, find_operation(name))
        widget.native.layout().setContentsMargins(0, 0, 0, 4)
        self._column.addWidget(widget.native, stretch=1)
        return widget

    def _list(self, query: str) -> None:
        self.tree.blockSignals(True)
        self.tree.clear()
        if self.widget is not None:
            self.tree.setFixedHeight(_SHORT_LIST if query.strip() else _LONG_LIST)
        self.tree.setRootIsDecorated(not query.strip())
        if query.strip():
            found = search(query, list(self.entries.values()))
            self.tree.addTopLevelItems([_item(entry, explained=True) for entry in found])
            if not found:
                QTreeWidgetItem(self.tree, ["Nothing found. Try other words."])
        else:
            families: dict[str, QTreeWidgetItem] = {}
            for entry in self.entries.values():
                title = entry.family.title if entry.family else "Recipes, batches and files"
                if title not in families:
                    families[title] = QTreeWidgetItem(self.tree, [title])
                families[title].addChild(_item(entry, explained=False))
        self.tree.blockSignals(False)

    def _fold(self, item: QTreeWidgetItem) -> None:
        item.setExpanded(not item.isExpanded())
        if item.childCount() and self.widget is not None:
            self.tree.setFixedHeight(_LONG_LIST)

    def _choose_best(self) -> None:
        if self.tree.currentItem() is None:
            self.tree.setCurrentItem(self.tree.topLevelItem(0))

    def _choose_item(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and item.data(0, _NAME):
            self.choose(item.data(0, _NAME))
            self.tree.scrollToItem(item)


def _item(entry: Entry, explained: bool) -> QTreeWidgetItem:
    # Qt shortens each line of an item on its own.
    item = QTreeWidgetItem([f"{entry.title}\n    {entry.summary}" if explained else entry.title])
    item.setData(0, _NAME, entry.name)
    item.setToolTip(0, f"<p>{escape(entry.summary)}</p>")
    return item
