"""Read and write OME-Zarr images. zarr holds the pixels, and yaozarrs checks the metadata."""

import importlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from napari_morphology.core.arrays import native_dtype
from napari_morphology.core.checks import describe, real_number
from napari_morphology.core.lazy import finest_level
from napari_morphology.core.progress import Progress, tracking
from napari_morphology.core.units import UNIT_NAMES, symbol_of
from napari_morphology.workflow.layout import UNNAMED
from napari_morphology.workflow.output import PathLike, as_path, atomic_folder

__all__ = ["ZarrImage", "read_ome_zarr", "write_ome_zarr"]

SUFFIX = ".ome.zarr"
_ORDER = "TCZYX"
_TYPES = {"T": "time", "C": "channel", **dict.fromkeys("ZYX", "space")}
# Levels are added until a plane has no side longer than this.
_COARSEST = 1024
# The format demands a color for each channel that has a name.
_COLORS = ("00FF00", "FF00FF", "00FFFF", "FF0000", "FFFF00", "0000FF")


@dataclass(frozen=True, eq=False, kw_only=True)
class ZarrImage:
    """An OME-Zarr image, whose pixels are read as they are needed.

    Attributes
    ----------
    levels : tuple of dask array
        The finest first, which is also `data`.
    axes : str
        A letter for each axis, from "TCZYX".
    scale, translate : tuple of float
        The size of a pixel of `data` along each axis, and where the first one lies.
    units : tuple of str or None
        Of these, such as "µm".
    labels : bool
        The values are the numbers of objects.
    channel_names : tuple of str
        One for each channel, or none at all.
    """

    levels: tuple[Any, ...]
    axes: str
    scale: tuple[float, ...]
    translate: tuple[float, ...]
    units: tuple[str | None, ...]
    labels: bool = False
    channel_names: tuple[str, ...] = ()

    @property
    def data(self) -> Any:
        """The finest level."""
        return self.levels[0]


def is_zarr(path: PathLike) -> bool:
    """Whether the path is a zarr folder, or is named as one."""
    marks = (Path(path, name) for name in ("zarr.json", ".zgroup", ".zarray"))
    return Path(path).is_dir() and (Path(path).suffix == ".zarr" or any(map(Path.is_file, marks)))


