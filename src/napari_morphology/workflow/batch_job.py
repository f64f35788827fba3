"""One file's share of a batch: compute it, write it, and record that it is done."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from napari_morphology.core.catalog import find_operation
from napari_morphology.core.lazy import is_lazy
from napari_morphology.core.parameters import Kind
from napari_morphology.core.progress import portion
from napari_morphology.workflow.batch_files import (
    identity,
    is_plain_folder,
    read_state,
    record_path,
    write_state,
)
from napari_morphology.workflow.batch_images import write_image
from napari_morphology.workflow.batch_reports import FileReport
from napari_morphology.workflow.ome_zarr import SUFFIX, is_zarr
from napari_morphology.workflow.pictures import Picture, PixelSize, read_picture
from napari_morphology.workflow.recipes import Recipe

ImageFormat = Literal["auto", "tiff", "ome-zarr"]
# A file's report, and the columns of its measurements if it has any.
Outcome = tuple[FileReport, dict[str, list[Any]] | None]


@dataclass(frozen=True)
class FileJob:
    """It can be pickled, and needs no other job. `name` is the result's, without an ending."""

    recipe: Recipe
    file: Path
    inputs: Mapping[str, Path | int]
    out: Path
    name: str
    pixel_size: PixelSize | None = None
    resume: bool = True
    image_format: ImageFormat = "auto"


def process_file(job: FileJob) -> Outcome:
    """Compute and write one file's result, unless that is done already. An error is reported."""
    try:
        if is_plain_folder(job.file):
            raise FileNotFoundError("This folder holds no TIFF, PNG, JPEG or OME-Zarr image.")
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
        reason = cause.partition("\n")[0] or type(error).__name__
        return FileReport(file=job.file, error=reason), None
    images = tuple(job.out / name for name in record["images"])
    report = FileReport(file=job.file, images=images, notes=tuple(record["notes"]), resumed=resumed)
    return report, record["table"]


def _compute(job: FileJob) -> dict[str, Any]:
    from napari_morphology.workflow.results import pictures_of, table_of

    recipe, source, notes = job.recipe, read_picture(job.file), list[str]()
    measures = bool(find_operation(recipe.operations[-1]).gives & (Kind.SPECTRUM | Kind.TABLE))
    # Lazy pixels are computed as they are written.
    with portion(0, 0.2 if is_lazy(source.data) and not measures else 1):
        result = recipe._replay(source, job.inputs, notes.append, job.pixel_size)
    images = {}
    as_zarr = job.image_format == "ome-zarr" or (job.image_format == "auto" and is_zarr(job.file))
    for picture in pictures_of(result):
        name = f"{job.name}/{picture.name}" if picture.name else job.name
        name += SUFFIX if as_zarr else ".tif"
        (job.out / name).parent.mkdir(exist_ok=True)
        with portion(0.2, 1):
            write_image(
                _described(picture, source, job), job.out / name, result.layout.labels, job.file
            )
        images[name] = _stamp(job.out / name)
    table = None if images else table_of(result).to_dict("list")
    return {"images": images, "table": table, "notes": list(dict.fromkeys(notes))}


def _described(result: Picture, source: Picture, job: FileJob) -> Picture:
    """The result with its source's time interval and channel names, where those still hold."""
    before, after = (dict(zip(x.axes, x.data.shape, strict=True)) for x in (source, result))
    rearranged = any(isinstance(value, int) for value in job.inputs.values())
    converted = "convert_color" in job.recipe.operations
    same_channels = before.get("C") == after.get("C") and not rearranged and not converted
    return replace(
        result,
        interval=source.interval if before.get("T") == after.get("T") else None,
        channel_names=source.channel_names if same_channels else (),
    )


def _stamp(path: Path) -> str | None:
    """Changes when the file does, or any chunk of a zarr folder."""
    if is_zarr(path):
        chunks = [part.stat() for part in path.rglob("*") if part.is_file()]
        return f"{sum(c.st_size for c in chunks)} {sum(c.st_mtime_ns for c in chunks)}"
    return f"{path.stat().st_size} {path.stat().st_mtime_ns}" if path.is_file() else None


def _fingerprint(job: FileJob) -> str:
    inputs = {
        name: (identity(value), _stamp(value)) if isinstance(value, Path) else value
        for name, value in sorted(job.inputs.items())
    }
    settings = version("napari-morphology"), job.recipe.to_json(), job.pixel_size
    return hashlib.sha256(
        ascii((settings, job.image_format, job.name, _stamp(job.file), inputs)).encode()
    ).hexdigest()
