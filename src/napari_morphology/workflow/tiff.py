"""Write a picture as a TIFF that keeps its values, axes, calibration and channel names."""

import math
import re
from typing import Any

import numpy as np

from napari_morphology.workflow.layout import unit_factor
from napari_morphology.workflow.output import PathLike, atomic_path
from napari_morphology.workflow.pictures import Picture

# A classic TIFF ends at 4 GB, and needs room for its tags.
_LARGEST_CLASSIC = 2**32 - 2**25
_IMAGEJ_TYPES = ("uint8", "uint16", "float32")
_IMAGEJ_UNITS = {"µm": "micron", "Å": "angstrom"}


def write_tiff(picture: Picture, path: PathLike) -> None:
    """Write ImageJ's format if it can hold the picture, else OME's, else tifffile's own."""
    import tifffile

    data = np.asarray(picture.data)
    is_mask = data.dtype == bool
    if is_mask:
        data = data.view(np.uint8)
    elif data.dtype == np.float16:
        data = data.astype(np.float32)
    keywords = _as_imagej(picture, data, is_mask) or _as_ome(picture, data) or _as_plain(picture)
    with atomic_path(path) as partial:
        tifffile.imwrite(
            partial,
            data,
            photometric="rgb" if picture.axes.endswith("S") else "minisblack",
            bigtiff=data.nbytes > _LARGEST_CLASSIC,
            **keywords,
        )


def _as_imagej(picture: Picture, data: Any, is_mask: bool) -> dict[str, Any] | None:
    axes, sizes = picture.axes, picture.pixel_sizes
    if (
        not re.fullmatch("T?Z?C?YXS?", axes)
        or data.dtype.name not in _IMAGEJ_TYPES[: 1 if "S" in axes else None]
        or data.nbytes > _LARGEST_CLASSIC
        # ImageJ cannot leave the distance between planes unknown.
        or (sizes and set(sizes) != set(axes) & set("ZYX"))
    ):
        return None
    metadata: dict[str, Any] = {"axes": axes, **({"min": 0, "max": 1} if is_mask else {})}
    if picture.interval:
        metadata["finterval"] = picture.interval
    if picture.channel_names:
        metadata["Labels"] = [*picture.channel_names] * math.prod(data.shape[: axes.index("C")])
    if not sizes:
        return {"imagej": True, "metadata": metadata}
    metadata["unit"] = _IMAGEJ_UNITS.get(str(picture.unit), picture.unit)
    if "Z" in sizes:
        metadata["spacing"] = sizes["Z"]
    return {"imagej": True, "metadata": metadata, "resolution": (1 / sizes["X"], 1 / sizes["Y"])}


def _as_ome(picture: Picture, data: Any) -> dict[str, Any] | None:
    axes = picture.axes
    too_wide = data.dtype.kind in "iu" and data.dtype.itemsize > 4
    if too_wide or not re.fullmatch("[TZC]*YXS?", axes) or len(set(axes)) < len(axes):
        return None
    metadata: dict[str, Any] = {"axes": axes}
    for letter, size in picture.pixel_sizes.items():
        metadata |= {f"PhysicalSize{letter}": size, f"PhysicalSize{letter}Unit": picture.unit}
    if picture.interval:
        metadata |= {"TimeIncrement": picture.interval, "TimeIncrementUnit": "s"}
    if picture.channel_names:
        metadata["Channel"] = {"Name": list(picture.channel_names)}
    return {"ome": True, "metadata": metadata, **_resolution(picture)}


def _as_plain(picture: Picture) -> dict[str, Any]:
    metadata = {
        "axes": picture.axes,
        "pixel_sizes": picture.pixel_sizes,
        "unit": picture.unit,
        "interval": picture.interval,
        "channel_names": picture.channel_names,
    }
    return {"metadata": metadata, **_resolution(picture)}


def _resolution(picture: Picture) -> dict[str, Any]:
    """TIFF's own tags, for readers that know no others."""
    factor = unit_factor(picture.unit, "cm")
    if factor is None or not {"X", "Y"} <= picture.pixel_sizes.keys():
        return {}
    per_cm = tuple(1 / (picture.pixel_sizes[letter] * factor) for letter in "XY")
    return {"resolution": per_cm, "resolutionunit": "centimeter"} if max(per_cm) < 2**32 else {}
