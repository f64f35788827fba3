"""Smoothing and regional equalization."""

from functools import partial

import cv2
import numpy as np
from scipy import ndimage
from skimage.filters import rank

import napari_morphology as mm
from benchmarks.harness import Case, photograph


def within(tolerance):
    return lambda ours, theirs: np.abs(ours - theirs.astype(float)).max() <= tolerance


def cases():
    image = photograph(np.uint16, 1024)
    blur = partial(mm.gaussian_filter, image, 3, border="reflect")
    scipy_blur = partial(ndimage.gaussian_filter, image, 3, output=np.float32)
    opencv_blur = partial(
        cv2.GaussianBlur, image.astype(np.float32), (25, 25), 3, borderType=cv2.BORDER_REFLECT
    )
    for peer, target in (({"SciPy": scipy_blur}, 1), ({"OpenCV": opencv_blur}, None)):
        yield Case("Gaussian, sigma 3, 1024² uint16", blur, peer, target, within(0.1))
    for radius in (1, 5):
        for dtype in (np.uint16, np.float32):
            image, disk = photograph(dtype, 1024), mm.disk(radius)
            yield Case(
                f"median, disk of radius {radius}, 1024² {image.dtype}",
                partial(mm.median_filter, image, disk, border="reflect"),
                {"SciPy": partial(ndimage.median_filter, image, footprint=disk.mask)},
            )
    image = photograph(np.uint8, 1024)
    yield Case(
        "regional equalization, radius 25, 1024² uint8",
        partial(mm.equalize_histogram, image, 25),
        {"scikit-image": partial(rank.equalize, image, np.ones((51, 51), bool))},
        target=1,
        agree=within(1),
    )
