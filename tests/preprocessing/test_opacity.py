from functools import partial

import dask.array as da
import numpy as np
import pytest

import napari_morphology as mm

CALLS = [
    mm.invert,
    mm.stretch_contrast,
    mm.equalize_histogram,
    partial(mm.equalize_histogram, radius=2),
    mm.math_function,
    partial(mm.arithmetic, constant=3),
    partial(mm.blacken_background, tolerance=2000),
]


@pytest.mark.parametrize("function", CALLS)
def test_opacity_is_kept_and_does_not_set_the_white_level(rng, function):
    colors = rng.integers(0, 4096, (3, 8, 9), np.uint16)
    opacity = rng.integers(30_000, 65_536, (1, 8, 9), np.uint16)
    image = np.concatenate([colors, opacity])
    expected = np.concatenate([function(colors, channel_axis=0), opacity])
    for given in (image, da.from_array(image, (1, 4, 9))):
        np.testing.assert_array_equal(function(given, channel_axis=0, alpha=True), expected)


@pytest.mark.parametrize("function", [*CALLS, mm.composite, mm.to_gray])
def test_opacity_needs_another_channel(function):
    with pytest.raises(ValueError, match="alpha"):
        function(np.ones((5, 6)), alpha=True)
