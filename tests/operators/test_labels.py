import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_morphology as mm
from napari_morphology.core.shapes import round_element
from tests import naive
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


def each_label(labels):
    return [(label, labels == label) for label in np.unique(labels) if label]


@given(scene=scenes(longest=(40, 16, 7)))
def test_each_label_is_filtered_on_its_own(scene):
    rng, image, _ = scene
    labels = twin.random_labels(rng, image.shape)
    radius, spacing = rng.choice([0, 0.9, 1, 1.5, 2.1]), rng.choice([0.7, 1, 2], labels.ndim)
    ball, options = round_element(radius, spacing), {"spacing": spacing, "axes": range(labels.ndim)}
    if rng.random() < 0.5:
        origin = rng.integers(0, 3, labels.ndim)
        mask = rng.random((4,) * labels.ndim) < 0.4
        mask[tuple(origin)] = True
        options["element"] = ball = mm.Element(mask, origin=origin)
    thick = [label for label, part in each_label(labels) if naive.opening(part, ball).any()]
    kept = mm.label_opening(labels, radius, keep_outlines=True, **options)
    assert_array_equal(kept, labels * np.isin(labels, thick), strict=True)
    for name in "erosion", "opening":
        filtered = (label * getattr(naive, name)(part, ball) for label, part in each_label(labels))
        result = getattr(mm, f"label_{name}")(labels, radius, **options)
        assert_array_equal(result, sum(filtered, np.zeros_like(labels)), strict=True)
    for name in "dilation", "closing":
        result = getattr(mm, f"label_{name}")(labels, radius, **options)
        nearest, got = np.full((2, *labels.shape), np.inf)
        for label, part in each_label(labels):
            claim = np.where(
                getattr(naive, name)(part, ball), twin.distances_to(part, spacing), np.inf
            )
            nearest, got = np.minimum(nearest, claim), np.where(result == label, claim, got)
        assert_allclose(got, nearest)
        assert_array_equal(result != 0, np.isfinite(nearest))


@given(scene=scenes(longest=(40, 16, 7)))
def test_distances_holes_borders_and_sizes_per_label(scene):
    rng, image, options = scene
    labels = twin.random_labels(rng, image.shape)
    spacing = rng.choice([0.5, 1, 2], labels.ndim)
    dual = twin.neighbors(labels.ndim, labels.ndim if options["connectivity"] == 1 else 1)
    depth, inner, sized = np.zeros(labels.shape), labels.copy(), labels.copy()
    filled, solids = labels.copy(), []
    for label, part in each_label(labels):
        depth[part] = twin.distances_to(~part, spacing)[part]
        inner[part] *= part[(slice(1, -1),) * labels.ndim].sum() == part.sum()
        sized[part] *= 4 <= part.sum() * spacing.prod() <= 30
        solids.append((label, ndimage.binary_fill_holes(part, dual)))
    for label, solid in sorted(solids, key=lambda pair: -pair[1].sum()):
        filled[solid & (labels == 0)] = label
    assert_array_equal(mm.label_fill_holes(labels, **options), filled, strict=True)
    assert_allclose(
        mm.label_distance_transform(labels, spacing=spacing, axes=options["axes"]), depth
    )
    if len(solids) > 1:
        assert_array_equal(mm.label_clear_border(labels, **options), inner, strict=True)
        assert_array_equal(mm.label_size_filter(labels, 4, 30, spacing=spacing, **options), sized)


def test_the_nearest_label_wins_and_ties_ignore_ids():
    assert mm.label_dilation(np.array([1, 0, 0, 0, 0, 2], "u1"), 3).tolist() == [1, 1, 1, 2, 2, 2]
    for row in [1, 0, 2], [2, 0, 1]:
        assert mm.label_dilation(np.array(row, "u1"), 1)[1] == row[0]
        assert mm.label_dilation(np.array([row], "u1").T, 1)[1, 0] == row[0]


@pytest.mark.parametrize("ids", [[7, 300, 70000], [-5, 2**62 + 1, 2**62], [7.0, 300.0, 7e4]])
def test_ids_are_kept(ids):
    blocks = np.repeat(np.repeat([ids], 5, axis=0), 5, axis=1)
    labels = np.pad(blocks, 1)
    eroded = mm.label_erosion(labels, 1)
    assert [(eroded == label).sum() for label in ids] == [9, 9, 9]
    assert_array_equal(mm.label_dilation(eroded, 1.5), labels, strict=True)
    holed = labels.copy()
    holed[3, 3::5] = 0
    for result in mm.label_fill_holes(holed), mm.label_closing(np.pad(holed, 2), 1)[2:-2, 2:-2]:
        assert_array_equal(result, labels, strict=True)
    assert_array_equal(mm.label_size_filter(labels, 25), labels, strict=True)


def test_z_spacing_counts():
    voxel = np.pad(np.ones((1, 1, 1), "u1"), 3)
    grown = mm.label_dilation(voxel, 2, spacing=(2, 1, 1))
    assert grown.sum(axis=(1, 2)).tolist() == [0, 0, 1, 13, 1, 0, 0]


def test_nested_labels_keep_their_own_holes():
    assert mm.label_fill_holes(np.array([0, 1, 0, 2, 0, 2, 0, 1, 0, 3], "u1")).tolist() == [
        0, 1, 1, 2, 2, 2, 1, 1, 0, 3,
    ]  # fmt: skip


def test_holes_and_labels_by_size():
    row = np.array([0, 1, 0, 1, 0, 0, 1, 2, 2, 0], "u1")
    filled = mm.label_fill_holes(row, smaller_than=1, spacing=0.5)
    assert filled.tolist() == [0, 1, 1, 1, 0, 0, 1, 2, 2, 0]
    assert_array_equal(mm.label_size_filter(row, min_diameter=3), row == 1)
    assert mm.fill_from_points(row * 1.0, [[4], [9]]).tolist() == [0, 1, 0, 1, 1, 1, 1, 2, 2, 2]


def test_a_mask_keeps_any_foreground_value():
    assert mm.label_dilation(np.array([0, 0, 0.25], "f4"), 1).tolist() == [0, 0.25, 0.25]


def test_a_mask_is_cleared_by_its_components():
    assert mm.label_clear_border(np.array([9, 0, 9, 0], "u1")).tolist() == [0, 0, 9, 0]


def test_wrong_arguments():
    labels = np.array([0, 1, 2], "u1")
    for gray in labels / 4, np.array([1, np.inf]):
        with pytest.raises(ValueError, match="labels must hold whole numbers"):
            mm.label_dilation(gray, 1)
    with pytest.raises(ValueError, match="radius"):
        mm.label_erosion(labels, -1)
    with pytest.raises(ValueError, match="max_area"):
        mm.label_size_filter(labels, 5, 4)
