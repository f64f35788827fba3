"""Make numbers, or else groups, of a column's cells."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

from napari_morphology.workflow.sheets import Cell

_NUMBER = re.compile(
    r"(?P<digits>[+-]?(?:\d{1,3}(?:[ '’\u202f]\d{3})+(?:[.,]\d+)?|[.,]?\d[\d.,]*))"
    r"(?P<exponent>[eE][+-]?\d+)?\s*(?P<unit>(?:[^\W\d]|[%°‰])\S*)?"
)
# One thousand, or one?
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# What a spreadsheet shows for a formula that failed: #REF!, #N/A, and in German #NV.
_ERROR = re.compile(r"#\S+[!?]|#N/?[ABDV]|#DIV/0")
_MISSING = {"", "na", "n/a", "nan", "null", "inf", "-inf", "-", "–", "?"}


@dataclass(frozen=True)
class Conditions:
    """A value for each row: all numbers, in `unit` if the cells name one, or all text."""

    values: list[float] | list[str]
    unit: str = ""
    note: str = ""


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or _parts(cell) is not None


def read_conditions(
    cells: Mapping[int, Cell], name: str, delimiter: str | None, decimal: str | None
) -> Conditions:
    """The conditions in a column's cells, which are given by row number."""
    for row, cell in cells.items():
        if isinstance(cell, str) and (cell.lower() in _MISSING or _ERROR.fullmatch(cell)):
            found = f"“{cell}”" if cell else "nothing"
            raise ValueError(
                f"Row {row} has {found} as its “{name}”; fill it in or delete the row."
            )
    words = {row: cell for row, cell in cells.items() if not looks_numeric(cell)}
    parts = {row: p for row, cell in cells.items() if isinstance(cell, str) and (p := _parts(cell))}
    units = {part["unit"].replace("μ", "µ") for part in parts.values() if part["unit"]}
    if words or len(units) > 1:
        note = ""
        if len(words) < len(cells):
            odd = next(iter(words), None)
            cause = (
                f"row {odd} has “{words[odd]}”" if odd else f"it mixes {', '.join(sorted(units))}"
            )
            note = f"“{name}” is taken as groups, without correlation, because {cause}."
        return Conditions(_groups(list(cells.values())), note=note)
    digits = {row: part["digits"] for row, part in parts.items()}
    sign = decimal or _decimal_sign(digits, delimiter)
    numbers = [
        _number(parts[row], sign, row) if row in parts else float(cell)
        for row, cell in cells.items()
    ]
    return Conditions(numbers, next(iter(units), ""))


def _parts(text: str) -> re.Match[str] | None:
    match = _NUMBER.fullmatch(text.removeprefix("'").replace("−", "-").replace("–", "-"))
    is_date = match and re.fullmatch(r"\d+\.\d\d?\.\d+", match["digits"])
    return None if is_date else match


def _groups(cells: list[Cell]) -> list[str]:
    """Names that differ only in letter case, width, spaces or a closing period are one group."""
    texts = [" ".join(cell.split()) if isinstance(cell, str) else f"{cell:.12g}" for cell in cells]
    keys = [unicodedata.normalize("NFKC", text).casefold().removesuffix(".") for text in texts]
    names: dict[str, str] = {}
    for key, text in zip(keys, texts, strict=True):
        names[key] = min(names.get(key, text), text, key=len)
    return [names[key] for key in keys]


def _decimal_sign(digits: Mapping[int, str], delimiter: str | None) -> str | None:
    """The sign that the column's numbers settle on. None if each number speaks for itself."""
    doubtful = {row: text for row, text in digits.items() if _AMBIGUOUS.fullmatch(text)}
    if not doubtful:
        return None
    certain = {_own_sign(text) for row, text in digits.items() if row not in doubtful} - {None}
    if len(certain) == 1:
        return certain.pop()
    # Excel separates cells by semicolons where the comma is the decimal sign.
    usual = "," if delimiter == ";" else "."
    for row, text in doubtful.items():
        if usual not in text or certain:
            raise ValueError(
                f"Row {row} has {text}, which may mean {text[:-4]}{text[-3:]} or a fraction. Write "
                "it without a thousands separator, or say which the decimal sign is."
            )
    return usual


def _own_sign(digits: str) -> str | None:
    signs = re.findall("[.,]", digits)
    if not signs:
        return None
    return signs[-1] if signs.count(signs[-1]) == 1 else {".": ",", ",": "."}[signs[-1]]


def _number(parts: re.Match[str], sign: str | None, row: int) -> float:
    digits = re.sub("[ '’\u202f]", "", parts["digits"])
    whole, _, fraction = digits.partition(sign or _own_sign(digits) or ".")
    if re.fullmatch(r"[+-]?(\d*|\d{1,3}([.,]\d{3})+)", whole) and re.fullmatch(r"\d*", fraction):
        number = float(f"{re.sub('[.,]', '', whole)}.{fraction}{parts['exponent'] or ''}")
        if math.isfinite(number):
            return number + 0.0
    raise ValueError(f"Row {row} has “{parts.string}”, which is not a number.")
