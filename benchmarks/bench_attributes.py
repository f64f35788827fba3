"""Area opening."""

from functools import partial

import diplib as dip

import napari_morphology as mm
from benchmarks.bench_geodesic import gray_images
from benchmarks.harness import Case


def cases():
    for name, image in gray_images().items():
        yield Case(
            f"area opening, {name}",
            partial(mm.area_opening, image, 100),
            {"DIPlib": partial(dip.AreaOpening, image, filterSize=100, connectivity=image.ndim)},
            2.5,
        )
