"""Write files whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from napari_morphology.core.checks import describe
from napari_morphology.granulometry.plotting import draw_heat_map, draw_spectra
from napari_morphology.granulometry.report import tidy_table
from napari_morphology.granulometry.spectrum import Spectrum

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_path(path: PathLike, name: str = "path") -> Path:
    """The path, with "~" as the home folder."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"{name} must be the path of a file or folder, not {describe(path)}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises for "~a.tif")


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """A temporary path to write to, which takes the place of `path` if nothing goes wrong."""
    target = as_path(path)
    if not target.parent.is_dir():
        raise FileNotFoundError(f"The folder {target.parent} does not exist.")
    partial = target.with_name(f".{uuid.uuid4().hex[:12]}.partial")
    try:
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """As `atomic_path`, for a folder. One that is in its place is deleted at the very end."""
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist.")
    partial, old = (path.with_name(f".{uuid.uuid4().hex[:12]}.partial") for _ in range(2))
    try:
        yield partial
        if path.exists():
            path.rename(old)
        partial.rename(path)
    finally:
        if old.exists() and not path.exists():
            old.rename(path)
        for leftover in partial, old:
            shutil.rmtree(leftover, ignore_errors=True)


def remove_leftovers(folder: Path) -> None:
    """Delete what a process was writing into the folder when it was killed."""
    for leftover in folder.glob(f".{'[0-9a-f]' * 12}.partial"):
        shutil.rmtree(leftover, ignore_errors=True)
        if not leftover.is_dir():
            leftover.unlink(missing_ok=True)


def write_csv(table: "pd.DataFrame", path: PathLike) -> None:
    """Write a table that Excel opens with its µ intact, and in which no text is a formula."""
    safe = table.rename(columns=_as_text)
    for position, dtype in enumerate(safe.dtypes):
        if dtype.kind not in "biuf":
            safe.isetitem(position, safe.iloc[:, position].astype(object).map(_as_text))
    with atomic_path(path) as partial:
        safe.to_csv(partial, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if risky else cell


def write_figure(figure: "Figure", path: PathLike) -> None:
    """Write a figure as PNG, SVG or PDF, by the path's ending."""
    suffix = Path(path).suffix.lower()
    if suffix not in FIGURE_SUFFIXES:
        raise ValueError(f"A figure's file must end in .png, .svg or .pdf, not {suffix!r}.")
    with atomic_path(path) as partial:
        figure.savefig(partial, format=suffix[1:], dpi=300)


def export_spectra(
    spectra: Sequence[Spectrum], path: PathLike, *, heat_map: bool = False, **style: bool
) -> None:
    """Write spectra as a CSV table, or as a figure on white, by the path's ending.

    A heat map is that of the first spectrum's frames. `style` goes to the drawing.
    """
    if Path(path).suffix.lower() == ".csv":
        write_csv(spectra[0].frame_table() if heat_map else tidy_table(spectra), path)
        return
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    if heat_map:
        draw_heat_map(figure.add_subplot(), spectra[0], log=style.get("log", False))
    else:
        draw_spectra(figure.add_subplot(), spectra, **style)
    write_figure(figure, path)
