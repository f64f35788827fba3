"""Relate the spectra of many images to the condition under which each was taken."""

import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from napari_morphology.core.checks import one_of, real_number
from napari_morphology.core.progress import Progress, steps, tracking
from napari_morphology.core.space import Spacing
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.preprocessing.blackening import DEFAULT_TOLERANCE
from napari_morphology.workflow.output import as_path
from napari_morphology.workflow.pictures import Picture, PixelSize, read_picture
from napari_morphology.workflow.study_measures import (
    Measure,
    Preparation,
    SpectrumRequest,
    as_requests,
)
from napari_morphology.workflow.study_result import Study
from napari_morphology.workflow.study_table import read_study_table

__all__ = ["run_study"]


def run_study(
    table: Any,
    *,
    condition: str | None = None,
    spectra: SpectrumRequest | Sequence[SpectrumRequest] = "pattern",
    max_size: int | None = None,
    polarity: str = "bright",
    background: float | Sequence[float] | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    gray: str = "auto",
    channel: int | None = None,
    equalize: bool = False,
    otsu: bool = False,
    labels: bool = False,
    planes: bool = False,
    pixel_size: Spacing = None,
    unit: str = "µm",
    encoding: str | None = None,
    decimal: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Measure the spectra of the images in a table, and relate them to a condition such as a dose.

    Each image is blackened, made gray, equalized and thresholded, in this order and as far as
    asked, as in chapter 5 of Ledda's thesis. A file that is missing or unreadable stops the study,
    because leaving it out would change the statistics.

    Parameters
    ----------
    table : path or DataFrame
        A CSV, TSV or xlsx file with a column of image files and a column of conditions. Paths
        start from the table's folder.
    condition : str, optional
        The column of conditions, if there are several. Text in it makes groups.
    spectra : str, pair or list
        Names such as "pattern" or "area", or pairs of a name and that spectrum's arguments. One
        with an `ordering` measures the blackened color image.
    max_size : int, optional
        The largest radius in pixels, for the spectra that sieve by an element; by default 25.
    polarity : {"bright", "dark", "both"}
        Which structures to measure.
    background : float or sequence of float, optional
        The color to blacken, or the gray level to blacken after the conversion to gray.
    tolerance : float
        See `blacken_background`.
    gray : str
        A method of `to_gray`. "auto" is the luminance of RGB and the mean of other channels.
    channel : int, optional
        Measure only this channel, counted from 0, in place of a conversion to gray.
    equalize, otsu : bool
        Whether to equalize the histogram, and whether to measure the mask of Otsu's threshold.
    labels : bool
        The files hold labels, whose numbers are no gray values: measure all that is above 0 as
        one mask.
    planes : bool
        Measure Z stacks plane by plane and not in 3D.
    pixel_size : float or tuple of float, optional
        One number, (y, x) or (z, y, x), in place of the files' own.
    unit : str
        Of `pixel_size`.
    encoding : str, optional
        Of a text table, such as "cp1250". By default it is detected.
    decimal : {".", ","}, optional
        The decimal sign, for a table in which a number such as 1,250 could mean two things.
    progress : callable, optional
        Called with (done, total); it may raise to cancel.

    Returns
    -------
    Study
    """
    one_of("polarity", polarity, ("bright", "dark", "both"))
    real_number("tolerance", tolerance, 0)
    size = PixelSize.of(pixel_size, unit)
    preparation = Preparation(background, tolerance, gray, channel, equalize, otsu, labels, planes)
    measures = {
        m.label: m for m in (Measure.of(r, max_size, polarity) for r in as_requests(spectra))
    }
    if not measures:
        raise ValueError("Choose at least one kind of spectrum.")
    if labels and any(measure.in_color for measure in measures.values()):
        raise ValueError("labels are measured as a mask, which has no colors; leave out ordering.")
    listed = read_study_table(table, condition, encoding, decimal)
    names = [_short_name(path, listed.folder) for path in listed.files]
    found: dict[str, list[Spectrum]] = {label: [] for label in measures}
    notes, first = list(listed.notes), None
    with tracking(progress):
        for path, name in steps(list(zip(listed.files, names, strict=True))):
            picture = replace(read_picture(path), name=name).with_pixel_size(size)
            try:
                first = first or replace(picture, data=None)
                picture = _like(picture, first, preparation)
                for label, spectrum in _measure(picture, preparation, measures).items():
                    found[label].append(replace(spectrum, name=name))
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from error
            notes += _remarks(picture, first, preparation)
    settings = {
        **asdict(preparation),
        "spectra": {label: dict(measure.arguments) for label, measure in measures.items()},
        "pixel_size": size and list(size.sizes),
        "unit": size and size.unit,
        "condition": listed.condition_name,
        "table": None if hasattr(table, "columns") else str(as_path(table).absolute()),
    }
    return Study(
        condition_name=listed.condition_name,
        conditions=listed.conditions,
        spectra=found,
        settings=settings,
        notes=[*dict.fromkeys(notes)],
    )


def _short_name(path: Path, folder: Path) -> str:
    base = Path(os.path.normpath(folder))
    return (path.relative_to(base) if path.is_relative_to(base) else path).as_posix()


def _measure(
    picture: Picture, preparation: Preparation, measures: dict[str, Measure]
) -> dict[str, Spectrum]:
    color = preparation.blackened(picture)
    has_channels = bool({"S", "C"} & set(picture.axes))
    in_color = {label for label, measure in measures.items() if measure.in_color and has_channels}
    gray = color if len(in_color) == len(measures) else preparation.in_gray(color)
    letters = preparation.space_letters(picture)
    return {
        label: measures[label].take(color if label in in_color else gray, letters)
        for label in steps(measures)
    }


def _like(picture: Picture, first: Picture, preparation: Preparation) -> Picture:
    """The picture in the unit of the first, or an error if their sizes cannot be compared."""
    if bool(picture.pixel_sizes) != bool(first.pixel_sizes):
        having, lacking = (picture, first) if picture.pixel_sizes else (first, picture)
        raise ValueError(
            f"{having.name} has a pixel size and {lacking.name} has none, so their sizes cannot "
            "be compared. Give one pixel size for all."
        )
    if preparation.space_letters(picture) != preparation.space_letters(first):
        raise ValueError(
            f"Of this and {first.name}, only one is a volume. Measure them plane by plane."
        )
    return picture.in_unit(first.unit) if first.unit else picture


def _remarks(picture: Picture, first: Picture, preparation: Preparation) -> list[str]:
    remarks = list(picture.notes)
    if "C" in picture.axes and preparation.gray == "auto" and preparation.channel is None:
        remarks.append("The channels were averaged; choose a channel to measure only that.")
    if first.pixel_sizes and abs(picture.pixel_sizes["X"] / first.pixel_sizes["X"] - 1) > 1e-3:
        remarks.append("The pixel sizes differ, so compare only the mean and the median size.")
    if set(picture.axes) - {"S", "C", *preparation.space_letters(picture)}:
        remarks.append("The spectra of a file's planes or time points were added up.")
    return remarks
