import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from skimage import data, morphology

import napari_morphology as mm
from napari_morphology.core import propagation
from tests import naive
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes, shuffled


@pytest.mark.parametrize("method", ["dilation", "erosion"])
@given(scene=scenes())
def test_reconstruction_matches_the_definition(method, scene):
    rng, mask, options = scene
    dark = method == "erosion"
    marker = shuffled(rng, mask)
    start = (np.maximum if dark else np.minimum)(marker, mask)
    step = twin.neighbors(mask.ndim, options["connectivity"])
    assert_array_equal(
        mm.reconstruction(marker, mask, method, **options),
        twin.reconstruction(start, mask, step, dark),
        strict=True,
    )


@pytest.mark.parametrize("scans", [1, 6])
def test_the_queue_pauses_and_grows_without_losing_pixels(scans, monkeypatch, rng):
    monkeypatch.setattr(propagation, "_MOST_SCAN_PAIRS", scans)
    monkeypatch.setattr(propagation, "_SLICE", 500)
    mask = data.camera()
    marker = mask * (rng.random(mask.shape) < 1e-4)
    assert_array_equal(mm.reconstruction(marker, mask), morphology.reconstruction(marker, mask))


def test_a_gray_spiral_raises_each_pixel_once(monkeypatch):
    # With a plain queue, each marker's wave would run over all the lower ones'.
    marker = twin.spiral(301)
    mask = np.where(marker > 0, marker.max(), marker)
    flood, visits = propagation.flood_downhill, []

    def counting(*arguments):
        size, done = flood(*arguments)
        visits.append(done)
        return size, done

    monkeypatch.setattr(propagation, "flood_downhill", counting)
    assert_array_equal(mm.reconstruction(marker, mask), mask)
    assert 0 < sum(visits) <= np.count_nonzero(mask)


@given(scene=scenes())
def test_filters_by_reconstruction(scene):
    rng, image, options = scene
    element = naive.random_element(rng, image.ndim, 3)
    step = twin.neighbors(image.ndim, options["connectivity"])
    assert_array_equal(
        mm.opening_by_reconstruction(image, element, **options),
        twin.reconstruction(naive.opening(image, element), image, step),
    )
    assert_array_equal(
        mm.closing_by_reconstruction(image, element, **options),
        twin.reconstruction(naive.closing(image, element), image, step, dark=True),
    )


@pytest.mark.parametrize("marker_type", [bool, "u1"])
@pytest.mark.parametrize("foreground", [True, np.uint8(1), np.uint8(255)])
def test_masks_reconstruct_alike_in_every_dtype(marker_type, foreground):
    mask = np.array([1, 1, 0, 1], bool) * foreground
    result = mm.reconstruction(np.array([1, 0, 0, 0], marker_type), mask)
    assert_array_equal(result, np.array([1, 1, 0, 0], bool) * foreground, strict=True)


def test_a_bool_marker_marks_with_gray_values():
    mask = np.array([9, 7, 2, 8], "u1")
    assert mm.reconstruction(mask == 9, mask).tolist() == [9, 7, 2, 2]
