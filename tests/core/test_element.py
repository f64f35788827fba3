import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from skimage import morphology

import napari_morphology as mm
from tests.naive import random_element
from tests.strategies import generators


def offsets(element):
    return set(map(tuple, element.offsets.tolist()))


@pytest.mark.parametrize("radius", range(8))
def test_shapes_are_scikit_images(radius):
    assert_array_equal(mm.disk(radius).mask, morphology.disk(radius))
    assert_array_equal(mm.ball(radius).mask, morphology.ball(radius))
    assert_array_equal(mm.diamond(radius).mask, morphology.diamond(radius))
    assert_array_equal(mm.diamond(radius, 3).mask, morphology.octahedron(radius))


def test_physical_radii():
    assert mm.ball(2, spacing=(2, 1, 1)).mask.sum(axis=(1, 2)).tolist() == [1, 13, 1]
    assert mm.disk(0.3, spacing=0.1) == mm.disk(3)
    assert mm.octagon(0.7, spacing=0.1) == mm.octagon(7)
    assert mm.disk(1.5) == mm.box((3, 3))


def test_octagons_grow_by_a_cross_or_a_square():
    for radius in range(12):
        grown = [mm.octagon(radius) + step for step in (mm.diamond(1), mm.box((3, 3)))]
        assert mm.octagon(radius + 1) in grown
    assert mm.octagon(2).mask.sum() == 21


def test_lines():
    assert mm.line(4) == mm.box((1, 4))
    assert mm.line(4, 90) == mm.box((4, 1))
    assert offsets(mm.line(3, 45)) == {(1, -1), (0, 0), (-1, 1)}
    assert offsets(mm.line(3, -45)) == {(-1, -1), (0, 0), (1, 1)}
    for angle in range(0, 180, 7):
        assert len(mm.line(8, angle).offsets) == 8
        assert mm.line(9, angle).reflect() == mm.line(9, angle) == mm.line(9, angle + 180)


def test_paraboloid():
    assert mm.paraboloid(2, 8).heights[2].tolist() == [0, 6, 8, 6, 0]
    assert mm.paraboloid(2, 0).heights is None


@given(generators)
def test_sum_multiple_and_reflection(rng):
    ndim = rng.integers(1, 4)
    a, b = random_element(rng, ndim, 4), random_element(rng, ndim, 4)
    sums = {tuple(np.add(p, q)) for p, q in itertools.product(offsets(a), offsets(b))}
    assert offsets(a + b) == sums
    assert np.int64(3) * a == a + a + a
    assert offsets(0 * a) == {(0,) * ndim}
    assert offsets(a.reflect()) == set(map(tuple, (-a.offsets).tolist()))


def test_heights_add_up():
    peak = mm.Element([1, 1, 1], [0, 2, 0])
    assert (2 * peak).heights.tolist() == [0, 2, 4, 2, 0]


def test_an_element_cannot_change():
    source = np.eye(3, dtype=bool)
    element = mm.Element(source)
    source[:] = True
    assert element.mask.sum() == 3
    assert not element.mask.flags.writeable
    assert pickle.loads(pickle.dumps(element)) == element


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: mm.disk(-1), "radius must be at least 0"),
        (lambda: mm.disk(np.nan), "finite"),
        (lambda: mm.disk(1, (1, 0)), "spacing must be positive"),
        (lambda: mm.ball(1, (1, 1)), "each of the 3 spatial axes"),
        (lambda: mm.ball(50_000), "would need"),
        (lambda: mm.box((3, 0)), "shape must be at least 1"),
        (lambda: mm.line(2.5), "whole number"),
        (lambda: mm.Element([1, 1], origin=[2]), "origin must be at most 1"),
        (lambda: mm.Element([1, 1], [1, 2, 3]), "heights must have the mask's shape"),
        (lambda: mm.disk(1) + mm.ball(1), "cannot be added"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_nan_is_no_part_of_an_element():
    assert mm.Element([np.nan, 1, 2]) == mm.Element([0, 1, 1])
    with pytest.raises(ValueError, match="empty"):
        mm.Element(np.broadcast_to(np.nan, (3, 3)))


def test_a_huge_box_is_compared_and_pickled_without_its_pixels():
    huge = mm.box((100_001,) * 3)
    assert pickle.loads(pickle.dumps(huge)) == huge
    assert huge != mm.box((100_001, 100_001, 3))


def test_a_copy_cannot_be_changed_either():
    dome = mm.paraboloid(2, 5)
    copy = pickle.loads(pickle.dumps(dome))
    assert copy == dome
    assert not copy.mask.flags.writeable
    assert not copy.heights.flags.writeable
