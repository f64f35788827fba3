"""Reconstruction and area opening."""

from functools import partial

import diplib as dip
import numpy as np
import SimpleITK as sitk
from scipy import ndimage

import napari_morphology as mm
from benchmarks.harness import Case, best_times, photograph
from tests.operators.naive_objects import spiral


def blobs(shape):
    smooth = ndimage.gaussian_filter(np.random.default_rng(0).random(shape, np.float32), 2)
    return ((smooth - smooth.min()) / np.ptp(smooth) * 4095).astype(np.uint16)


def reconstruction_case(work, marker, mask):
    itk_marker, itk_mask = sitk.GetImageFromArray(marker), sitk.GetImageFromArray(mask)
    peers = {
        "DIPlib": partial(dip.MorphologicalReconstruction, marker, mask, mask.ndim),
        "SimpleITK": lambda: sitk.GetArrayFromImage(
            sitk.ReconstructionByDilation(itk_marker, itk_mask, True)
        ),
    }
    return Case(f"reconstruction, {work}", partial(mm.reconstruction, marker, mask), peers, 2.5)


def cases():
    images = {f"2048² {np.dtype(t)}": photograph(t) for t in (np.uint8, np.uint16, np.float32)}
    images["64×192×192 uint16"] = blobs((64, 192, 192))
    for name, image in images.items():
        marker = mm.erosion(image, mm.box((15 if image.ndim == 2 else 5,) * image.ndim))
        yield reconstruction_case(f"from an erosion, {name}", marker, image)
    image = images["2048² uint8"]
    yield reconstruction_case("h-dome, 2048² uint8", np.maximum(image, 30) - 30, image)
    for name, image in images.items():
        yield Case(
            f"area opening, {name}",
            partial(mm.area_opening, image, 100),
            {"DIPlib": partial(dip.AreaOpening, image, filterSize=100, connectivity=image.ndim)},
            2.5,
        )


def report():
    yield "| Worst cases | Input | 512², ms | 1024², ms | Growth (4 is linear) |"
    yield "|---|---|--:|--:|--:|"
    works = {
        "reconstruction": lambda a: mm.reconstruction(a, (a > 0) * a.max()),
        "fill_holes": lambda a: mm.fill_holes(a.max() - a),
        "regional_maxima": mm.regional_maxima,
        "area_opening": lambda a: mm.area_opening(a, 1000),
        "label": lambda a: mm.label(a > 0),
        "distance_transform": lambda a: mm.distance_transform(a > 0),
        "geodesic_distance": lambda a: mm.geodesic_distance(a == 1, a > 0),
        "watershed": mm.watershed,
        "path_opening": lambda a: mm.path_opening(a, 20),
        "label_dilation": lambda a: mm.label_dilation(a, 1000),
    }
    inputs = {
        "gray spiral": [spiral(side) for side in (512, 1024)],
        "constant": [np.ones((side, side), np.uint32) for side in (512, 1024)],
    }
    for work, function in works.items():
        for name, pair in inputs.items():
            small, large = best_times([partial(function, image) for image in pair], 0.1)
            times = f"{small * 1e3:.1f} | {large * 1e3:.1f}"
            yield f"| {work} | {name} | {times} | {large / small:.1f} |"
