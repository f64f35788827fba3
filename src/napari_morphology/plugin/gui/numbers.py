"""Numbers that the user types."""

import re
from typing import Any

from magicgui.backends._qtpy.widgets import QBaseRangedWidget
from magicgui.widgets.bases import RangedWidget
from qtpy.QtWidgets import QDoubleSpinBox

LARGEST = 2**31 - 1
DECIMALS = 6


class _ShortSpinBox(QDoubleSpinBox):
    def validate(self, text: str, position: int) -> Any:
        # Qt would skip the other of the two signs as a thousands separator, and read 0,5 as 5.
        return super().validate(re.sub("[.,]", self.locale().decimalPoint(), text), position)

    def textFromValue(self, value: float) -> str:
        text = super().textFromValue(value)
        point = self.locale().decimalPoint()
        return text.rstrip("0").rstrip(point) if point in text else text


class _ShortBackend(QBaseRangedWidget):
    def __init__(self, **keywords: Any) -> None:
        super().__init__(_ShortSpinBox, **keywords)
        self._qwidget.setDecimals(DECIMALS)
        self._qwidget.setMinimumWidth(80)


def float_box(value: float, minimum: float = -LARGEST, maximum: float = LARGEST) -> RangedWidget:
    """A spin box that takes small and large numbers, and shows no trailing zeros."""
    return RangedWidget(
        float(value), min=minimum, max=maximum, step=None, widget_type=_ShortBackend
    )


def set_float(box: RangedWidget, value: float) -> None:
    """Set the value, or the nearest that the box allows."""
    box.value = min(max(float(value), box.min), box.max)


def parse_numbers(text: str, label: str) -> tuple[float, ...] | None:
    """Numbers with commas, spaces or semicolons between them, or None for no text."""
    if ";" not in text and re.search(r"\d,\d", text) and re.search(r"[\d°],?\s+[-\d.]", text):
        raise ValueError(f"{label}: the commas in “{text}” are unclear. Write decimals as 0.5.")
    # Between semicolons, a comma is a decimal one.
    words = re.findall(r"[^\s,;°]+", text.replace(",", ".") if ";" in text else text)
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        raise ValueError(
            f"{label} must be numbers with commas between them, not “{text}”."
        ) from None
    return tuple(int(number) if number.is_integer() else number for number in numbers) or None


def parse_pixel_size(text: str) -> tuple[float, ...] | None:
    """One size or one for each axis, or None for no text."""
    # No size is 0, so the comma in 0,5 can only be a decimal one.
    plain = re.sub(r"(?<![\d.,])0,(?=\d)", "0.", re.sub("[x×]", " ", text))
    if pair := re.fullmatch(r"\s*(\d+),(\d+)\s*", plain):
        raise ValueError(
            f"The pixel size “{text.strip()}” can be read in two ways. Type {pair[1]}.{pair[2]} "
            f"for one size, or {pair[1]} {pair[2]} for two."
        )
    return parse_numbers(plain, "The pixel size")
