"""Images whose parts differ in range and in kind, so that no tile speaks for the whole."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

from napari_morphology.workflow.history import Source, Step
from napari_morphology.workflow.layout import Layout
from napari_morphology.workflow.recipes import Recipe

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


def with_gaps(seed=0):
    """Floats with lone missing pixels in one corner, and a missing margin that winds inward."""
    image = gray(seed).astype(np.float32) / 7 - 20
    image[3, 4] = image[7, 2] = np.nan
    image[-2:, :] = image[8:, 22] = image[8, 10:22] = np.nan
    return image


def lazy(array, chunks=7):
    """A dask array without a store behind it."""
    return da.from_array(array, chunks)


def assert_same_spectrum(found, expected):
    assert found.settings == expected.settings
    assert (found.kind, found.unit, found.values.dtype) == (
        expected.kind,
        expected.unit,
        expected.values.dtype,
    )
    tables = [(found.to_frame(), expected.to_frame())]
    if expected._breakdown is not None:
        tables.append((found.frame_table(), expected.frame_table()))
    exact = expected.values.dtype.kind != "f"
    for ours, theirs in tables:
        pd.testing.assert_frame_equal(ours, theirs, check_exact=exact, rtol=1e-9, atol=1e-6)
    assert found.remainder == (expected.remainder if exact else pytest.approx(expected.remainder))


def recipe_of(operation, **arguments):
    layout = Layout("YX", SHAPE, (1.0, 1.0), (None, None))
    return Recipe.of(Step(operation, {"image": Source("image"), **arguments}, {"image": layout}))
