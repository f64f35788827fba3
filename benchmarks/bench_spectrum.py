"""Pattern spectra."""

from functools import partial

import cv2
import numpy as np
from skimage import data

import napari_morphology as mm
from benchmarks.harness import Case


def square_loop(image, reuse):
    """With `reuse`, each erosion follows from the one before, as ours do."""
    curve, eroded, size = [cv2.sumElems(image)[0]], image, 0
    while curve[-1] > int(image.min()) * image.size:
        size += 1
        square = np.ones((2 * size + 1,) * 2, np.uint8)
        eroded = cv2.erode(eroded, square[:3, :3]) if reuse else cv2.erode(image, square)
        curve.append(cv2.sumElems(cv2.dilate(eroded, square))[0])
    return -np.diff(curve)


def disk_loop(image, disks):
    kept, curve = np.zeros_like(image), []
    for disk in disks[::-1]:
        kept = cv2.max(kept, cv2.morphologyEx(image, cv2.MORPH_OPEN, disk))
        curve.append(cv2.sumElems(kept)[0])
    return np.diff(curve)[::-1]


def cases():
    image = data.camera()
    for peer, reuse in ("OpenCV openings", False), ("OpenCV, reusing erosions", True):
        yield Case(
            "whole square spectrum of `camera`",
            lambda: mm.pattern_spectrum(image, "square").values,
            {peer: partial(square_loop, image, reuse)},
            10,
        )
    disks = [np.asarray(mm.disk(radius), np.uint8) for radius in range(32)]
    yield Case(
        "disk spectrum of `camera`, radii to 30",
        lambda: mm.pattern_spectrum(image, "disk", 30).values,
        {"OpenCV openings": partial(disk_loop, image, disks)},
        5,
    )
