"""Apply a recipe to many files."""

import hashlib
import os
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.checks import describe, one_of
from napari_morphology.core.lazy import is_lazy
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import Progress, portion, steps, tracking
from napari_morphology.core.space import Spacing
from napari_morphology.workflow.batch_files import (
    beside,
    claim_names,
    find_files,
    identity,
    is_plain_folder,
    read_state,
    record_path,
    write_state,
)
from napari_morphology.workflow.batch_images import write_image
from napari_morphology.workflow.cluster import connected, is_large, spread
from napari_morphology.workflow.layout import Layout
from napari_morphology.workflow.ome_zarr import is_zarr
from napari_morphology.workflow.output import PathLike, write_csv
from napari_morphology.workflow.recipes import Recipe, with_pixel_size

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["BatchReport", "FileReport", "run_batch"]

ImageFormat = Literal["auto", "tiff", "ome-zarr"]


@dataclass(frozen=True)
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
        What had to be assumed, such as a pixel size.
    resumed : bool
        An earlier batch had done it already.
    """

    file: Path
    images: tuple[Path, ...] = ()
    error: str | None = None
    notes: tuple[str, ...] = ()
    resumed: bool = False
    _columns: Mapping[str, list[Any]] | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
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
        assumed = sum(bool(file.notes) for file in self.files)
        text += f", {assumed} with the recipe's pixel size" * bool(assumed)
        text += f", {failed} skipped" * bool(failed)
        return text + (f". The results are in {self.table_path or self.out}" * (failed < total))


@dataclass(frozen=True)
class FileJob:
    """One file's share of a batch. It can be pickled, and needs no other job."""

    recipe: Recipe
    file: Path
    inputs: Mapping[str, Path | int]
    out: Path
    name: str
    pixel_size: Spacing = None
    unit: str = "µm"
    resume: bool = True
    image_format: ImageFormat = "auto"


def run_batch(
    recipe: Recipe | PathLike,
    files: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    inputs: Mapping[str, PathLike | int] | None = None,
    pixel_size: Spacing = None,
    unit: str = "µm",
    resume: bool = True,
    image_format: ImageFormat = "auto",
    scheduler: str | None = None,
    on_file: Callable[[FileReport], object] | None = None,
    progress: Progress | None = None,
) -> BatchReport:
    """Apply a recipe to many files. A file that fails is skipped, and named in the report.

    Images are written as calibrated TIFF, and measurements as one CSV table. Nothing is replaced
    but an earlier batch's result for the same file, and its table.

    Parameters
    ----------
    recipe : Recipe or path
    files : paths
        TIFF, PNG, JPEG or OME-Zarr images, folders of them, or patterns such as "day*/*.tif".
    out : path
        The folder for the results, which is made if it is missing.
    inputs : mapping, optional
        For each further name in the recipe's `inputs`: the number of a channel of each file,
        counted from 0, or a path, in which {folder} and {name} stand for those of each file.
    pixel_size : float or tuple of float, optional
        One number, (y, x) or (z, y, x), in place of the files' own.
    unit : str
        Of `pixel_size`.
    resume : bool
        Keep what an earlier batch has finished with the same recipe and unchanged files.
    image_format : {"auto", "tiff", "ome-zarr"}
        With "auto", the result of an OME-Zarr image is OME-Zarr too, and any other is TIFF.
    scheduler : str, optional
        The address of a dask scheduler, whose workers see the same folders. Without it, the current
        `distributed.Client` is used, if there is one. Each worker takes whole files, and all share
        the tiles of a large OME-Zarr image.
    on_file : callable, optional
        Called with each `FileReport` as soon as it is known.
    progress : callable, optional
        Called with (done, total); it may raise to cancel.

    Returns
    -------
    BatchReport
    """
    if not isinstance(recipe, Recipe | str | os.PathLike):
        raise TypeError(f"recipe must be a Recipe or the path of one, not {describe(recipe)}.")
    recipe = recipe if isinstance(recipe, Recipe) else Recipe.load(recipe)
    # Mistakes that would fail every file are refused before anything is written.
    with_pixel_size(Layout("YX", (1, 1), (1, 1), (None, None)), pixel_size, unit)
    recipe._check_inputs(inputs or {})
    recipe.to_json()
    one_of("image_format", image_format, get_args(ImageFormat))
    folder = Path(out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"The results need a folder, but {folder} is a file.")
    work = _inputs_by_file(find_files(files), inputs or {})
    if not work:
        raise ValueError("files is empty; give at least one file or folder.")
    others = [path for given in work.values() for path in given.values() if isinstance(path, Path)]
    names, table_name = claim_names(folder, list(work), [*work, *others])
    jobs = [
        FileJob(recipe, file, given, folder, name, pixel_size, unit, resume, image_format)
        for (file, given), name in zip(work.items(), names, strict=True)
    ]
    reports = {}
    with connected(scheduler) as client, _cancelable(progress), closing(_run(jobs, client)) as run:
        for index, report in run:
            reports[index] = report
            if on_file is not None:
                on_file(report)
    in_order = tuple(reports[index] for index in range(len(jobs)))
    return _with_table(BatchReport(in_order, folder), folder / f"{table_name}.csv")


