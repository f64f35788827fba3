"""The analysis of `napari-morphology demo`, which needs no display."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from napari_morphology.core.progress import Progress
from napari_morphology.granulometry.measure import DEFAULT_MAX_SIZE
from napari_morphology.granulometry.pattern import pattern_spectrum
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.workflow.output import export_spectra
from napari_morphology.workflow.pictures import Picture


def demo_arguments(picture: Picture) -> dict[str, Any]:
    """For the spectrum by disks, or by balls where the file has a Z axis."""
    letters, sizes = picture.space_letters, picture.pixel_sizes
    return {
        "element": "ball" if len(letters) == 3 else "disk",
        "max_size": DEFAULT_MAX_SIZE,
        "axes": [picture.axes.index(letter) for letter in letters],
        "spacing": [sizes[letter] for letter in letters] if sizes else None,
        "unit": picture.unit,
    }


def picture_spectrum(picture: Picture, progress: Progress | None = None) -> Spectrum:
    spectrum = pattern_spectrum(picture.data, **demo_arguments(picture), progress=progress)
    return replace(spectrum, name=picture.name)


def write_demo(spectrum: Spectrum, parent: Path) -> list[Path]:
    """Write the table and the figure into a folder of their own, so that nothing is replaced."""
    folder, number = parent / "morphology-demo", 1
    while folder.exists():
        number += 1
        folder = parent / f"morphology-demo-{number}"
    folder.mkdir()
    paths = [folder / "spectrum.csv", folder / "spectrum.png"]
    for path in paths:
        export_spectra([spectrum], path)
    return paths
