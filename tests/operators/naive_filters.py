"""Slow twins of the non-flat operators and the toggle mappings, written from the definitions."""

import numpy as np

import napari_morphology as mm
from tests import naive


def neighbors(pixel, offsets, shape):
    """The indices of the offsets that stay inside the image, and where they lead."""
    for index, target in enumerate(pixel + offsets):
        if ((target >= 0) & (target < shape)).all():
            yield index, tuple(target)


def umbra(image, element, upper):
    sign = 1 if upper else -1
    heights = np.zeros(element.shape) if element.heights is None else element.heights
    out = np.full(image.shape, -sign * np.inf)
    for offset, height in zip(element.offsets, heights[element.mask], strict=True):
        shifted = naive.extremum(image.astype(float), [-sign * offset], upper, keep_nan=False)
        out = (np.maximum if upper else np.minimum)(out, shifted + sign * height)
    return np.where(image == image, out, np.nan)


def with_heights(rng, element):
    """Quarters, which add up without rounding."""
    return mm.Element(element.mask, rng.integers(1, 200, element.shape) / 4, element.origin)


def with_origin(element):
    mask = np.array(element)
    mask[element.origin] = True
    return mm.Element(mask, origin=element.origin)


def nearer(value, low, high):
    value, low, high = value.item(), low.item(), high.item()
    if high - value == value - low or value != value:
        return value
    return low if high - value > value - low else high


def toggle_contrast(image, element):
    low, high = naive.erosion(image, element), naive.dilation(image, element)
    chosen = map(nearer, image.flat, low.flat, high.flat)
    return np.array(list(chosen), image.dtype).reshape(image.shape)


def conditional(image, offsets, mask, choose):
    """One pass of `choose(own value, trusted values)`, and the mask with the pixels reached."""
    mask = mask & (image == image)
    out, grown, offsets = image.copy(), mask.copy(), np.array(offsets)
    for pixel in np.argwhere(~mask & (image == image)):
        trusted = [image[at] for _, at in neighbors(pixel, offsets, image.shape) if mask[at]]
        if trusted:
            out[tuple(pixel)], grown[tuple(pixel)] = choose(image[tuple(pixel)], trusted), True
    return out, grown


def conditional_toggle(image, element, mask, iterations=None):
    for _ in range(iterations or image.size):
        image, grown = conditional(
            image, element.offsets, mask, lambda own, seen: nearer(own, min(seen), max(seen))
        )
        if (grown == mask).all():
            break
        mask = grown
    return image
