"""An image with its axes and calibration, and how to read one from a file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from napari_morphology.core.checks import require_memory
from napari_morphology.workflow.layout import Layout
from napari_morphology.workflow.ome_zarr import is_zarr, layout_in, read_ome_zarr
from napari_morphology.workflow.output import PathLike

TIFF_SUFFIXES = (".tif", ".tiff")
SUFFIXES = (*TIFF_SUFFIXES, ".png", ".jpg", ".jpeg")

_UNIT_SPELLINGS = {
    **dict.fromkeys(["um", "µm", "μm", "\\u00b5m", "micron", "microns", "micrometer"], "µm"),
    **dict.fromkeys(["nm", "nanometer"], "nm"),
    **dict.fromkeys(["mm", "millimeter"], "mm"),
    **dict.fromkeys(["cm", "centimeter"], "cm"),
    **dict.fromkeys(["m", "meter"], "m"),
    **dict.fromkeys(["å", "angstrom"], "Å"),
}
_METERS = {"Å": 1e-10, "nm": 1e-9, "µm": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1.0}
UNITS = tuple(_METERS)
_CENTIMETER = 3  # TIFF's ResolutionUnit.
# Screens and printers have larger pixels than this, in µm; their tags are no calibration.
_LARGEST_BARE_PIXEL = 20


@dataclass(frozen=True)
class Picture:
    """Pixels, one letter for each axis, and the pixel size along the axes that have one.

    The letters are tifffile's: X, Y, Z, T for time, C for channels, S for RGB, others unknown.
    """

    data: Any
    axes: str
    name: str
    pixel_sizes: dict[str, float]
    unit: str | None = None

    @property
    def layout(self) -> Layout:
        return Layout(
            self.axes,
            tuple(self.data.shape),
            tuple(self.pixel_sizes.get(letter, 1.0) for letter in self.axes),
            tuple(self.unit if letter in self.pixel_sizes else None for letter in self.axes),
        )

    @classmethod
    def of(cls, data: Any, layout: Layout, name: str) -> "Picture":
        axes = [a for a, letter in enumerate(layout.axes) if letter in "ZYX" and layout.units[a]]
        if not axes:
            return cls(data, layout.axes, name, {})
        calibration = layout.calibration(axes)
        sizes = dict(zip([layout.axes[axis] for axis in axes], calibration.spacing, strict=True))
        return cls(data, layout.axes, name, sizes, calibration.unit)


def unit_named(spelling: str) -> str:
    """Our spelling of a unit of length, such as "µm" for "micron"."""
    if spelling.lower() not in _UNIT_SPELLINGS:
        raise ValueError(f"unit must be one of {', '.join(UNITS)}, not {spelling!r}.")
    return _UNIT_SPELLINGS[spelling.lower()]


def stored_axes(path: PathLike) -> tuple[str, tuple[int, ...]] | None:
    """The letters and the shape of the array in a file, if it can be read. No pixel is loaded."""
    import imageio.v3 as iio
    import tifffile

    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES or not Path(path).is_file():
        return None
    try:
        if suffix in TIFF_SUFFIXES:
            with tifffile.TiffFile(path) as tiff:
                return tiff.series[0].axes, tuple(tiff.series[0].shape)
        shape = iio.improps(path, plugin="pillow", index=0).shape
    except Exception:
        return None
    return "YXS"[: len(shape)], shape


def read_picture(path: PathLike) -> Picture:
    """Read a TIFF with its axes and calibration, or a PNG or JPEG. OME-Zarr is opened lazily."""
    path = Path(path)
    if is_zarr(path):
        image = read_ome_zarr(path)
        return Picture.of(image.data, layout_in(image), stem_of(path))
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    try:
        return _read_tiff(path) if path.suffix.lower() in TIFF_SUFFIXES else _read_plain(path)
    except Exception as error:
        # Decoders raise all kinds of errors for a damaged file.
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ValueError(f"{path.name} cannot be read as an image: {cause}") from error


def stem_of(path: Path) -> str:
    """A file's name without its ending, which for OME-Zarr has two parts."""
    return path.stem.removesuffix(".ome") if path.suffix == ".zarr" else path.stem


