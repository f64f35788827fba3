"""Reconstruction."""

from functools import partial

import diplib as dip
import numpy as np
import SimpleITK as sitk
from scipy import ndimage

import napari_morphology as mm
from benchmarks.harness import Case, photograph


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


def gray_images():
    images = {f"2048² {np.dtype(t)}": photograph(t) for t in (np.uint8, np.uint16, np.float32)}
    images["64×192×192 uint16"] = blobs((64, 192, 192))
    return images


def cases():
    images = gray_images()
    for name, image in images.items():
        marker = mm.erosion(image, mm.box((15 if image.ndim == 2 else 5,) * image.ndim))
        yield reconstruction_case(f"from an erosion, {name}", marker, image)
    image = images["2048² uint8"]
    yield reconstruction_case("h-dome, 2048² uint8", np.maximum(image, 30) - 30, image)
