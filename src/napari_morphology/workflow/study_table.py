"""Find the files and their conditions in a table that someone made in a spreadsheet."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from napari_morphology.core.checks import one_of
from napari_morphology.workflow.conditions import looks_numeric, read_conditions
from napari_morphology.workflow.output import PathLike, as_path
from napari_morphology.workflow.pictures import SUFFIXES
from napari_morphology.workflow.sheets import Cell, Sheet, clean, readings

_SUFFIXES = (*SUFFIXES, ".ome.tif")
_FILE_HEADER = re.compile(r"(image|picture)?(file|image|picture)s?(name|path)?s?|path")
_REMARK_HEADER = re.compile(r"(remark|comment|note|description)s?|column\d+")
_UNIT = re.compile(r"[(\[].*[)\]]|[kmµμunp]?[gLlMms](/\w+)?|h|d|min|%|°C|[kM]?Pa|Gy|-")
_BRACKETS = str.maketrans("（）", "()")
_TOTALS = ("total", "sum", "mean", "average")
_MOST_NAMED = 3


@dataclass(frozen=True)
class StudyTable:
    """One entry for each image in `files` and `conditions`. `notes` say what was assumed."""

    files: list[Path]
    conditions: list[float] | list[str]
    condition_name: str
    folder: Path
    notes: list[str]


@dataclass(frozen=True)
class _Listing:
    """The part of a sheet that lists images. `is_named` if a header says where the files are."""

    sheet: Sheet
    header: list[str]
    file_column: int
    rows: dict[int, list[Cell]]
    is_named: bool = False

    def column(self, index: int) -> dict[int, Cell]:
        return {n: row[index] if index < len(row) else "" for n, row in self.rows.items()}

    @property
    def other_columns(self) -> dict[str, int]:
        return {
            name: index
            for index, name in enumerate(self.header)
            if index != self.file_column and any(c != "" for c in self.column(index).values())
        }

    @property
    def merit(self) -> tuple[bool, bool, bool]:
        files = self.column(self.file_column).values()
        return any(map(_is_image, files)), self.is_named, bool(self.other_columns)


def read_study_table(
    table: Any,
    condition: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> StudyTable:
    """Read a CSV, TSV or xlsx file, or a DataFrame. Errors name the row and the cause."""
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    if hasattr(table, "columns"):
        return _interpret(_best([_frame_sheet(table)]), Path.cwd(), condition, decimal)
    if not isinstance(table, str | os.PathLike):
        raise TypeError(f"table must be a file's path or a DataFrame, not {type(table).__name__}.")
    path, errors = as_path(table).absolute(), []
    try:
        # A file does not say its code page. The right one is that in which the images are found.
        for sheets in readings(path, encoding):
            try:
                return _interpret(_best(sheets), path.parent, condition, decimal)
            except ValueError as error:
                errors.append(error)
        raise errors[0]
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None


def condition_columns(table: PathLike) -> tuple[list[str], str | None]:
    """The columns that could be the condition, and the one that is taken if none is named."""
    listing = _best(next(readings(as_path(table))))
    return list(listing.other_columns), _obvious_condition(listing)


def _frame_sheet(frame: Any) -> Sheet:
    def cell(value: Any) -> Cell:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return float(value) if is_number else clean(str(value))

    rows = [list(frame.columns), *frame.astype(object).where(frame.notna(), "").to_numpy().tolist()]
    return Sheet({number: [cell(value) for value in row] for number, row in enumerate(rows, 1)})


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _key(cell: Cell) -> str:
    return re.sub(r"[\W_]", "", _text(cell).casefold())


def _is_image(cell: Cell) -> bool:
    return _text(cell).strip("\"'").lower().endswith(_SUFFIXES)


def _is_comment(row: list[Cell]) -> bool:
    """A row that starts with "#", unless that is part of a name or heads a column of numbers."""
    first = _text(row[0])
    is_header = any(_FILE_HEADER.fullmatch(_key(cell)) for cell in row[1:])
    is_name = not first.startswith("# ") and any(map(_is_image, row))
    return first.startswith("#") and not is_header and not is_name


def _is_row_of_units(row: list[Cell], file_column: int) -> bool:
    cells = [cell for cell in row if cell != ""]
    is_unit = [isinstance(c, str) and bool(_UNIT.fullmatch(c)) for c in cells]
    return all(is_unit) and row[file_column : file_column + 1] in ([], [""])


def _best(sheets: Sequence[Sheet]) -> _Listing:
    if not any(sheet.rows for sheet in sheets):
        raise ValueError("The table is empty.")
    listings = [listing for sheet in sheets if (listing := _listing(sheet))]
    if not listings:
        raise ValueError(
            "No column of image files was found. The table needs one that is headed “file”, "
            "and one with the condition, such as “dose”."
        )
    return max(listings, key=lambda listing: listing.merit)


def _listing(sheet: Sheet) -> _Listing | None:
    """Titles, comments and repeats of the header are left out."""
    rows = {number: row for number, row in sheet.rows.items() if not _is_comment(row)}
    counts: dict[int, int] = {}
    for row in rows.values():
        for index in (index for index, cell in enumerate(row) if _is_image(cell)):
            counts[index] = counts.get(index, 0) + 1
    column = max(counts, key=lambda index: counts[index], default=None)
    named = [
        (number, index)
        for number, row in rows.items()
        for index, cell in enumerate(row)
        if _FILE_HEADER.fullmatch(_key(cell)) and column in (None, index) and len(row) > 1
    ]
    if named:
        top, column = named[0]
    elif column is None:
        return None
    else:
        first = next(n for n, row in rows.items() if any(map(_is_image, row[column : column + 1])))
        # What is above the first file is the header, unless it has a number, as a row of data does.
        above = [n for n, row in rows.items() if n < first and sum(c != "" for c in row) > 1]
        top = max((n for n in above if not any(map(looks_numeric, rows[n]))), default=0)
        top = top or min([*above, first]) - 1
    header = [" ".join(_text(cell).split()).translate(_BRACKETS) for cell in rows.get(top, ())]
    keys = list(map(_key, header))
    body = {n: row for n, row in rows.items() if n > top and list(map(_key, row)) != keys}
    for number in list(body)[-1:]:
        if _key(body[number][0]) in _TOTALS and not any(map(_is_image, body[number])):
            del body[number]
    if len(header) < 2:
        width = max(map(len, body.values()), default=0)
        header = ["condition"] * 2 if width == 2 else [""] * width
        return _Listing(sheet, [n or f"column {i + 1}" for i, n in enumerate(header)], column, body)
    for number in list(body)[:1]:
        if _is_row_of_units(body[number], column):
            for index, cell in enumerate(body.pop(number)[: len(header)]):
                if unit := _text(cell).strip("()[]-"):
                    header[index] += f" ({unit})"
    names = [name or f"column {index + 1}" for index, name in enumerate(header)]
    names = [f"{n} ({i + 1})" if n in names[:i] else n for i, n in enumerate(names)]
    return _Listing(sheet, names, column, body, bool(named))


def _obvious_condition(listing: _Listing) -> str | None:
    columns = listing.other_columns
    called_so = [name for name in columns if _key(name) == "condition"]
    # Row numbers that a program has saved have no header.
    headed = [name for name in columns if not _REMARK_HEADER.fullmatch(_key(name))]
    return next((names[0] for names in (called_so, headed, [*columns]) if len(names) == 1), None)


def _condition_column(listing: _Listing, wanted: str | None) -> str:
    columns = listing.other_columns
    listed = ", ".join(f"“{name}”" for name in columns)
    if not columns:
        raise ValueError("The table has files but no conditions; add a column such as “dose”.")
    if wanted is None:
        if obvious := _obvious_condition(listing):
            return obvious
        raise ValueError(f"Say which column is the condition: {listed}.")
    for matches in (
        [name for name in columns if name == wanted],
        [name for name in columns if _key(name) == _key(wanted)],
        [name for name in columns if _key(re.split(r"[(\[]", name)[0]) == _key(wanted)],
    ):
        if len(matches) == 1:
            return matches[0]
    raise ValueError(f"condition must be one of the columns {listed}, not “{wanted}”.")


def _interpret(
    listing: _Listing, folder: Path, condition: str | None, decimal: str | None
) -> StudyTable:
    if not listing.rows:
        raise ValueError("The table has a header but no rows.")
    for number, row in listing.rows.items():
        if len(row) > len(listing.header) and listing.sheet.delimiter == ",":
            raise ValueError(
                f"Row {number} has more cells than the header. If a comma is a decimal sign or "
                "part of a name there, save the table with semicolons or as xlsx."
            )
    files = _find_files(listing.column(listing.file_column), folder)
    name = _condition_column(listing, condition)
    cells = listing.column(listing.other_columns[name])
    conditions = read_conditions(cells, name, listing.sheet.delimiter, decimal)
    if conditions.unit and f"({conditions.unit})" not in name:
        name = f"{name} ({conditions.unit})"
    notes = [note for note in (listing.sheet.note, conditions.note) if note]
    return StudyTable(files, conditions.values, name, folder, notes)


def _find_files(cells: Mapping[int, Cell], folder: Path) -> list[Path]:
    rows: dict[Path, int] = {}
    missing = []
    for number, cell in cells.items():
        if cell == "":
            raise ValueError(f"Row {number} names no file; fill it in or delete the row.")
        path = _find_file(_text(cell), folder)
        if path is None and _text(cell).rstrip("/\\").lower().endswith(".zarr"):
            raise ValueError(f"Row {number} names OME-Zarr; a study reads TIFF, PNG and JPEG.")
        if path is None:
            missing.append(f"“{_text(cell)}” (row {number})")
        elif rows.setdefault(path, number) != number:
            raise ValueError(f"Rows {rows[path]} and {number} both name the file {path.name}.")
    if missing:
        more = f" and {len(missing) - _MOST_NAMED} more" * (len(missing) > _MOST_NAMED)
        raise ValueError(f"Not found in {folder}: {', '.join(missing[:_MOST_NAMED])}{more}.")
    return list(rows)


def _find_file(text: str, folder: Path) -> Path | None:
    """A path from another computer is looked for below the table's folder, by its last parts."""
    for spelling in dict.fromkeys([text, text.strip("\"'")]):
        path = folder / as_path(spelling)
        if os.path.isfile(path):  # noqa: PTH113 (Path's raises for a name that is too long)
            return Path(os.path.normpath(path))
    bare = text.strip("\"'")
    parts = [part for part in re.split(r"[\\/]", bare) if part not in ("", ".")]
    is_absolute = re.match(r"[A-Za-z]:|[\\/~]", bare)
    for start in range(len(parts) if is_absolute else min(len(parts), 1)):
        if found := _descend(folder, parts[start:]):
            return found
    return None


def _descend(folder: Path, parts: Sequence[str]) -> Path | None:
    """Follow names whatever their letter case, as Windows does. The last may lack its ending."""
    name, *rest = parts
    if name == "..":
        return _descend(folder.parent, rest) if rest else None
    spellings = {(name + suffix).casefold() for suffix in ("", *(() if rest else _SUFFIXES))}
    matches = [
        entry
        for entry in folder.iterdir()
        if clean(entry.name).casefold() in spellings and entry.is_dir() == bool(rest)
    ]
    matches = [entry for entry in matches if entry.name == name] or matches
    if len(matches) != 1:
        return None
    return _descend(matches[0], rest) if rest else matches[0]