def require_big(name: str) -> Any:
    """A module of the `big` extra."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        raise ValueError(
            f"This needs {name.partition('.')[0]}; install it by "
            'pip install "napari-morphology[big]".'
        ) from None


def read_ome_zarr(path: PathLike) -> ZarrImage:
    """Open an OME-Zarr image of version 0.4 or 0.5. No pixel is read yet.

    Parameters
    ----------
    path : path
        Its folder. Of a plate, or of several series, give the folder of one image.

    Returns
    -------
    ZarrImage
        Its `data` goes into any operation.
    """
    zarr, folder = require_big("zarr"), as_path(path).absolute()
    require_big("yaozarrs")
    if not folder.is_dir():
        raise FileNotFoundError(f"There is no folder {folder}.")
    try:
        return _read(zarr.open_group(folder, mode="r"))
    except Exception as error:
        cause = " ".join(str(error).splitlines()[:3]) or type(error).__name__
        raise ValueError(f"{folder.name} cannot be read as OME-Zarr: {cause}") from error


def _read(group: Any) -> ZarrImage:
    import yaozarrs

    from napari_morphology.chunked.sources import as_chunked

    attributes = dict(group.attrs)
    ome = attributes.get("ome", attributes)
    if "multiscales" not in ome:
        if "bioformats2raw.layout" in ome and "0" in group and "1" not in group:
            return _read(group["0"])
        raise ValueError("it is no single image. Choose the folder of one, inside it.")
    models = yaozarrs.v05 if "ome" in attributes else yaozarrs.v04
    pyramid = models.Multiscale.model_validate(ome["multiscales"][0])
    levels = tuple(as_chunked(group[dataset.path]) for dataset in pyramid.datasets)
    if levels[0].ndim != len(pyramid.axes):
        raise ValueError(f"it names {len(pyramid.axes)} axes, and has {levels[0].ndim}.")
    scale, shift = np.ones(len(pyramid.axes)), np.zeros(len(pyramid.axes))
    own = pyramid.datasets[0].coordinateTransformations
    for step in (*own, *(pyramid.coordinateTransformations or ())):
        factor = getattr(step, "scale", 1)
        scale, shift = scale * factor, shift * factor + getattr(step, "translation", 0)
    if not (np.isfinite(scale) & (scale > 0)).all():
        raise ValueError(f"its scale, {scale.tolist()}, is not positive.")
    space = [axis.name.upper() for axis in pyramid.axes if axis.type == "space"]
    if sorted(space) != sorted("ZYX"[-len(space) :]):
        space = list("ZYX"[-len(space) :])
    others = "".join("T" if a.type == "time" else "C" for a in pyramid.axes if a.type != "space")
    names = (getattr(axis, "unit", None) for axis in pyramid.axes)
    units = tuple(symbol_of(name) if name else None for name in names)
    return ZarrImage(
        levels=levels,
        axes=others + "".join(space),
        scale=tuple(scale.tolist()),
        translate=tuple(shift.tolist()),
        units=units,
        labels="image-label" in ome,
        channel_names=_channel_names(ome, levels[0].shape[others.find("C")] * ("C" in others)),
    )


def _channel_names(ome: Any, count: int) -> tuple[str, ...]:
    """Settings for display are often incomplete, which is no reason to refuse the pixels."""
    try:
        names = tuple(str(channel.get("label") or "") for channel in ome["omero"]["channels"])
    except (KeyError, TypeError, AttributeError):
        return ()
    return names if len(names) == count and any(names) else ()


def write_ome_zarr(
    image: Any,
    path: PathLike,
    axes: str | None = None,
    *,
    scale: Sequence[float] | None = None,
    translate: Sequence[float] | None = None,
    units: Sequence[str | None] | None = None,
    labels: bool = False,
    channel_names: Sequence[str] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> None:
    """Compute an image tile by tile, and write it as OME-Zarr 0.5 with coarser levels.

    The folder gets its name only when it is complete. The axes are put in the order TCZYX that the
    format demands, and bool is stored as 0 and 1.

    Parameters
    ----------
    image : array
        A NumPy, dask or zarr array.
    path : path
        The folder to make, such as "result.ome.zarr".
    axes : str, optional
        A letter for each axis, from "TCZYX", or S for RGB. Only a plane or a volume can do without.
    scale, translate : sequence of float, optional
        The size of a pixel along each axis, and where the first one lies.
    units : sequence of str or None, optional
        For each axis, such as "µm" or "s".
    labels : bool
        The values are the numbers of objects, so coarser levels pick pixels and do not average.
    channel_names : sequence of str, optional
        One for each channel.
    overwrite : bool
        Replace a zarr folder of this name. Nothing else is ever replaced.
    progress : callable, optional
        Called with (done, total); it may raise to cancel.
    """
    from napari_morphology.chunked.sources import as_chunked

    require_big("zarr"), require_big("yaozarrs")
    array, folder = as_chunked(finest_level(image)), as_path(path).absolute()
    if not array.size:
        raise ValueError(f"image is empty, with shape {array.shape}; there is nothing to write.")
    letters = _as_letters(axes, array.shape)
    order = sorted(range(array.ndim), key=lambda axis: _ORDER.index(letters[axis]))

    def each(name: str, given: Any, default: Any) -> list[Any]:
        if given is not None and (np.ndim(given) != 1 or len(given) != array.ndim):
            raise ValueError(f"{name} must have {array.ndim} entries, not be {describe(given)}.")
        return [default if given is None else given[axis] for axis in order]

    described = ZarrImage(
        levels=(array if order == sorted(order) else array.transpose(order),),
        axes="".join(each("axes", list(letters), None)),
        scale=tuple(real_number("scale", size, 1e-300) for size in each("scale", scale, 1)),
        translate=tuple(
            real_number("translate", start) for start in each("translate", translate, 0)
        ),
        units=tuple(None if unit is None else str(unit) for unit in each("units", units, None)),
        labels=labels or array.dtype.kind == "b",
        channel_names=_as_names(channel_names, array.shape[letters.find("C")] * ("C" in letters)),
    )
    if os.path.lexists(folder) and not (overwrite and _holds_zarr(folder)):
        raise FileExistsError(f"{folder} exists; choose another name.")
    with tracking(progress), atomic_folder(folder) as partial:
        _write(described, partial, folder.name.partition(".")[0])


def _as_names(names: Any, count: int) -> tuple[str, ...]:
    if names is None:
        return ()
    if np.ndim(names) != 1 or len(names) not in (0, count):
        raise ValueError(
            f"channel_names must have a name for each of the {count} channels along the axis C, "
            f"not be {describe(names)}."
        )
    return tuple(map(str, names))


def _holds_zarr(folder: Path) -> bool:
    return any((folder / name).is_file() for name in ("zarr.json", ".zgroup"))


def _as_letters(axes: str | None, shape: tuple[int, ...]) -> str:
    """Axes of unknown meaning take the letters that are left, from Z back to T."""
    if axes is None and (len(shape) == 2 or (len(shape) == 3 and shape[-1] not in (3, 4))):
        return "ZYX"[-len(shape) :]
    given = axes.upper().replace("S", "C") if isinstance(axes, str) else ""
    spare = [letter for letter in "ZTC" if letter not in given]
    unknown = f"[QIP{re.escape(UNNAMED)}]"
    letters = re.sub(unknown, lambda _: spare.pop(0) if spare else UNNAMED, given[::-1])[::-1]
    if (
        len(letters) != len(shape)
        or len({*letters} & {*_ORDER}) != len(shape)
        or not {"Y", "X"} <= {*letters}
    ):
        raise ValueError(
            f"OME-Zarr holds Y, X and at most one each of T, C and Z. axes must have such a letter "
            f"for each axis of the shape {shape}, not be {describe(axes)}."
        )
    return letters


def _shrinks(image: ZarrImage) -> list[tuple[int, ...]]:
    """From each level to the next. Planes are merged once pixels have become as wide as deep."""
    shape, sizes, steps = np.array(image.data.shape), np.array(image.scale), []
    while shape[-2:].max() > _COARSEST:
        step = np.ones(len(shape), int)
        step[-2:] = 2
        if "Z" in image.axes and image.units[-3] and image.units[-3] == image.units[-1]:
            step[-3] = 2 if sizes[-3] < 1.5 * sizes[-1] else 1
        step = np.minimum(step, shape)
        shape, sizes = shape // step, sizes * step
        steps.append(tuple(step.tolist()))
    return steps


def _write(image: ZarrImage, folder: Path, name: str) -> None:
    import zarr

    from napari_morphology.chunked.storing import Level, chunks_for, store

    array, mean = image.data, not image.labels and image.data.dtype.str[1:] not in ("i8", "u8")
    shrinks = [(1,) * array.ndim, *_shrinks(image)]
    totals = np.cumprod(shrinks, axis=0)
    metadata = _metadata(image, totals, mean, name)
    group = zarr.create_group(folder, zarr_format=3)
    chunks = chunks_for(array, sum(letter in "ZYX" for letter in image.axes))
    levels = []
    for index, (shrink, total) in enumerate(zip(shrinks, totals, strict=True)):
        shape = tuple((array.shape // total).tolist())
        target = group.create_array(
            str(index),
            shape=shape,
            dtype=np.uint8 if array.dtype.kind == "b" else native_dtype(array.dtype),
            chunks=tuple(map(min, chunks, shape)),
            compressors=zarr.codecs.BloscCodec(cname="zstd", clevel=1, shuffle="shuffle"),
            dimension_names=list(image.axes.lower()),
        )
        levels.append(Level(target, shrink))
    store(array, levels, mean)
    if image.channel_names:
        metadata["omero"] = {"channels": _channels(image, levels[-1].target)}
    # Last, so that even the hidden folder of a process that was killed is no image.
    group.attrs["ome"] = metadata


def _channels(image: ZarrImage, coarsest: Any) -> list[dict[str, Any]]:
    """Each channel's name, with the contrast of its middle plane: the format demands that too."""
    channels = []
    for index, name in enumerate(image.channel_names):
        where = [
            index if letter == "C" else slice(None) if letter in "YX" else length // 2
            for letter, length in zip(image.axes, coarsest.shape, strict=True)
        ]
        plane = coarsest[tuple(where)]
        values = plane[np.isfinite(plane)]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
        window = {"start": low, "end": high if high > low else low + 1}
        window |= {"min": window["start"], "max": window["end"]}
        if plane.dtype.kind in "iu":
            window |= {"min": np.iinfo(plane.dtype).min, "max": np.iinfo(plane.dtype).max}
        color = _COLORS[index % len(_COLORS)]
        channels.append({"label": name, "color": color, "active": True, "window": window})
    return channels


def _metadata(image: ZarrImage, factors: Any, mean: bool, name: str) -> dict[str, Any]:
    from yaozarrs import v05

    axes = []
    for letter, unit in zip(image.axes, image.units, strict=True):
        axes.append({"name": letter.lower(), "type": _TYPES[letter]})
        if unit and letter != "C":
            axes[-1]["unit"] = UNIT_NAMES.get(symbol_of(unit), unit)
    datasets = []
    for index, factor in enumerate(factors):
        # A block's mean lies at its center.
        start = image.translate + mean * (factor - 1) / 2 * image.scale
        steps = [
            {"type": "scale", "scale": (factor * image.scale).tolist()},
            {"type": "translation", "translation": start.tolist()},
        ]
        datasets.append({"path": str(index), "coordinateTransformations": steps})
    pyramid = {"name": name, "axes": axes, "datasets": datasets}
    described = {
        "version": "0.5",
        "multiscales": [pyramid | {"type": "mean" if mean else "nearest"}],
    }
    labeled = image.labels and image.data.dtype.kind in "biu"
    model = v05.LabelImage if labeled else v05.Image
    checked = model.model_validate(described | ({"image-label": {}} if labeled else {}))
    return checked.model_dump(mode="json", exclude_none=True, by_alias=True)