def read_header(path: PathLike) -> Picture:
    """A TIFF's axes and calibration. Its `data` has the right shape, but no pixel is read."""
    try:
        return _read_tiff(Path(path), with_pixels=False)
    except Exception as error:
        raise ValueError(f"{Path(path).name} cannot be read as a TIFF.") from error


def _read_plain(path: Path) -> Picture:
    import imageio.v3 as iio

    try:
        file = iio.imopen(path, "r", plugin="pillow")
    except PermissionError:
        raise
    except OSError:
        raise ValueError("it is neither a PNG nor a JPEG, nor named .tif.") from None
    with file:
        data = file.read(index=0)
    if data.ndim == 3 and data.shape[-1] == 2:
        data = data[..., 0]  # Gray with alpha.
    return Picture(data, "YXS"[: data.ndim], path.stem, {})


def _read_tiff(path: Path, with_pixels: bool = True) -> Picture:
    import tifffile

    with tifffile.TiffFile(path) as tiff:
        series = tiff.series[0]
        data, axes = np.broadcast_to(np.zeros((), series.dtype), series.shape), series.axes
        if with_pixels:
            _refuse_cut_off(tiff, series)
            require_memory(series.nbytes, "Loading it")
            data = series.asarray()
        sizes, unit = _calibration(tiff)
    if "S" in axes and data.shape[axes.index("S")] in (3, 4):
        data, axes = np.moveaxis(data, axes.index("S"), -1), axes.replace("S", "") + "S"
    else:
        axes = axes.replace("S", "C")
    return Picture(data, axes, path.stem, {a: s for a, s in sizes.items() if a in axes}, unit)


def _refuse_cut_off(tiff: Any, series: Any) -> None:
    """Of a stack whose copy was interrupted, tifffile would read the first plane and go on."""
    if series.kind not in ("generic", "uniform"):
        return
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    if int.from_bytes(link, "little" if tiff.byteorder == "<" else "big") >= tiff.filehandle.size:
        raise ValueError("it is cut off after the first planes; copy it again.")


def _calibration(tiff: Any) -> tuple[dict[str, float], str | None]:
    """The pixel sizes of an OME, ImageJ or plain TIFF, in the unit of X."""
    found = _ome_sizes(tiff.ome_metadata) if tiff.is_ome else _own_sizes(tiff) or _tag_sizes(tiff)
    known = {
        axis: (size, _UNIT_SPELLINGS[unit.lower()])
        for axis, (size, unit) in found.items()
        if unit.lower() in _UNIT_SPELLINGS and 0 < size < np.inf
    }
    if not {"X", "Y"} <= known.keys():
        return {}, None
    unit = known["X"][1]
    return {a: size * (_METERS[own] / _METERS[unit]) for a, (size, own) in known.items()}, unit


def _ome_sizes(xml: str) -> dict[str, tuple[float, str]]:
    pixels = ElementTree.fromstring(xml).find(".//{*}Pixels")
    attributes = {} if pixels is None else pixels.attrib
    return {
        key[-1]: (float(size), attributes.get(f"{key}Unit", "µm"))
        for key, size in attributes.items()
        if re.fullmatch("PhysicalSize[XYZ]", key)
    }


def _own_sizes(tiff: Any) -> dict[str, tuple[float, str]]:
    """What `write_tiff` notes where neither ImageJ's nor OME's format can hold the image."""
    notes = (tiff.shaped_metadata or [{}])[0]
    sizes = notes.get("pixel_sizes", {})
    return {axis: (float(size), str(notes.get("unit"))) for axis, size in sizes.items()}


def _tag_sizes(tiff: Any) -> dict[str, tuple[float, str]]:
    tags, imagej = tiff.pages.first.tags, tiff.imagej_metadata or {}
    sizes = {}
    for axis in "XY":
        pixels, length = tags.valueof(f"{axis}Resolution", (0, 0))
        if pixels:
            sizes[axis] = length / pixels
    if "unit" in imagej:
        # ImageJ leaves the spacing out when it is 1.
        sizes["Z"] = abs(float(imagej.get("spacing", 1)))
        return {
            a: (s, str(imagej.get(f"{a.lower()}unit", imagej["unit"]))) for a, s in sizes.items()
        }
    if tags.valueof("ResolutionUnit") == _CENTIMETER:
        return {a: (s * 1e4, "µm") for a, s in sizes.items() if s * 1e4 < _LARGEST_BARE_PIXEL}
    return {}
