import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from skimage import data, morphology

import napari_morphology as mm
from napari_morphology.core import max_tree
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


@given(scene=scenes())
def test_area_and_diameter_match_the_definition(scene):
    rng, image, options = scene
    size, spacing = int(rng.integers(0, 8)), rng.choice([0.5, 1, 2], image.ndim)
    tests = {
        "area": lambda part: part.sum() * spacing.prod() >= size,
        "diameter": lambda part: ((np.ptp(np.argwhere(part), axis=0) + 1) * spacing).max() >= size,
    }
    for name, passes in tests.items():
        expected = twin.attribute_opening(image, options["connectivity"], passes)
        opened = getattr(mm, f"{name}_opening")(image, size, spacing=spacing, **options)
        closed = getattr(mm, f"{name}_closing")(255 - image, size, spacing=spacing, **options)
        assert_array_equal(opened, expected, strict=True)
        assert_array_equal(closed, 255 - expected, strict=True)


def test_a_photograph_matches_scikit_image_across_pauses(monkeypatch):
    monkeypatch.setattr(max_tree, "_SLICE", 777)
    image = data.coins()[:100, :120]
    assert_array_equal(mm.area_opening(image, 40), morphology.area_opening(image, 40, 2))
    assert_array_equal(mm.diameter_closing(image, 9), morphology.diameter_closing(image, 9, 2))


@pytest.mark.parametrize("dtype", ["u4", "f4", "i8"])
def test_many_levels_give_what_their_thresholds_give(dtype, rng):
    image = (rng.permutation(300_000) * 50).astype(dtype).reshape(500, 600)
    opened = mm.area_opening(image, 30)
    for level in 10**6, 9 * 10**6, 10**7:
        assert_array_equal(opened >= level, mm.area_opening(image >= level, 30))


def test_the_tree_nests_and_counts_no_missing_pixels():
    tree = max_tree.MaxTree(np.array([1, 3, 2, 3, np.nan, 2], "f4"), 1)
    nodes = zip(tree.value, tree.area, tree.value[tree.parent], strict=True)
    assert sorted(nodes) == [(1, 5, 1), (2, 1, 1), (2, 3, 1), (3, 1, 2), (3, 1, 2)]
    position = np.argsort(tree.order)
    assert (position[tree.parent] >= position).all()


@pytest.mark.parametrize("foreground", [True, np.uint8(1), np.uint8(255)])
def test_masks_do_not_differ_by_dtype(foreground):
    block = np.zeros((9, 9), bool)
    block[4:8, 4:8] = True
    mask = block.copy()
    mask[1, 1] = True
    for function in mm.area_opening, mm.label_size_filter:
        assert_array_equal(function(mask * foreground, 5), block * foreground, strict=True)


def test_a_physical_size_on_the_limit_is_kept():
    image = np.pad(np.ones((3, 3), "u1"), 1)
    assert mm.area_opening(image, 9 * 0.07**2, spacing=0.07).sum() == 9
    assert mm.diameter_opening(image, 0.21, spacing=0.07).sum() == 9
    assert mm.area_opening(image, 1e300, spacing=1e-9).sum() == 0


def test_a_spiral_nests_as_deep_as_it_is_long():
    ramp = twin.spiral(601)
    assert_array_equal(mm.area_opening(ramp, 1000), np.minimum(ramp, ramp.max() - 999))
