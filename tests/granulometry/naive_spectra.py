"""Spectra from their definitions."""

import itertools

import numpy as np

from tests import naive


def sieved(image, elements, floor, framed=False):
    """For each element, the supremum of the openings by it and by the later ones."""
    margin = max(max(element.reach) for element in elements) if framed else 0
    inside = tuple(slice(margin, margin + length) for length in image.shape)
    padded = np.pad(image, margin, constant_values=floor)
    openings = []
    for element in elements:
        eroded = naive.extremum(padded, element.offsets, upper=False, keep_nan=False)
        opened = naive.extremum(eroded, -element.offsets, upper=True, keep_nan=False)[inside]
        openings.append(np.where(np.isnan(image), floor, np.maximum(opened, floor)))
    return list(itertools.accumulate(openings[::-1], np.maximum))[::-1]


def pattern_spectrum(image, elements, floor=None, framed=False):
    """The bins without their trailing zeros, and the remainder."""
    image = image.astype(float)
    floor = np.nanmin(image) if floor is None else floor
    curve = [(level - floor).sum() for level in sieved(image, elements, floor, framed)]
    return np.trim_zeros(-np.diff(curve), "b").tolist(), curve[-1]
