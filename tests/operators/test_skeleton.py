import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data

import napari_morphology as mm
from tests.naive import random_element
from tests.operators import naive_shape
from tests.operators.naive_filters import with_origin
from tests.operators.naive_shape import blobs, drawn, topology
from tests.strategies import generators


def ends(skeleton):
    return mm.hit_or_miss(skeleton, "end points").sum()


@pytest.mark.parametrize(("ndim", "connectivity"), [(2, 1), (2, 2), (3, 1), (3, 2), (3, 3)])
@pytest.mark.parametrize("keep", ["ends", "points"])
@settings(max_examples=40)
@given(rng=generators)
def test_components_holes_and_cavities_are_kept(ndim, connectivity, keep, rng):
    mask = blobs(rng, ndim)
    arguments = {"keep": keep, "connectivity": connectivity, "spacing": rng.choice([1, 3], ndim)}
    skeleton = mm.skeletonize(mask, **arguments)
    assert not (skeleton & ~mask).any()
    assert topology(skeleton, connectivity) == topology(mask, connectivity)
    assert_array_equal(mm.skeletonize(skeleton, **arguments), skeleton, strict=True)


@pytest.mark.parametrize("connectivity", [1, 2])
def test_no_pixel_is_to_spare(connectivity, rng):
    for _ in range(4):
        shrunk = mm.skeletonize(blobs(rng, 2), keep="points", connectivity=connectivity)
        whole = topology(shrunk, connectivity)
        for pixel in np.argwhere(shrunk)[:40]:
            less = shrunk.copy()
            less[*pixel] = False
            assert topology(less, connectivity) != whole


@pytest.mark.parametrize("shape", [(1,), (6,), (2, 2), (2, 2, 2), (4, 4, 4), (5, 6, 7)])
def test_a_block_is_never_erased(shape):
    block, axes = np.ones(shape, bool), range(len(shape))
    assert mm.label(mm.skeletonize(block, axes=axes), axes=axes).max() == 1
    assert mm.skeletonize(block, keep="points", axes=axes).sum() == 1
    assert not mm.skeletonize(block, keep="rings", axes=axes).any()


@pytest.mark.parametrize("section", [(2,), (7,), (1, 2), (2, 2), (5, 5), (4, 7)])
def test_a_bar_gives_its_center_line(section):
    for axis in range(len(section) + 1):
        bar = np.moveaxis(np.ones((40, *section), bool), 0, axis)
        skeleton = np.moveaxis(mm.skeletonize(bar, axes=range(bar.ndim)), axis, 0)
        assert skeleton.sum() >= 40 - max(section) - 1
        middle = np.argwhere(skeleton[5:-5])
        assert len(middle) == 30
        assert (np.abs(middle[:, 1:] - (np.array(section) - 1) / 2) <= 0.5).all()


def test_a_slanting_ribbon_keeps_its_length():
    for axis in range(3):
        ribbon = np.moveaxis(np.broadcast_to(np.eye(2, dtype=bool), (40, 2, 2)), 0, axis)
        assert mm.skeletonize(ribbon).sum() >= 34


def test_spacing_decides_which_way_is_long():
    block = np.ones((9, 15, 15), bool)
    z, y, x = np.nonzero(mm.skeletonize(block, spacing=(10, 1, 1)))
    assert (len(z), set(y), set(x)) == (7, {7}, {7})


def test_only_rings_are_left():
    ring = np.pad(np.asarray(mm.disk(8)) & ~np.pad(mm.disk(3), 5), 1)
    tailed = np.pad(ring, ((0, 0), (0, 28)))
    tailed[8:11, 15:28] = tailed[2:6, -6:-2] = True
    assert topology(mm.skeletonize(tailed, keep="points"))[:2] == (2, 1)
    rings = mm.skeletonize(tailed, keep="rings")
    assert (*topology(rings)[:2], ends(rings)) == (1, 1, 0)


