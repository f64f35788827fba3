"""A generated study, in which the grains grow with the dose."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from napari_morphology.workflow.output import PathLike, as_path, write_csv
from napari_morphology.workflow.pictures import Picture
from napari_morphology.workflow.tiff import write_tiff

__all__ = ["write_example_study"]

DOSES = (0, 2.5, 5, 7.5, 10)
_REPLICATES = 4
_SIDE = 192
_PIXEL_SIZE = 0.25
_GRAINS = 24


def grain_diameter(dose: float) -> float:
    """The typical diameter at a dose, in µm."""
    return 2 + 0.3 * dose


def write_example_study(folder: PathLike) -> Path:
    """Generate 20 calibrated images of grains, and the table that gives each its dose.

    The grains are about 2 µm wide without treatment, and 0.3 µm wider for each µM of the dose.

    Parameters
    ----------
    folder : path
        A new or empty folder.

    Returns
    -------
    Path
        Of the table, for `run_study`.
    """
    folder = as_path(folder, "folder")
    if folder.exists() and any(folder.iterdir()):
        raise FileExistsError(f"{folder} is not empty; choose a new folder for the example.")
    (folder / "images").mkdir(parents=True)
    rng, rows = np.random.default_rng(0), []
    for number, dose in enumerate(np.repeat(DOSES, _REPLICATES).tolist(), 1):
        name = f"images/well-{number:02}.tif"
        data = _grains(grain_diameter(dose) * rng.normal(1, 0.05) / _PIXEL_SIZE / 2, rng)
        write_tiff(Picture(data, "YX", name, dict.fromkeys("YX", _PIXEL_SIZE), "µm"), folder / name)
        rows.append((name, dose))
    write_csv(pd.DataFrame(rows, columns=["file", "dose (µM)"]), folder / "study.csv")
    return folder / "study.csv"


def _grains(typical_radius: float, rng: np.random.Generator) -> NDArray:
    rows, columns = np.ogrid[:_SIDE, :_SIDE]
    # From each pixel to the nearest grain, or to the frame.
    room = np.minimum(np.minimum(rows, _SIDE - rows), np.minimum(columns, _SIDE - columns)) + 1.0
    for radius in typical_radius * rng.normal(1, 0.12, _GRAINS):
        y, x = rng.choice(np.argwhere(room > radius + 3))
        room = np.minimum(room, np.hypot(rows - y, columns - x) - radius)
    return (400 + 3000 * (room <= 0) + rng.normal(0, 8, room.shape)).astype(np.uint16)