def _run(jobs: list[FileJob], client: Any) -> Generator[tuple[int, FileReport]]:
    """Each job's index and report, as it finishes."""
    here = [index for index, job in enumerate(jobs) if not client or is_large(job.file)]
    sent = sorted(set(range(len(jobs))) - set(here))
    if sent:
        with portion(0, len(sent) / len(jobs)):
            for n, outcome in spread(client, process_file, [_for_a_worker(jobs[i]) for i in sent]):
                yield sent[n], _as_asked(outcome, jobs[sent[n]])
    with portion(len(sent) / len(jobs), 1):
        for index in steps(here):
            yield index, process_file(jobs[index])


def _for_a_worker(job: FileJob) -> FileJob:
    """A worker has a current folder of its own."""
    inputs = {n: v.absolute() if isinstance(v, Path) else v for n, v in job.inputs.items()}
    return replace(job, file=job.file.absolute(), inputs=inputs, out=job.out.absolute())


def _as_asked(outcome: FileReport | Exception, job: FileJob) -> FileReport:
    if isinstance(outcome, Exception):
        cause = str(outcome).partition("\n")[0]
        return FileReport(job.file, error=f"The cluster could not finish it: {cause}")
    images = tuple(job.out / path.relative_to(job.out.absolute()) for path in outcome.images)
    return replace(outcome, file=job.file, images=images)


class _Canceled(BaseException):
    """Carries what a progress callback raised, which is not the fault of a file."""


@contextmanager
def _cancelable(progress: Progress | None) -> Iterator[None]:
    def guarded(done: int, total: int) -> None:
        try:
            progress(done, total)  # type: ignore[misc]
        except Exception as error:
            raise _Canceled(error) from None

    try:
        with tracking(guarded if callable(progress) else progress):
            yield
    except _Canceled as canceled:
        raise canceled.args[0] from None


def parse_input(text: str) -> str | int:
    """What someone typed for an input: "channel 1" is that number, and anything else a path."""
    channel = re.fullmatch(r"\s*channel\s*(\d+)\s*", text, re.IGNORECASE)
    return int(channel[1]) if channel else text.strip()


def _inputs_by_file(
    files: list[Path], inputs: Mapping[str, PathLike | int]
) -> dict[Path, dict[str, Path | int]]:
    """A file that is another one's second input, such as its mask, is no work of its own."""
    for name, value in inputs.items():
        if not isinstance(value, str | os.PathLike | int):
            raise TypeError(
                f"The input {name!r} must be a path or a channel, not {describe(value)}."
            )
    work: dict[Path, dict[str, Path | int]] = {
        file: {n: v if isinstance(v, int) else beside(v, file) for n, v in inputs.items()}
        for file in files
    }
    seconds = {
        identity(path)
        for file, given in work.items()
        for path in given.values()
        if isinstance(path, Path) and identity(path) != identity(file)
    }
    return {file: given for file, given in work.items() if identity(file) not in seconds}