def test_a_winding_line_shrinks_to_a_point():
    assert mm.skeletonize(naive_shape.snake(1001), keep="points").sum() == 1


def test_touching_labels_get_their_own_skeletons():
    labels = np.repeat([70000, 7], 5)[:, None] * np.ones(20, int)
    skeleton = mm.label_skeletonize(labels)
    assert skeleton[:, 10].tolist() == [0, 0, 70000, 0, 0, 0, 0, 7, 0, 0]


@pytest.mark.parametrize("ndim", [2, 3])
@given(rng=generators)
def test_pruning_keeps_the_topology(ndim, rng):
    mask = blobs(rng, ndim)
    for given_mask in mask, mm.skeletonize(mask):
        pruned = mm.prune(given_mask, rng.integers(0, 9))
        assert not (pruned & ~given_mask).any()
        assert topology(pruned) == topology(mask)


TREE = """
    ........#..........
    ........#..........
    ....#...#..........
    ....#...#..........
    ###################
"""


@pytest.mark.parametrize("depth", [0, 1])
def test_short_branches_go_and_the_line_stays_whole(depth):
    tree = drawn(TREE).reshape((1,) * depth + (5, 19))
    assert [mm.prune(tree, length).sum() for length in range(6)] == [25, 25, 23, 23, 19, 19]
    assert mm.prune(tree, 100)[..., 4, :].all()


def test_a_spur_near_an_end_does_not_grow_back():
    assert mm.prune(drawn("...#.......... ##############"), 5).sum() == 14


@pytest.mark.parametrize("size", range(1, 9))
def test_a_plain_line_is_left_alone(size):
    stairs = np.eye(size, dtype=bool) | np.eye(size, k=1, dtype=bool)
    for line in np.ones((1, size), bool), np.eye(size, dtype=bool), stairs:
        for length in range(6):
            assert_array_equal(mm.prune(line, length), line)


def test_a_spur_on_a_diagonal_leaves_no_stub():
    mask = np.eye(15, dtype=bool)
    mask[[8, 9, 10], [7, 6, 5]] = True
    assert_array_equal(mm.prune(mask, 3), np.eye(15))


def test_longer_pruning_leaves_fewer_ends():
    skeleton = mm.skeletonize(ndimage.binary_fill_holes(~data.horse()))
    counts = [ends(mm.prune(skeleton, length)) for length in (0, 10, 50, 1000)]
    assert counts == sorted(counts, reverse=True)
    assert counts[0] > 5 > counts[-1] >= 2


@given(generators)
def test_subsets_match_the_definition_and_rebuild_the_mask(rng):
    mask = blobs(rng, rng.integers(2, 4))
    element = with_origin(random_element(rng, mask.ndim, 3))
    if element.mask.sum() < 2:
        element = mm.diamond(1, mask.ndim)
    subsets = mm.skeleton_subsets(mask, element)
    assert_array_equal(subsets, naive_shape.skeleton_subsets(mask, element))
    assert_array_equal(mm.morphological_skeleton(mask, element), subsets > 0, strict=True)
    assert_array_equal(mm.skeleton_reconstruction(subsets, element), mask, strict=True)
    anything = rng.integers(0, 5, mask.shape) * (rng.random(mask.shape) < 0.05)
    assert_array_equal(
        mm.skeleton_reconstruction(anything, element),
        naive_shape.skeleton_reconstruction(anything, element),
    )


def test_a_square_has_one_subset():
    subsets = mm.skeleton_subsets(np.ones((601, 601), bool))
    assert subsets[300, 300] == subsets.sum() == 301


@pytest.mark.parametrize("value", [-1, 0.5, np.inf, 2.0**40])
def test_bad_subsets_are_refused(value):
    with pytest.raises(ValueError, match="subsets must hold whole numbers"):
        mm.skeleton_reconstruction(np.full((2, 2), value))


def test_an_element_that_never_erodes_is_refused():
    with pytest.raises(ValueError, match="at least two pixels"):
        mm.morphological_skeleton(np.eye(5), [[1]])
