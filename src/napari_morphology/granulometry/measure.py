"""The driver of the spectra: from the curves of an image's frames to their bins."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.driver import is_ordered
from napari_morphology.color.names import as_ordering
from napari_morphology.core.checks import require_memory
from napari_morphology.core.options import ConnectivityOptions, Option
from napari_morphology.core.parameters import Setting
from napari_morphology.core.progress import steps
from napari_morphology.granulometry.breakdown import INT64_LIMIT, Breakdown
from napari_morphology.granulometry.method import Curve, Method
from napari_morphology.granulometry.specimen import SieveOptions, Specimen
from napari_morphology.granulometry.spectrum import Spectrum, spectrum_of_rows
from napari_morphology.granulometry.statistics import mirrored

Polarity = Annotated[Literal["bright", "dark", "both"], Setting(label="Structures")]
# Sieved to the end, a gray image's spectrum describes its background, so widgets stop earlier.
DEFAULT_MAX_SIZE = 25
MaxSize = Annotated[
    int | None, Setting("Largest radius", minimum=0, initial=DEFAULT_MAX_SIZE, unit="bins")
]
# For each polarity, whether its halves are dark.
HALVES = {"bright": [False], "dark": [True], "both": [False, True]}


class SpectrumOptions(SieveOptions, total=False):
    unit: Annotated[
        str | None, Option(None, "str, optional", 'The unit of `spacing`, such as "µm".')
    ]


class ConnectedSpectrumOptions(SpectrumOptions, ConnectivityOptions, total=False):
    pass


def measure_spectrum(
    image: NDArray, method: Method, polarity: str, options: Mapping[str, Any]
) -> Spectrum:
    """Take the curve of each frame, and turn them into a spectrum."""
    specimen = Specimen(image, method.space, options, method.framed)
    curves = {
        dark: curve_table(
            specimen.each(lambda _, frame, ground: method.curve(frame, ground), dark),
            specimen.image.dtype,
        )
        for dark in steps(HALVES[polarity])
    }
    counts = {a: n for a, n in zip(specimen.frame_axes, specimen.counts, strict=True) if n > 1}
    return spectrum_of(curves, counts if image.size else {}, method, polarity, options)


def curve_table(curves: Sequence[Curve], dtype: np.dtype) -> NDArray:
    """The curves as rows of one length, in a type in which their sum is exact, for integers."""
    starts = [curve[0] for curve in curves]
    exact: Any = np.float64
    if dtype.kind != "f" and not any(isinstance(start, float) for start in starts):
        exact = np.int64 if sum(map(int, starts)) < INT64_LIMIT else object
    length = max(2, max(map(len, curves), default=0))
    require_memory(24 * len(curves) * length, "The table of sizes", "Set max_size.")
    table = np.empty((len(curves), length), exact)
    for row, curve in zip(table, curves, strict=True):
        row[: len(curve)] = curve
        row[len(curve) :] = row[len(curve) - 1]
    return table


def spectrum_of(
    curves: Mapping[bool, NDArray],
    counts: Mapping[int, int],
    method: Method,
    polarity: str,
    options: Mapping[str, Any],
) -> Spectrum:
    """The spectrum of the tables of curves, by whether they are dark.

    Their rows are the frames along some axes, in C order; `counts` has those axes' lengths.
    """
    rows = next(iter(curves.values()))[:, :0]
    nothing = rows, np.zeros(len(rows), rows.dtype)
    (bright, bright_left), (dark, dark_left) = (
        _bins(curves[half], method.max_size) if half in curves else nothing
        for half in (False, True)
    )
    bins = np.arange(-dark.shape[1], bright.shape[1])
    values = np.concatenate([dark[:, ::-1], bright], axis=1)
    calibrated = options["spacing"] is not None
    settings = {
        **method.settings,
        "polarity": polarity,
        "floor": options["floor"],
        "cut_objects": options["cut_objects"],
        "spacing": list(method.space.spacing) if calibrated else None,
    }
    if is_ordered(options):
        ordering = as_ordering(options["ordering"]).to_dict()
        ordering.pop("census", None)
        settings.update(ordering=ordering, max_value=options["max_value"])
    return spectrum_of_rows(
        Breakdown(tuple(counts), tuple(counts.values()), values, bright_left, dark_left),
        bins=bins,
        sizes=method.sizes(mirrored(bins)),
        unit=method.unit(options["unit"] or ("units" if calibrated else "pixels")),
        quantity=method.quantity,
        kind=method.kind,
        settings=settings,
    )


def _bins(curves: NDArray, max_size: int | None) -> tuple[NDArray, NDArray]:
    """What each size loses, and what is left in the end."""
    values, remainders = curves[:, :-1] - curves[:, 1:], curves[:, -1].copy()
    if max_size is not None and values.shape[1] > max_size and remainders.any():
        return values, remainders
    return values[:, : np.flatnonzero((values != 0).any(axis=0)).max(initial=0) + 1], remainders
