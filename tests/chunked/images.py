"""Images whose parts differ in range and in kind, so that no tile speaks for the whole."""

import numpy as np
from scipy import ndimage

SHAPE = (27, 35)


def _blobs(seed, shape):
    return ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1.5)


def gray(seed=0, shape=SHAPE):
    image = np.random.default_rng(seed).integers(3, 3000, shape).astype(np.uint16)
    image[..., :14, :17] //= 40
    image[..., 12:, 18:] = 700
    return image


def mask(seed=0, shape=SHAPE):
    return _blobs(seed, shape) > -0.03


def labels(seed=0, shape=SHAPE):
    bands = np.indices(shape).sum(axis=0) // 9 + 1
    return (bands * mask(seed, shape)).astype(np.uint8)


def colors(seed=0):
    return np.stack([gray(seed + channel) // 500 * 300 for channel in range(3)], axis=-1)


def assert_same(result, expected):
    """Bit for bit, and as the lazy array has announced it."""
    assert (result.shape, result.dtype) == (expected.shape, expected.dtype)
    np.testing.assert_array_equal(np.asarray(result), expected, strict=True)
