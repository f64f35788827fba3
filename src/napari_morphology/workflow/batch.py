"""Apply a recipe to many files."""

import os
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, get_args

from napari_morphology.core.checks import describe, one_of, whole_number
from napari_morphology.core.progress import Progress, portion, steps, tracking
from napari_morphology.core.space import Spacing
from napari_morphology.workflow.batch_files import (
    beside,
    claim_names,
    earlier_results,
    find_files,
    identity,
    tidy_up,
)
from napari_morphology.workflow.batch_job import FileJob, ImageFormat, Outcome, process_file
from napari_morphology.workflow.batch_reports import BatchReport, FileReport
from napari_morphology.workflow.cluster import connected, is_large, spread
from napari_morphology.workflow.output import PathLike, as_path, write_csv
from napari_morphology.workflow.pictures import PixelSize
from napari_morphology.workflow.recipes import Recipe

__all__ = ["run_batch"]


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

    Images are written as calibrated TIFF or OME-Zarr, and measurements as one CSV table. Nothing
    is replaced but an earlier batch's result for the same file, and its table.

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
    size, inputs = PixelSize.of(pixel_size, unit), {} if inputs is None else inputs
    recipe._check_inputs(inputs)
    recipe.to_json()
    one_of("image_format", image_format, get_args(ImageFormat))
    folder = as_path(out, "out")
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"The results need a folder, but {folder} is a file.")
    found = find_files(files)
    results = earlier_results(folder, found)
    work = _inputs_by_file([file for file in found if identity(file) not in results], inputs)
    if not work:
        raise ValueError("files is empty; give at least one file or folder.")
    others = [path for given in work.values() for path in given.values() if isinstance(path, Path)]
    outcomes = {}
    with connected(scheduler) as client:
        names, table_name = claim_names(folder, list(work), [*work, *others])
        jobs = [
            FileJob(recipe, file, given, folder, name, size, resume, image_format)
            for (file, given), name in zip(work.items(), names, strict=True)
        ]
        with _cancelable(progress), closing(_run(jobs, client)) as run:
            for index, outcome in run:
                outcomes[index] = outcome
                if on_file is not None:
                    on_file(outcome[0])
    tidy_up(folder)
    return _report([outcomes[index] for index in range(len(jobs))], folder / f"{table_name}.csv")


def _run(jobs: list[FileJob], client: Any) -> Generator[tuple[int, Outcome]]:
    """Each job's index and outcome, as it finishes."""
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


def _as_asked(outcome: Outcome | Exception, job: FileJob) -> Outcome:
    if isinstance(outcome, Exception):
        cause = str(outcome).partition("\n")[0]
        return FileReport(file=job.file, error=f"The cluster could not finish it: {cause}"), None
    report, columns = outcome
    images = tuple(job.out / path.relative_to(job.out.absolute()) for path in report.images)
    return replace(report, file=job.file, images=images), columns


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
    channels: dict[str, int] = {}
    paths: dict[str, PathLike] = {}
    for name, value in inputs.items():
        if isinstance(value, Integral):
            channels[name] = whole_number(f"The channel of the input {name!r}", value, 0)
        elif isinstance(value, str | os.PathLike):
            paths[name] = value
        else:
            raise TypeError(
                f"The input {name!r} must be a path or a channel, not {describe(value)}."
            )
    work: dict[Path, dict[str, Path | int]] = {
        file: {**channels, **{name: beside(path, file) for name, path in paths.items()}}
        for file in files
    }
    seconds = {
        identity(path)
        for file, given in work.items()
        for path in given.values()
        if isinstance(path, Path) and identity(path) != identity(file)
    }
    return {file: given for file, given in work.items() if identity(file) not in seconds}


def _report(outcomes: Sequence[Outcome], path: Path) -> BatchReport:
    """The report, with the measurements of all files written as one table."""
    import pandas as pd

    report, tables = BatchReport(files=tuple(file for file, _ in outcomes), out=path.parent), []
    for file, columns in outcomes:
        if columns is not None:
            tables.append(pd.DataFrame(columns))
            tables[-1].insert(0, "file", os.fsencode(file.file).decode(errors="replace"))
    if not tables:
        return report
    table = pd.concat([part for part in tables if len(part)] or tables, ignore_index=True)
    table = table[[name for name in _merged(tables) if name in table]]
    write_csv(table, path)
    return replace(report, table=table, table_path=path)


def _merged(headers: Iterable[Iterable[str]]) -> list[str]:
    """All names once. One that only some files have, such as "z", keeps its place in theirs."""
    merged: list[str] = []
    for header in headers:
        place = len(merged)
        for name in reversed(list(header)):
            if name in merged:
                place = merged.index(name)
            else:
                merged.insert(place, name)
    return merged
