"""Slow twins of the flat operators, written from the definitions."""

import numpy as np

import napari_morphology as mm


def _limits(dtype):
    if dtype.kind == "b":
        return False, True
    if dtype.kind == "f":
        return -np.inf, np.inf
    return np.iinfo(dtype).min, np.iinfo(dtype).max


def extremum(image, offsets, upper, keep_nan=True):
    """The extremum of image[x + offset] over the offsets that hit a pixel which is not NaN."""
    out = np.full(image.shape, _limits(image.dtype)[not upper], image.dtype)
    for offset in offsets:
        if any(abs(o) >= n for o, n in zip(offset, image.shape, strict=True)):
            continue
        pairs = list(zip(offset, image.shape, strict=True))
        here = tuple(slice(max(0, -o), n - max(0, o)) for o, n in pairs)
        there = tuple(slice(max(0, o), n - max(0, -o)) for o, n in pairs)
        out[here] = (np.fmax if upper else np.fmin)(out[here], image[there])
    return np.where(image == image, out, image) if keep_nan else out


def erosion(image, element):
    return extremum(image, element.offsets, upper=False)


def dilation(image, element):
    return extremum(image, -element.offsets, upper=True)


def opening(image, element):
    return dilation(erosion(image, element), element)


def closing(image, element):
    return erosion(dilation(image, element), element)


def random_element(rng, ndim, longest=6):
    """Any set of offsets: with holes, of even size, and perhaps without its origin."""
    shape = rng.integers(1, longest + 1, ndim)
    mask = rng.random(shape) < rng.choice([0.3, 0.7, 1.0])
    mask[tuple(rng.integers(0, shape))] = True
    return mm.Element(mask, origin=rng.integers(0, shape))
