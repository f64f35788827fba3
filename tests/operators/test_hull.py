import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data, morphology

import napari_morphology as mm
from tests.operators import naive_shape
from tests.operators.naive_shape import drawn
from tests.strategies import generators


@given(generators)
def test_the_exact_hull_matches_the_definition(rng):
    # So few points are often in one plane or line.
    mask = np.zeros(rng.choice([1, 5, 7], rng.integers(1, 4)), bool)
    mask.flat[rng.integers(0, mask.size, rng.choice([1, 2, 3, 4, 12]))] = True
    hull = mm.convex_hull(mask, per_object=False)
    assert_array_equal(hull, naive_shape.convex_hull(mask), strict=True)


def test_against_scikit_image():
    horse = ~data.horse()
    expected = morphology.convex_hull_image(horse, offset_coordinates=False)
    assert_array_equal(mm.convex_hull(horse), expected)


@pytest.mark.parametrize("element", [mm.disk(30), mm.ball(9), mm.line(30, 20)], ids=repr)
def test_convex_shapes_are_their_own_hulls(element):
    assert_array_equal(mm.convex_hull(element.mask), element.mask)


def test_each_object_has_its_own_hull():
    cups = drawn("#.#..#.# ###..###")
    assert_array_equal(mm.convex_hull(cups), drawn("###..### ###..###"))
    assert mm.convex_hull(cups, per_object=False).all()


@given(generators)
def test_the_hit_or_miss_hull_is_the_textbooks(rng):
    mask = naive_shape.blobs(rng, 2)[:14, :14]
    template = np.array([[1, 0, 0], [1, -1, 0], [1, 0, 0]])
    objects, expected = ndimage.label(mask, np.ones((3, 3)))[0], mask.copy()
    for label, box in enumerate(ndimage.find_objects(objects), 1):
        for turns in range(4):
            solid = objects[box] == label
            expected[box] |= naive_shape.repeat(solid, [np.rot90(template, turns)], np.maximum)
    assert_array_equal(mm.convex_hull(mask, method="hit-or-miss"), expected)


def test_the_hit_or_miss_hull_fills_a_3d_cup():
    cup = np.ones((6, 7, 7), bool)
    cup[2:, 2:5, 2:5] = False
    assert mm.convex_hull(cup, method="hit-or-miss").all()


def test_labels_keep_their_pixels_and_contested_ones_stay_background():
    row = np.array([9, 0, 300, 0, 9, 0, 300, 0], "u2")
    expected = np.array([9, 9, 300, 0, 9, 300, 300, 0], "u2")
    assert_array_equal(mm.label_convex_hull(row), expected, strict=True)
