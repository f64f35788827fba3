"""Non-flat erosion, residues, hit-or-miss, skeletons and hulls."""

from functools import partial

import cv2
import numpy as np
from scipy import ndimage
from skimage import measure, morphology, restoration

import napari_morphology as mm
from benchmarks.harness import Case, photograph


def blobs(shape, sigma):
    noise = np.random.default_rng(0).normal(size=shape).astype(np.float32)
    smooth = ndimage.gaussian_filter(noise, sigma)
    return np.pad(smooth > 0.3 * smooth.std(), 1)


def same_topology(ours, theirs):
    """Skeletons differ between methods. scikit-image erases a few small objects in 3D."""
    counts = [(measure.label(s).max(), measure.euler_number(s)) for s in (ours, theirs)]
    return counts[0][0] - counts[0][1] == counts[1][0] - counts[1][1]


def hulls_by_scikit_image(labels):
    out = np.zeros(labels.shape, bool)
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        solid = labels[box] == label
        flat = np.linalg.matrix_rank(np.argwhere(solid) - np.argwhere(solid)[0]) < 2
        out[box] |= solid if flat else morphology.convex_hull_image(solid, offset_coordinates=False)
    return out


def cases():
    small = photograph(np.uint16, 512).astype(np.float64)
    yield Case(
        "erosion by a rolling ball, radius 25, 512² float64",
        lambda: mm.erosion(small, mm.rolling_ball(25)) + 25,
        {"scikit-image": partial(restoration.rolling_ball, small, radius=25)},
        agree=np.allclose,
    )
    image = photograph(np.uint16)
    for name, function, code, radius in (
        ("white top-hat", mm.white_tophat, cv2.MORPH_TOPHAT, 10),
        ("gradient", mm.morphological_gradient, cv2.MORPH_GRADIENT, 1),
    ):
        disk = mm.disk(radius)
        yield Case(
            f"{name}, disk of radius {radius}, 2048² uint16",
            partial(function, image, disk),
            {"OpenCV": partial(cv2.morphologyEx, image, code, np.asarray(disk, np.uint8))},
        )
    mask, volume = blobs((2046, 2046), 6), blobs((62, 190, 190), 3)
    corner = np.array([[0, -1, 0], [-1, 1, 1], [0, 1, 0]], np.int32)
    yield Case(
        "hit-or-miss, 3×3, 2048²",
        partial(mm.hit_or_miss, mask, corner),
        {"OpenCV": partial(cv2.morphologyEx, mask.view(np.uint8), cv2.MORPH_HITMISS, corner)},
        agree=lambda ours, theirs: np.array_equal(ours, theirs != 0),
    )
    for size, objects in ("2048²", mask), ("64×192×192", volume):
        yield Case(
            f"skeleton, {size}",
            partial(mm.skeletonize, objects),
            {"scikit-image": partial(morphology.skeletonize, objects)},
            agree=same_topology,
        )
    yield Case(
        "convex hull of each object, 2048²",
        partial(mm.convex_hull, mask),
        {"scikit-image": lambda: hulls_by_scikit_image(measure.label(mask))},
    )
