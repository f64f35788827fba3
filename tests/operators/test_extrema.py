import numpy as np
from hypothesis import given
from numpy.testing import assert_array_equal
from skimage import data, morphology

import napari_morphology as mm
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


@given(scene=scenes())
def test_extrema_match_the_definition(scene):
    rng, image, options = scene
    flipped = 255 - image
    h = float(rng.choice([1, 1.5, 2, 60, 300]))
    peaks, caps = twin.h_maxima(image, h, options["connectivity"])
    assert_array_equal(mm.h_maxima(image, h, **options), peaks, strict=True)
    assert_array_equal(mm.h_minima(flipped, h, **options), peaks)
    assert_array_equal(mm.h_maxima(image, h, extended=True, **options), caps)
    assert_array_equal(mm.h_minima(flipped, h, extended=True, **options), caps)
    regional = twin.h_maxima(image, 0.5, options["connectivity"])[0]
    assert_array_equal(mm.regional_maxima(image, **options), regional)
    assert_array_equal(mm.regional_minima(flipped, **options), regional)


def test_extrema_match_scikit_image():
    image = data.coins()
    assert_array_equal(mm.regional_maxima(image), morphology.local_maxima(image))
    assert_array_equal(mm.h_maxima(image, 30), morphology.h_maxima(image, 30))
    assert_array_equal(mm.h_minima(image, 30), morphology.h_minima(image, 30))


def test_extrema_keep_every_bit():
    assert mm.h_maxima(2**62 + np.array([0, 2, 1, 3, 0]), 2).tolist() == [0, 0, 0, 1, 0]
    image = np.array([0, 1e30, 1e30, 0, np.inf, -np.inf, -0.0, 0.0])
    assert mm.h_maxima(image, 1e-9).tolist() == [0, 1, 1, 0, 1, 0, 1, 1]


@given(scene=scenes(missing=False))
def test_imposed_minima_are_the_only_ones(scene):
    rng, image, options = scene
    markers = rng.random(image.shape) < 0.1
    result = mm.impose_minima(image, markers, **options)
    if not markers.all():
        assert_array_equal(mm.regional_minima(result, **options), markers)
    assert (result >= image)[~markers].all()


def test_imposing_minima_fills_no_more_than_needed():
    image = np.array([3, 5, 9, 4, 6, 12], "u1")
    assert mm.impose_minima(image, image == 5).tolist() == [3, 2, 9, 9, 9, 12]
