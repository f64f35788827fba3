"""Neighborhood filters, pixel by pixel from their definitions."""

import itertools

import numpy as np


def neighbors(image, index, offsets):
    """The values at the offsets that are inside the image and not NaN."""
    places = np.asarray(offsets) + index
    inside = ((places >= 0) & (places < image.shape)).all(axis=1)
    values = image[tuple(places[inside].T)]
    return values[values == values]


def each_pixel(image, function, dtype=float):
    out = image.astype(dtype)
    for index in np.ndindex(image.shape):
        if image[index] == image[index]:
            out[index] = function(index)
    return out


def square(radius, ndim):
    return list(itertools.product(range(-radius, radius + 1), repeat=ndim))


def percentile(image, offsets, percent):
    def pick(index):
        values = np.sort(neighbors(image, index, offsets))
        if not len(values):
            return image[index]
        return values[min(int(len(values) * percent / 100), len(values) - 1)]

    return each_pixel(image, pick, image.dtype)


def local_share(image, radius):
    offsets = square(radius, image.ndim)
    return each_pixel(image, lambda at: np.mean(neighbors(image, at, offsets) <= image[at]))


def convolve(image, kernel):
    """Absent pixels are left out of an average, and otherwise stand in as the center pixel."""

    def total(index):
        present = absent = weighted = 0.0
        for tap in np.ndindex(kernel.shape):
            value = neighbors(image, index, [np.array(kernel.shape) // 2 - tap])
            if len(value):
                weighted += kernel[tap] * float(value[0])
                present += kernel[tap]
            else:
                absent += kernel[tap]
        if (kernel >= 0).all() and present:
            return weighted * kernel.sum() / present
        return weighted + absent * float(image[index])

    return each_pixel(image, total)


def kuwahara(image, radius):
    sides = [range(-radius, 1), range(radius + 1)]
    corners = itertools.product(sides, repeat=image.ndim)
    regions = [list(itertools.product(*corner)) for corner in corners]

    def calmest(index):
        samples = [neighbors(image, index, region).astype(float) for region in regions]
        found = [(s.var(ddof=1), s.mean()) for s in samples if len(s) > 1]
        return min(found)[1] if found else image[index]

    return each_pixel(image, calmest)
