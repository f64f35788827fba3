"""Read the cells of what spreadsheets save: delimited text in any usual encoding, or xlsx."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A workbook's numbers stay numbers, so that nobody has to guess at their decimal sign.
Cell = str | float

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel's "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" write, the commonest first.
_CODE_PAGES = "cp1252 mac_roman cp850 cp1250 cp1251 cp932 gbk cp949 big5 cp1253 cp1254"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\x1a"))
_LARGEST_FILE = 50_000_000


@dataclass(frozen=True)
class Sheet:
    """Rows by their numbers as a spreadsheet shows them. Blank rows are left out.

    `note` says what was assumed in reading them.
    """

    rows: dict[int, list[Cell]]
    delimiter: str | None = None
    note: str = ""


def readings(path: Path, encoding: str | None = None) -> Iterator[list[Sheet]]:
    """The ways to read a file: for each likely encoding, its delimiters or its worksheets."""
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    if path.stat().st_size > _LARGEST_FILE:
        raise ValueError("It is too large to be a list of images.")
    content = path.read_bytes()
    if content.startswith(_OLD_EXCEL):
        raise ValueError("It is an old .xls workbook, or has a password; save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        yield _worksheets(content)
        return
    for text, note in _decodings(content, encoding):
        if "\0" in text:
            raise ValueError("It is neither text nor an xlsx workbook.")
        declared = re.match(r'\ufeff?"?sep=(.)', text, re.IGNORECASE)
        yield [_split(text, sign, note) for sign in (declared[1] if declared else "\t;,|")]


def clean(text: str) -> str:
    """A cell's text without the spaces around it and the marks that nobody can see."""
    return unicodedata.normalize("NFC", text).translate(_INVISIBLE).replace("\xa0", " ").strip()


def _decodings(content: bytes, encoding: str | None) -> Iterator[tuple[str, str]]:
    known = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if known is None and 4 * content.count(0) > len(content):
        known = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"encoding must be a name such as cp1252, not {encoding!r}.") from None
    except UnicodeError as error:
        if known:
            raise ValueError(f"It is not {known} text: {error}.") from None
    else:
        yield text, ""
        return
    for name in _CODE_PAGES.split():
        with suppress(UnicodeError):
            yield (
                content.decode(name),
                f"The table was read as {name}. If its letters look wrong, save it as CSV UTF-8.",
            )


def _split(text: str, delimiter: str, note: str) -> Sheet:
    lines = io.StringIO(text.lstrip("\ufeff"), newline=None)
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"It is not a table: {error}.") from None
    return Sheet(_numbered([[clean(cell) for cell in row] for row in rows]), delimiter, note)


def _numbered(rows: list[list[Any]]) -> dict[int, list[Cell]]:
    for row in rows:
        while row and row[-1] == "":
            row.pop()
    return {number: row for number, row in enumerate(rows, 1) if row}


def _worksheets(content: bytes) -> list[Sheet]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    except Exception as error:
        # A damaged archive raises all kinds of errors.
        raise ValueError("It is no readable xlsx workbook; save it as xlsx or CSV.") from error
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [
        Sheet(_cells(sheet), note=f"The sheet “{sheet.title}” was read." * (len(visible) > 1))
        for sheet in visible
    ]


def _cells(sheet: Any) -> dict[int, list[Cell]]:
    rows = [[_value(cell) for cell in row] for row in sheet.iter_rows()]
    # One condition is often written once, in a cell that is merged beside its files.
    for area in sheet.merged_cells.ranges:
        for row in rows[area.min_row : area.max_row]:
            row[area.min_col - 1] = rows[area.min_row - 1][area.min_col - 1]
    return _numbered(rows)


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{100 * value:.12g}%" if cell.number_format.endswith("%") else float(value)
    return "" if value is None else clean(str(value).removesuffix(" 00:00:00"))