def process_file(job: FileJob) -> FileReport:
    """Compute and write one file's result, unless that is done already. An error is reported."""
    try:
        if is_plain_folder(job.file):
            raise FileNotFoundError("This folder holds no TIFF, PNG or JPEG file.")
        fingerprint, path = _fingerprint(job), record_path(job.out, job.file)
        record = read_state(path) if job.resume else {}
        resumed = record.get("fingerprint") == fingerprint and all(
            _stamp(job.out / name) == stamp for name, stamp in record["images"].items()
        )
        if not resumed:
            record = {"fingerprint": fingerprint, **_compute(job)}
            write_state(record, path)
    except Exception as error:
        cause = "There is not enough memory." if isinstance(error, MemoryError) else str(error)
        return FileReport(job.file, error=cause.partition("\n")[0] or type(error).__name__)
    images = tuple(job.out / name for name in record["images"])
    return FileReport(job.file, images, None, tuple(record["notes"]), resumed, record["table"])


def _compute(job: FileJob) -> dict[str, Any]:
    from napari_morphology.workflow.results import pictures_of, table_of

    recipe, notes = job.recipe, list[str]()
    main = recipe._given(recipe.inputs[0], job.file)
    main = replace(main, layout=with_pixel_size(main.layout, job.pixel_size, job.unit))
    measures = bool(find_operation(recipe.operations[-1]).gives & (Kind.SPECTRUM | Kind.TABLE))
    # Lazy pixels are computed as they are written.
    with portion(0, 0.2 if is_lazy(main.value) and not measures else 1):
        result = recipe._replay(main, job.inputs, notes.append)
    images = {}
    as_zarr = job.image_format == "ome-zarr" or (job.image_format == "auto" and is_zarr(job.file))
    for picture in pictures_of(result):
        name = f"{job.name}/{picture.name}" if picture.name else job.name
        name += ".ome.zarr" if as_zarr else ".tif"
        (job.out / name).parent.mkdir(exist_ok=True)
        with portion(0.2, 1):
            write_image(picture, job.out / name, result.layout.labels, job.file)
        images[name] = _stamp(job.out / name)
    table = None if images else table_of(result).to_dict("list")
    return {"images": images, "table": table, "notes": list(dict.fromkeys(notes))}


def _stamp(path: Path) -> str | None:
    """Changes when the file does, or any chunk of a zarr folder."""
    if is_zarr(path):
        chunks = [part.stat() for part in path.rglob("*") if part.is_file()]
        return f"{sum(c.st_size for c in chunks)} {sum(c.st_mtime_ns for c in chunks)}"
    return f"{path.stat().st_size} {path.stat().st_mtime_ns}" if path.is_file() else None


def _fingerprint(job: FileJob) -> str:
    inputs = {
        name: (identity(value), _stamp(value)) if isinstance(value, Path) else value
        for name, value in job.inputs.items()
    }
    settings = version("napari-morphology"), job.recipe.to_json(), job.pixel_size, job.unit
    return hashlib.sha256(
        ascii((settings, job.image_format, job.name, _stamp(job.file), inputs)).encode()
    ).hexdigest()


def _with_table(report: BatchReport, path: Path) -> BatchReport:
    import pandas as pd

    tables = []
    for file in report.files:
        if file._columns is not None:
            tables.append(pd.DataFrame(dict(file._columns)))
            tables[-1].insert(0, "file", os.fsencode(file.file).decode(errors="replace"))
    if not tables:
        return report
    table = pd.concat([part for part in tables if len(part)] or tables, ignore_index=True)
    write_csv(table, path)
    return replace(report, table=table, table_path=path)
