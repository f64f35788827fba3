"""Spectra from their definitions."""

import collections
import itertools

import numpy as np
from scipy import ndimage

from tests import naive
from tests.operators.naive_objects import binary_path_opening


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


def bins_of(levels):
    """What each level loses to the next, without trailing zeros, and what the last one holds."""
    curve = [level.sum() for level in levels]
    return np.trim_zeros(-np.diff(curve), "b").tolist(), curve[-1]


def by_thresholds(heights, keep):
    """Apply a filter of masks to each threshold of whole heights, and stack the results."""
    return sum((keep(heights >= h) for h in range(1, heights.max() + 1)), np.zeros_like(heights))


def components_where(mask, connectivity, test):
    labels, count = ndimage.label(mask, ndimage.generate_binary_structure(mask.ndim, connectivity))
    return np.isin(labels, [n for n in range(1, count + 1) if test(labels == n)])


def area_opening(heights, area, connectivity):
    def keep(mask):
        return mask.all() | components_where(mask, connectivity, lambda c: c.sum() >= area)

    return by_thresholds(heights, keep)


def reconstruction(marker, heights, connectivity):
    layers = (
        components_where(heights >= h, connectivity, lambda c, h=h: (marker[c] >= h).any())
        for h in range(1, heights.max() + 1)
    )
    return sum(layers, np.zeros_like(heights))


def line_opening(heights, length, angle):
    """Along parallel digital lines, each pixel's best minimum over the runs that hold it."""
    down, right = -np.sin(np.radians(angle)), np.cos(np.radians(angle))
    if abs(down) > abs(right) + 1e-9:
        return line_opening(heights.T, length, np.degrees(np.arctan2(-right, down))).T
    exact = (np.arange(heights.shape[1]) * down / right).round(9)
    shifts = (np.sign(exact) * np.floor(np.abs(exact) + 0.5)).astype(int)
    out = np.zeros_like(heights)
    for y, x in np.ndindex(len(heights), max(heights.shape[1] - length + 1, 0)):
        columns = np.arange(x, x + length)
        rows = y + shifts[columns] - shifts[x]
        if rows.min() >= 0 and rows.max() < len(heights):
            out[rows, columns] = np.maximum(out[rows, columns], heights[rows, columns].min())
    return out


def path_opening(heights, length, spacing):
    """Each threshold keeps the pixels on a path of that length, and the lowest keeps them all."""
    return by_thresholds(
        heights, lambda mask: mask.all() | binary_path_opening(mask, length - 1e-9, spacing)
    )


def fourier_spectrum(image, spacing):
    """With the mean in bin 0."""
    transform, seen, bins = np.fft.fftn(image - image.min()), set(), collections.Counter()
    axes = [np.fft.fftfreq(*axis) for axis in zip(image.shape, spacing, strict=True)]
    for index in np.ndindex(image.shape):
        if tuple(np.negative(index) % image.shape) not in seen:
            seen.add(index)
            frequency = np.linalg.norm([axis[i] for axis, i in zip(axes, index, strict=True)])
            cycles = frequency * np.multiply(image.shape, spacing).max()
            bins[int(cycles + 0.5 + 1e-9)] += abs(transform[index])
    return [bins[n] for n in range(max(bins) + 1)]


def local_thickness(mask, spacing, framed):
    """Paint every ball that fits."""
    mask = np.pad(mask, int(framed))
    step, out = min(spacing), np.zeros(mask.shape)
    places = np.moveaxis(np.indices(mask.shape), 0, -1) * spacing
    for center in places[mask]:
        distances = np.linalg.norm(places - center, axis=-1) / step
        radius = np.ceil(distances[~mask].min() - 1e-6) - 1
        covered = distances <= radius + 1e-6
        out[covered] = np.maximum(out[covered], (2 * radius + 1) * step)
    return out[(slice(1, -1) if framed else slice(None),) * mask.ndim]
