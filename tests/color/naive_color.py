"""Slow twins of the color methods: one color or one window at a time, from the papers."""

import colorsys
import math
from collections import Counter
from fractions import Fraction

import numpy as np
from skimage.color import rgb2lab


def colors_of(image):
    return {tuple(pixel) for pixel in image.reshape(-1, image.shape[-1]).tolist()}


def ties(color):
    return color[1], color[0], color[2]


def hsl(color):
    """Exact hue in degrees, double-cone saturation and luminance (Ledda 3.5 to 3.7, 3.16)."""
    red, green, blue = (Fraction(value, 255) for value in color)
    high, low = max(red, green, blue), min(red, green, blue)
    if high == low:
        return 0, 0, high
    if red == high:
        sixths = (green - blue) / (high - low)
    elif green == high:
        sixths = 2 + (blue - red) / (high - low)
    else:
        sixths = 4 + (red - green) / (high - low)
    luminance = (high + low) / 2
    cylinder = (high - low) / (high + low if luminance <= 0.5 else 2 - high - low)
    return 60 * (sixths % 6), cylinder * (1 - abs(1 - 2 * luminance)), luminance


def angle(hue, reference):
    return min(abs(hue - reference), 360 - abs(hue - reference))


def luminance_key(color, reference=0):
    hue, saturation, luminance = hsl(color)
    return luminance, -saturation, -angle(hue, reference)


def saturation_key(color, reference=0):
    hue, saturation, luminance = hsl(color)
    return saturation, -abs(luminance - Fraction(1, 2)), -angle(hue, reference)


def hue_key(color, reference=0, weighted=False):
    hue, saturation, luminance = hsl(color)
    hue = (hue - reference) % 360
    if weighted:
        hue = [
            max(hue, 90 * (1 - saturation)),
            min(hue, 90 * (1 + saturation)),
            max(hue, 90 * (3 - saturation)),
            min(hue, 90 * (3 + saturation)),
        ][int(hue // 90)]
    return -angle(hue, 0), saturation, -abs(luminance - Fraction(1, 2))


def extremum(color):
    return [Fraction(255 * value, max(color)) if any(color) else 255 for value in color]


def lab(color):
    return rgb2lab(np.array([color], float) / 255)[0]


def difference_key(color, space):
    top = extremum(color)
    if not any(color):
        return (-math.inf,)
    if space == "rgb":
        return (-sum((a - b) ** 2 for a, b in zip(top, color, strict=True)),)
    if space == "hsv":
        return (colorsys.rgb_to_hsv(*color)[2],)
    first, second = lab(top), lab(color)
    c1, c2 = math.hypot(*first[1:]), math.hypot(*second[1:])
    hue = math.sqrt(max(((first - second)[1:] ** 2).sum() - (c1 - c2) ** 2, 0))
    mean = math.sqrt(c1 * c2)
    terms = first[0] - second[0], (c1 - c2) / (1 + 0.045 * mean), hue / (1 + 0.015 * mean)
    return (-math.hypot(*terms),)


def similarity(reference, color, space="rgb"):
    place = lab if space == "lab" else lambda value: np.array(value, float)
    norm = np.linalg.norm
    c, t = place(extremum(color)), place(extremum(reference))
    intensity = 1 - abs(norm(place(color)) / norm(c) - norm(place(reference)) / norm(t))
    between = math.acos(min(c @ t / norm(c) / norm(t), 1))
    return intensity * (1 - between / (math.pi if space == "lab" else math.pi / 2))


def counts(image):
    return Counter(map(tuple, image.reshape(-1, image.shape[-1]).tolist()))


def ranks(image, key):
    order = sorted(colors_of(image), key=lambda color: (*key(color), *ties(color)))
    return np.array([[order.index(tuple(pixel)) for pixel in row] for row in image.tolist()])


def windows(image, offsets):
    """For each pixel: its index, its color, and the (offset, color) pairs of its window."""
    for index in np.ndindex(image.shape[:-1]):
        places = [(tuple(offset), tuple(np.add(index, offset))) for offset in offsets]
        window = [
            (offset, tuple(image[place].tolist()))
            for offset, place in places
            if all(0 <= i < n for i, n in zip(place, image.shape, strict=False))
        ]
        yield index, tuple(image[index].tolist()), window


def pick(image, offsets, choose, key):
    """`choose` is min or max, of `key(offset, color, own color, the window's colors)`."""
    out = image.copy()
    for index, own, window in windows(image, offsets):
        colors = [color for _, color in window]
        out[index] = choose(window, key=lambda pair: key(*pair, own, colors))[1]
    return out


def peer_group_filter(image, width, jump):
    out = np.empty(image.shape)
    for index, own, window in windows(image, np.argwhere(np.ones((width, width))) - width // 2):
        window.sort(key=lambda pair: math.dist(own, pair[1]))
        distances = np.array([math.dist(own, color) for _, color in window])
        jumps, count = np.flatnonzero(np.diff(distances) > jump), len(window)
        ends = min(math.ceil(width / 2), (count - 1) // 2)
        first = max((i + 1 for i in jumps if i < ends), default=0)
        stop = min((i + 1 for i in jumps if i >= count - 1 - ends), default=count)
        kept = distances[first:stop]
        scores = [
            (kept[:i].mean() - kept[i:].mean()) ** 2 / max(kept[:i].var() + kept[i:].var(), 1e-99)
            for i in range(1, len(kept))
        ]
        peers = window[first : first + 1 + (np.argmax(scores) if scores else 0)]
        weights = [math.exp(-(dy**2 + dx**2) / 2) for (dy, dx), _ in peers]
        out[index] = np.average([color for _, color in peers], axis=0, weights=weights)
    return out
