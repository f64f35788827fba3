"""Checks of scalar arguments, with errors that name the argument and what would work."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from napari_morphology.core.memory import free_memory


def whole_number(
    name: str, value: Any, minimum: float | None = None, maximum: float | None = None
) -> int:
    """The value as an int; 3.0 passes, 3.5 does not."""
    number = real_number(name, value, minimum, maximum)
    if isinstance(value, Integral):
        return int(value)
    if not number.is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}.")
    return int(number)


def real_number(
    name: str, value: Any, minimum: float | None = None, maximum: float | None = None
) -> float:
    """The value as a finite float within the bounds."""
    if isinstance(value, bool | np.bool_) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {describe(value)}.")
    try:
        number = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large; it must be a number that a float holds.") from None
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    if minimum is not None and number < minimum:
        raise ValueError(f"{name} must be at least {minimum:g}, not {value}.")
    if maximum is not None and number > maximum:
        raise ValueError(f"{name} must be at most {maximum:g}, not {value}.")
    return number


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    """Refuse a value that is not among the choices."""
    if not isinstance(value, str | Real | None) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise ValueError(f"{name} must be one of {listed}, not {describe(value)}.")


def describe(value: Any) -> str:
    """A short account of a value, for an error message."""
    text = repr(value)
    return text if len(text) <= 40 and "\n" not in text else f"a {type(value).__name__}"


def format_bytes(size: float) -> str:
    """A size such as "1.5 GB"."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} PB"


_TOO_SMALL_TO_CHECK = 128 * 2**20


def require_memory(size: float, work: str, advice: str = "Crop the image or bin it first.") -> None:
    """Refuse work that needs `size` bytes when the machine has less to spare."""
    if size < _TOO_SMALL_TO_CHECK:
        return
    available = free_memory()
    if size > available:
        raise ValueError(
            f"{work} would need {format_bytes(size)} of memory, and "
            f"{format_bytes(available)} is free. {advice}"
        )
