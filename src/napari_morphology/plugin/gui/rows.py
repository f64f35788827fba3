"""Labels, and ways to arrange widgets in a narrow dock."""

from collections.abc import Sequence
from typing import Any

from magicgui.widgets import Container, Label, PushButton, Widget
from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter


def text_label(text: str = "") -> Label:
    """A label that wraps, and never reads a layer's or a file's name as markup."""
    label = Label(value=text)
    label.native.setTextFormat(Qt.TextFormat.PlainText)
    label.native.setWordWrap(True)
    policy = label.native.sizePolicy()
    policy.setHorizontalPolicy(policy.Policy.Ignored)
    policy.setVerticalPolicy(policy.Policy.Preferred)
    label.native.setSizePolicy(policy)
    return label


def side_by_side(*widgets: Widget, label: str) -> Container:
    """Several widgets as one row."""
    row = Container(widgets=widgets, layout="horizontal", labels=False, label=label)
    row.margins = (0, 0, 0, 0)
    return row


def labeled_column(rows: Sequence[Widget]) -> Container:
    """Rows whose labels line up."""
    column: Container = Container()
    # magicgui aligns the labels when a row is added, but not when it is given them at the start.
    column.extend(rows)
    column.margins = (0, 0, 0, 0)
    return column


def narrow(combo: Widget) -> Widget:
    """Keep a long name in a combo box from widening the dock."""
    native = combo.native
    native.setSizeAdjustPolicy(native.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    native.setMinimumContentsLength(8)
    return combo


def small_button(text: str, tooltip: str) -> PushButton:
    button = PushButton(text=text, tooltip=tooltip)
    button.native.setFixedWidth(72)
    return button


def holding(native: Any) -> Container:
    """A Qt widget as one of magicgui's."""
    holder: Container = Container(labels=False)
    holder.margins = (0, 0, 0, 0)
    holder.native.layout().addWidget(native)
    return holder


def shortened_text(combo: QComboBox) -> QStyleOptionComboBox:
    """How to draw a combo box, with the middle of its text left out if that is too long."""
    option = QStyleOptionComboBox()
    combo.initStyleOption(option)
    field = combo.style().subControlRect(
        QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField, combo
    )
    option.currentText = combo.fontMetrics().elidedText(
        option.currentText, Qt.TextElideMode.ElideMiddle, field.width()
    )
    return option


class _Shortener(QObject):
    """Qt would cut the end off."""

    def eventFilter(self, combo: Any, event: Any) -> bool:
        if event.type() != QEvent.Type.Paint:
            return False
        option, painter = shortened_text(combo), QStylePainter(combo)
        painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)
        painter.end()
        return True


def show_name_ends(combo: QComboBox) -> None:
    """Keep the ends of names, in the box and in a wide list: that is where results differ."""
    combo.installEventFilter(_Shortener(combo))
    combo.view().setTextElideMode(Qt.TextElideMode.ElideLeft)
    combo.view().setMinimumWidth(280)
