"""An image with its axes and calibration, and how to read one from a file."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from napari_morphology.core.checks import require_memory
from napari_morphology.core.space import Spacing, as_spacing
from napari_morphology.core.units import METERS, SECONDS, length_unit
from napari_morphology.workflow import tiff_metadata
from napari_morphology.workflow.layout import ANONYMOUS, Layout, unit_factor
from napari_morphology.workflow.ome_zarr import is_zarr, read_ome_zarr
from napari_morphology.workflow.output import PathLike, as_path

TIFF_SUFFIXES = (".tif", ".tiff")
SUFFIXES = (*TIFF_SUFFIXES, ".png", ".jpg", ".jpeg")
UNITS = tuple(METERS)


@dataclass(frozen=True)
class PixelSize:
    """What someone gives in place of the files' own pixel size: (y, x) or (z, y, x)."""

    sizes: tuple[float, ...]
    unit: str

    @classmethod
    def of(cls, pixel_size: Spacing, unit: str) -> "PixelSize | None":
        """From the arguments of these names. One number is the width and the height."""
        unit = length_unit(unit)
        if pixel_size is None:
            return None
        given = np.atleast_1d(pixel_size).tolist()
        if not 1 <= len(given) <= 3:
            raise ValueError(f"pixel_size must be 1, 2 or 3 numbers, not {len(given)}.")
        try:
            return cls(
                as_spacing(given * 2 if len(given) == 1 else given, max(len(given), 2)), unit
            )
        except (ValueError, TypeError) as error:
            raise type(error)(str(error).replace("spacing", "pixel_size")) from None


@dataclass(frozen=True)
class Picture:
    """Pixels, one letter for each axis, and the pixel size along the axes that have one.

    The letters are tifffile's: X, Y, Z, T for time, C for channels, S for RGB, others unknown.
    `interval` is the seconds between time points, and `notes` say what of the file was left out.
    `labels` says that the values are the numbers of objects.
    """

    data: Any
    axes: str
    name: str
    pixel_sizes: dict[str, float]
    unit: str | None = None
    interval: float | None = None
    channel_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    labels: bool = False

    @property
    def space_letters(self) -> str:
        """A stack is a volume if it has a Z axis, and no pixel size or that of Z too."""
        is_volume = "Z" in self.axes and (not self.pixel_sizes or "Z" in self.pixel_sizes)
        return "ZYX" if is_volume else "YX"

    @property
    def layout(self) -> Layout:
        return Layout(
            self.axes,
            tuple(self.data.shape),
            tuple(self.pixel_sizes.get(letter, 1.0) for letter in self.axes),
            tuple(self.unit if letter in self.pixel_sizes else None for letter in self.axes),
            self.labels,
        )

    @classmethod
    def of(cls, data: Any, layout: Layout, name: str) -> "Picture":
        axes = [a for a, letter in enumerate(layout.axes) if letter in "ZYX" and layout.units[a]]
        if not axes:
            return cls(data, layout.axes, name, {})
        calibration = layout.calibration(axes)
        sizes = dict(zip([layout.axes[axis] for axis in axes], calibration.spacing, strict=True))
        return cls(data, layout.axes, name, sizes, calibration.unit)

    def in_unit(self, unit: str) -> "Picture":
        factor = unit_factor(self.unit, unit) or 1
        sizes = {axis: float(f"{size * factor:.12g}") for axis, size in self.pixel_sizes.items()}
        return replace(self, pixel_sizes=sizes, unit=unit)

    def with_pixel_size(self, size: PixelSize | None) -> "Picture":
        """With this pixel size in place of its own. A depth makes the last unknown axis Z."""
        if size is None:
            return self
        axes = self.axes
        unknown = [axis for axis, letter in enumerate(axes) if letter in ANONYMOUS]
        if len(size.sizes) == 3 and "Z" not in axes and unknown:
            axes = f"{axes[: unknown[-1]]}Z{axes[unknown[-1] + 1 :]}"
        given = zip("XYZ", reversed(size.sizes), strict=False)
        sizes = self.in_unit(size.unit).pixel_sizes | {a: s for a, s in given if a in axes}
        return replace(self, axes=axes, pixel_sizes=sizes, unit=size.unit)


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
    path = as_path(path)
    if is_zarr(path):
        return _read_zarr(path)
    if not path.is_file():
        raise FileNotFoundError(f"There is no file {path}.")
    try:
        return _read_tiff(path) if path.suffix.lower() in TIFF_SUFFIXES else _read_plain(path)
    except Exception as error:
        # Decoders raise all kinds of errors for a damaged file.
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ValueError(f"{path.name} cannot be read as an image: {cause}") from error


