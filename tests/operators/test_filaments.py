import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from skimage import draw

import napari_morphology as mm
from tests import naive
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


@settings(max_examples=40)
@given(scene=scenes(longest=(40, 9, 4)))
def test_path_openings_match_the_definition(scene):
    rng, image, options = scene
    image = image % 3
    length, spacing = int(rng.integers(0, 9)), rng.choice([1, 1, 2], image.ndim)
    expected = twin.by_thresholds(image, lambda m: twin.binary_path_opening(m, length, spacing))
    given = {"axes": options["axes"], "spacing": spacing}
    assert_array_equal(mm.path_opening(image, length, **given), expected, strict=True)
    assert_array_equal(mm.path_closing(9 - image, length, **given), 9 - expected)


@pytest.mark.parametrize("length", [15, 16, 17, 49, 50])
def test_a_wavy_filament_survives_up_to_its_length(length):
    image = np.zeros((20, 80), "u1")
    x = np.arange(length)
    image[np.rint(10 + 3 * np.sin(x / 4)).astype(int), x + 5] = 9
    assert_array_equal(mm.path_opening(image, length), image)
    assert not mm.path_opening(image, length + 1).any()
    assert not mm.path_opening(image, 1e18).any()


def test_directional_filters_combine_lines(rng):
    image = rng.integers(0, 256, (30, 40), "u1")
    lines = [mm.line(7, 0), mm.line(5, 45), mm.line(7, 90), mm.line(5, 135)]
    opened = np.max([naive.opening(image, line) for line in lines], axis=0)
    closed = np.min([naive.closing(image, line) for line in lines], axis=0)
    assert_array_equal(mm.directional_opening(image, 7, orientations=4), opened, strict=True)
    assert_array_equal(mm.directional_closing(image, 7, orientations=4), closed, strict=True)


@pytest.mark.parametrize("end", [(12, 0, 0), (0, 0, 24), (8, 16, 0), (7, -12, 12), (3, 20, -9)])
def test_rods_in_any_direction_outlast_a_ball(end):
    spacing, start = (2, 1, 1), np.array([8, 28, 28])
    rod, ball = np.zeros((2, 30, 60, 60), bool)
    rod[draw.line_nd(start, start + end, endpoint=True)] = ball[20, 12, 12] = True
    rod, ball = mm.dilation(rod, mm.box((3, 3, 3))), mm.dilation(ball, mm.ball(5, spacing))
    result = mm.directional_opening(rod | ball, 16, spacing=spacing)
    assert result[rod].mean() > 0.7
    assert not result[ball].any()
