"""Area and oriented spectra, local thickness, and the spectra of objects."""

from functools import partial

import cv2
import diplib as dip
import numpy as np
import porespy
from scipy import ndimage
from skimage import data

import napari_morphology as mm
from benchmarks.harness import Case, photograph

AREA = 80


def same_volume(image, spectrum, opened):
    """The peer's one opening is one point of our curve."""
    ours = spectrum.curve[spectrum.sizes == AREA].item()
    return ours == (np.asarray(opened).astype(np.int64) - image.min()).sum()


def line_loop(image, lengths):
    """The volume that each length leaves."""
    border, curve = {"borderType": cv2.BORDER_CONSTANT, "borderValue": 0}, []
    for length in lengths:
        eye, kept = np.eye(length, dtype=np.uint8), np.zeros_like(image)
        row = np.ones((1, length), np.uint8)
        for line in (row, row.T, eye, np.ascontiguousarray(eye[::-1])):
            x, y = (n // 2 for n in line.shape[::-1])
            eroded = cv2.erode(image, line, anchor=(x, y), **border)
            mirrored = (line.shape[1] - 1 - x, line.shape[0] - 1 - y)
            kept = cv2.max(kept, cv2.dilate(eroded, line, anchor=mirrored, **border))
        curve.append(cv2.sumElems(kept)[0])
    return curve


def blobs():
    noise = ndimage.gaussian_filter(np.random.default_rng(0).random((160,) * 3), 4)
    return noise > np.median(noise)


def within_a_radius(ours, radii):
    """PoreSpy gives the radii of open balls, so it agrees only roughly."""
    inside = ours > 0
    return np.abs((ours[inside] - 1) / 2 - radii[inside]).mean() < 1


def cells(side, count):
    """Touching labels that cover the frame."""
    seeds = np.zeros(side * side, np.int32)
    seeds[np.random.default_rng(0).choice(side * side, count, False)] = np.arange(1, count + 1)
    seeds = seeds.reshape(side, side)
    return seeds[tuple(ndimage.distance_transform_edt(seeds == 0, None, False, True))]


def adds_up(table, spectrum):
    return np.array_equal(table.filter(like="width_").sum(), spectrum.values)


def cases():
    for name, image in (("`camera`", data.camera()), ("1024² uint16", photograph(np.uint16, 1024))):
        yield Case(
            f"whole area spectrum of {name}",
            partial(mm.area_spectrum, image),
            {"one DIPlib area opening": partial(dip.AreaOpening, image, None, AREA, 2)},
            3,
            partial(same_volume, image),
        )
    image = data.camera()
    yield Case(
        "whole oriented spectrum of `camera`",
        lambda: mm.oriented_spectrum(image).curve,
        {"OpenCV line openings": partial(line_loop, image, range(1, 513))},
        50,
        slow_peers=True,
    )
    mask = blobs()
    porespy.settings.tqdm["disable"] = True
    yield Case(
        "local thickness of 160³ blobs",
        partial(mm.local_thickness, mask),
        {"PoreSpy": partial(porespy.filters.local_thickness, mask)},
        2,
        within_a_radius,
    )
    image, labels = photograph(np.uint16), cells(2048, 5000)
    for element in ("disk", "square"):
        yield Case(
            f"{element} spectra of 5,000 objects in 2048² uint16, radii to 25",
            partial(mm.object_spectra, image, labels, element=element, max_size=25),
            {"our one spectrum": partial(mm.pattern_spectrum, image, element, 25)},
            0.5,
            adds_up,
        )