def stem_of(path: Path) -> str:
    """A file's name without its ending, which for OME-Zarr and OME-TIFF has two parts."""
    return path.stem[:-4] if path.stem.lower().endswith(".ome") else path.stem


def read_header(path: PathLike) -> Picture:
    """A TIFF's axes and calibration. Its `data` has the right shape, but no pixel is read."""
    try:
        return _read_tiff(Path(path), with_pixels=False)
    except Exception as error:
        raise ValueError(f"{Path(path).name} cannot be read as a TIFF.") from error


def _read_zarr(path: Path) -> Picture:
    image = read_ome_zarr(path)
    layout = Layout(image.axes, image.data.shape, image.scale, image.units)
    picture, time = Picture.of(image.data, layout, stem_of(path)), image.axes.find("T")
    picture = replace(picture, channel_names=image.channel_names, labels=image.labels)
    if time < 0 or (seconds := SECONDS.get(str(image.units[time]))) is None:
        return picture
    return replace(picture, interval=image.scale[time] * seconds)


def _read_plain(path: Path) -> Picture:
    import imageio.v3 as iio

    try:
        file = iio.imopen(path, "r", plugin="pillow")
    except PermissionError:
        raise
    except OSError:
        raise ValueError("it is neither a PNG nor a JPEG, nor named .tif.") from None
    with file:
        # Inks are no colors, and the fourth is no opacity.
        is_cmyk = file.metadata(0)["mode"] == "CMYK"
        data = file.read(index=0, mode="RGB") if is_cmyk else file.read(index=0)
    if data.dtype == np.uint8 and _is_16_bit_png(path):
        raise ValueError("a PNG with several channels of 16 bits would lose 8; save it as TIFF.")
    if data.ndim == 3 and data.shape[-1] == 2:
        data = data[..., 0]  # Gray with alpha.
    return Picture(data, "YXS"[: data.ndim], path.stem, {})


def _is_16_bit_png(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(25)
    return header.startswith(b"\x89PNG") and header[-1] == 16


def _read_tiff(path: Path, with_pixels: bool = True) -> Picture:
    import tifffile

    with tifffile.TiffFile(path) as tiff:
        series = tiff.series[0]
        data, axes = np.broadcast_to(np.zeros((), series.dtype), series.shape), series.axes
        if with_pixels:
            _refuse_cut_off(tiff, series)
            require_memory(series.nbytes, "Loading it")
            data = series.asarray()
        sizes, unit = tiff_metadata.pixel_sizes(tiff)
        interval = tiff_metadata.time_interval(tiff) if "T" in axes else None
        names = (
            tiff_metadata.channel_names(tiff, data.shape[axes.index("C")]) if "C" in axes else ()
        )
        # Others are thumbnails.
        count = sum(other.keyframe.shape == series.keyframe.shape for other in tiff.series)
    if "S" in axes and data.shape[axes.index("S")] in (3, 4):
        data, axes = np.moveaxis(data, axes.index("S"), -1), axes.replace("S", "") + "S"
    else:
        axes = axes.replace("S", "C")
    sizes = {axis: size for axis, size in sizes.items() if axis in axes}
    notes = (f"{path.name} holds {count} separate images, and only the first was read.",)
    return Picture(data, axes, stem_of(path), sizes, unit, interval, names, notes * (count > 1))


def _refuse_cut_off(tiff: Any, series: Any) -> None:
    """Of a stack whose copy was interrupted, tifffile would read the first plane and go on."""
    if series.kind not in ("generic", "uniform"):
        return
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    link = tiff.filehandle.read(tiff.tiff.offsetsize)
    if int.from_bytes(link, "little" if tiff.byteorder == "<" else "big") >= tiff.filehandle.size:
        raise ValueError("it is cut off after the first planes; copy it again.")
