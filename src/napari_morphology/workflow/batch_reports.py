"""What became of a batch and of each of its files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["BatchReport", "FileReport"]


@dataclass(frozen=True, kw_only=True)
class FileReport:
    """What became of one file of a batch.

    Attributes
    ----------
    file : Path
        The input.
    images : tuple of Path
        What was written for it.
    error : str or None
        Why it was skipped, if it was.
    notes : tuple of str
        What had to be assumed, such as a pixel size, and what may be amiss.
    resumed : bool
        An earlier batch had done it already.
    """

    file: Path
    images: tuple[Path, ...] = ()
    error: str | None = None
    notes: tuple[str, ...] = ()
    resumed: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class BatchReport:
    """What a batch did. Printing it gives a summary.

    Attributes
    ----------
    files : tuple of FileReport
        In the order in which the files were given.
    out : Path
        The folder of the results.
    table : DataFrame or None
        The measurements of all files, if the recipe ends in one.
    table_path : Path or None
        The CSV file that holds them.
    """

    files: tuple[FileReport, ...]
    out: Path
    table: "pd.DataFrame | None" = field(default=None, repr=False)
    table_path: Path | None = None

    @property
    def failed(self) -> tuple[FileReport, ...]:
        """The files that were skipped."""
        return tuple(file for file in self.files if file.error is not None)

    def __str__(self) -> str:
        total, failed = len(self.files), len(self.failed)
        resumed = sum(file.resumed for file in self.files)
        text = f"{total - failed} of {total} file{'s' * (total != 1)} done"
        text += f" ({resumed} by an earlier run)" * bool(resumed)
        noted = sum(bool(file.notes) for file in self.files)
        text += f", {noted} with a note" * bool(noted)
        text += f", {failed} skipped" * bool(failed)
        return text + (f". The results are in {self.table_path or self.out}" * (failed < total))
