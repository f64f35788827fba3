"""Slow twins of the geodesic, attribute and label operators, and inputs for them."""

import itertools
from functools import cache

import numpy as np
from hypothesis import strategies as st
from scipy import ndimage

import napari_morphology as mm
from tests import naive
from tests.strategies import generators


@st.composite
def scenes(draw, dtypes=("u1", "f4"), longest=(70, 12, 6), missing=True):
    """A generator, an image of 1 to 3 axes with plateaus, and options that name a connectivity."""
    rng = draw(generators)
    ndim = int(rng.choice([1, 2, 2, 3]))
    shape = rng.integers(1, longest[ndim - 1] + 1, ndim)
    image = rng.integers(0, rng.choice([2, 5, 256]), shape).astype(rng.choice(dtypes))
    if image.dtype.kind == "f":
        image -= 2
        if missing:
            image[rng.random(shape) < 0.1] = np.nan
    return rng, image, {"axes": range(ndim), "connectivity": int(rng.integers(1, ndim + 1))}


def random_labels(rng, shape):
    """Cells that touch, with gaps and specks of one another."""
    centers = rng.random((5, len(shape))) * shape
    pixels = np.moveaxis(np.indices(shape), 0, -1)[..., None, :]
    labels = rng.permutation([0, 0, 3, 7, 200])[((pixels - centers) ** 2).sum(-1).argmin(-1)]
    specks = rng.random(shape) < rng.choice([0, 0.05, 0.3])
    return np.where(specks, rng.choice([0, 0, 0, 7], shape), labels).astype("u1")


def spiral(side):
    """A square spiral, one pixel wide, numbered from 1 at its outer end."""
    out = np.zeros((side, side), np.uint32)
    position, count, step = np.array([0, -1]), 0, np.array([0, 1])
    for length in [side, *np.repeat(np.arange(side - 1, 0, -2), 2)]:
        run = position + np.outer(np.arange(1, length + 1), step)
        out[tuple(run.T)] = count + np.arange(1, length + 1)
        position, count, step = run[-1], count + length, np.array([step[1], -step[0]])
    return out


def neighbors(ndim, connectivity):
    return ndimage.generate_binary_structure(ndim, connectivity)


def parts(mask, connectivity):
    labels, count = ndimage.label(mask, neighbors(mask.ndim, connectivity))
    return [labels == number for number in range(1, count + 1)]


def levels(image):
    return np.unique(image[image == image])


def reconstruction(marker, mask, element, dark=False):
    move, bound = (naive.erosion, np.maximum) if dark else (naive.dilation, np.minimum)
    while True:
        previous, marker = marker, bound(move(marker, mm.Element(element)), mask)
        if np.array_equal(previous, marker, equal_nan=True):
            return marker


def by_thresholds(image, binary_filter):
    """Stack up the filtered thresholds, from the image's minimum on."""
    out = image.copy()
    for index, level in enumerate(levels(image)):
        out[binary_filter(image >= level) if index else image >= level] = level
    return out


def attribute_opening(image, connectivity, passes):
    def keep(mask):
        return sum(filter(passes, parts(mask, connectivity)), np.zeros_like(mask))

    return by_thresholds(image, keep)


def h_maxima(image, h, connectivity):
    """The peaks, and their caps."""
    peaks, caps = np.zeros((2, *image.shape), bool)
    for level in levels(image).tolist():
        if level - h >= levels(image)[0]:
            for part in parts(image > level - h, connectivity):
                if image[part].max() == level:
                    peaks |= part & (image == level)
                    caps |= part
    return peaks, caps


def binary_path_opening(mask, length, spacing):
    pixels = {tuple(pixel) for pixel in np.argwhere(mask).tolist()}
    steps = [step for step in itertools.product((-1, 0, 1), repeat=mask.ndim) if any(step)]

    @cache
    def cone(main):
        return [s for s in steps if np.abs(np.subtract(s, main)).max() <= 1 and np.dot(s, main) > 0]

    @cache
    def longest(pixel, main):
        following = (tuple(p + s for p, s in zip(pixel, step, strict=True)) for step in cone(main))
        return 1 + max((longest(p, main) for p in following if p in pixels), default=0)

    out = np.zeros_like(mask)
    for pixel, main in itertools.product(pixels, steps):
        count = longest(pixel, main) + longest(pixel, tuple(-m for m in main)) - 1
        out[pixel] |= count * min(s for s, m in zip(spacing, main, strict=True) if m) >= length
    return out


def distances_to(mask, spacing):
    """From every pixel to the nearest true one, by trying them all."""
    pixels = np.moveaxis(np.indices(mask.shape), 0, -1)[..., None, :]
    squared = (((pixels - np.argwhere(mask)) * spacing) ** 2).sum(-1)
    return np.sqrt(squared.min(-1, initial=np.inf))


def shuffled(rng, image):
    """A marker with the image's values and missing pixels."""
    values = rng.choice(np.nan_to_num(image).ravel(), image.shape)
    return np.where(image == image, values, image)
