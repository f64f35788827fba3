"""Distances, labels and paths."""

from functools import partial

import diplib as dip
import edt
import numpy as np
from scipy import ndimage
from skimage.segmentation import expand_labels

import napari_morphology as mm
from benchmarks.bench_geodesic import blobs
from benchmarks.harness import Case, photograph


def close(ours, theirs):
    """The peers compute in float32, and DIPlib's results carry physical units."""
    return np.allclose(ours, np.asarray(theirs), rtol=1e-4)


def same_but_for_ties(ours, theirs):
    return np.array_equal(ours > 0, theirs > 0) and (ours != theirs).mean() < 0.01


def cases():
    volume = blobs((96, 256, 256))
    masks = {
        "2048²": (photograph(np.uint8) > 100, (1.0, 1.0)),
        "96×256×256, anisotropic": (volume > np.median(volume), (2.0, 0.5, 0.5)),
    }
    for name, (mask, spacing) in masks.items():
        calibrated = dip.Image(mask)
        calibrated.SetPixelSize(dip.PixelSize([size * dip.Units("m") for size in spacing[::-1]]))
        peers = {
            "DIPlib": partial(dip.EuclideanDistanceTransform, calibrated, "object"),
            "edt": partial(edt.edt, mask, spacing, parallel=mm.get_threads()),
        }
        ours = partial(mm.distance_transform, mask, spacing=spacing)
        yield Case(f"distance transform, {name}", ours, peers, 1, close)
    labels = mm.label(volume > np.quantile(volume, 0.93))
    for radius in 2, 10:
        yield Case(
            f"label dilation by {radius}, 96×256×256",
            partial(mm.label_dilation, labels, radius),
            {"scikit-image": partial(expand_labels, labels, radius)},
            5,
            same_but_for_ties,
        )
    for name, (mask, _) in masks.items():
        peer = partial(ndimage.label, mask, np.ones((3,) * mask.ndim))
        yield Case(
            f"connected components, {name.split(',')[0]}",
            partial(mm.label, mask),
            {"SciPy": peer},
            agree=lambda ours, theirs: np.array_equal(ours, theirs[0]),
        )
    # DIPlib's paths keep off the outermost pixels.
    image = np.pad(photograph(np.uint8, 1024), 2)
    yield Case(
        "path opening by 50, 1028² uint8",
        partial(mm.path_opening, image, 50),
        {"DIPlib": partial(dip.PathOpening, image, length=50)},
    )
