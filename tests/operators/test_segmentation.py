import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage
from skimage import data, graph, segmentation

import napari_morphology as mm
from tests.operators import naive_objects as twin
from tests.operators.naive_objects import scenes


@given(scene=scenes(longest=(70, 40, 9)))
def test_components_and_distances(scene):
    rng, image, options = scene
    mask = rng.random(image.shape) < rng.choice([0.3, 0.6, 0.98])
    expected = ndimage.label(mask, twin.neighbors(mask.ndim, options["connectivity"]))[0]
    assert_array_equal(mm.label(mask, **options), expected, strict=True)
    spacing = rng.uniform(0.1, 3, mask.ndim)
    given = {"spacing": spacing, "axes": options["axes"]}
    assert_allclose(mm.distance_transform(mask, **given), twin.distances_to(~mask, spacing))
    framed = ndimage.distance_transform_edt(np.pad(mask, 1), spacing)[(slice(1, -1),) * mask.ndim]
    assert_allclose(mm.distance_transform(mask, border="background", **given), framed)


def test_missing_pixels_are_not_background():
    assert_array_equal(mm.distance_transform([0, 1, np.nan, 1]), [0, 1, np.nan, 3])


def test_long_distances_are_exact():
    mask = np.ones((3, 70_000), bool)
    mask[0, 0] = False
    assert_array_equal(mm.distance_transform(mask), np.sqrt((np.indices(mask.shape) ** 2).sum(0)))
    horse = ~data.horse()
    assert_array_equal(mm.distance_transform(horse), ndimage.distance_transform_edt(horse))


@pytest.mark.parametrize("shape", [(30, 40), (9, 10, 11)])
@pytest.mark.parametrize("full", [False, True])
def test_geodesic_distance_matches_dijkstra(shape, full, rng):
    mask, spacing = rng.random(shape) < 0.6, (2, 0.5, 0.7)[: len(shape)]
    seeds = rng.random(shape) < 0.01
    paths = graph.MCP_Geometric(np.where(mask, 1.0, -1), fully_connected=full, sampling=spacing)
    expected = paths.find_costs(np.argwhere(seeds & mask))[0]
    options = {"spacing": spacing, "connectivity": None if full else 1}
    assert_allclose(mm.geodesic_distance(seeds, mask, **options), expected)
    for name, value in ("nan", np.nan), ("zero", 0):
        result = mm.geodesic_distance(seeds, mask, unreached=name, **options)
        assert_allclose(result, np.where(np.isinf(expected), value, expected))


def test_a_spiral_is_one_long_object():
    along = twin.spiral(601)
    assert_array_equal(mm.label(along > 0), along > 0)
    distance = mm.geodesic_distance(along == 1, along > 0, connectivity=1)
    assert_array_equal(distance, np.where(along > 0, along - 1.0, np.inf))


def test_watershed_keeps_ids_and_draws_tight_lines(rng):
    relief = data.coins()[:80, :90]
    markers = np.zeros(relief.shape, "i8")
    markers.flat[rng.choice(relief.size, 9, replace=False)] = np.arange(1, 10)
    expected = segmentation.watershed(relief, markers, 2)
    big = np.where(markers > 0, markers + 2**60, 0)
    assert_array_equal(mm.watershed(relief.astype("i8") + 2**61, big), expected + np.int64(2**60))
    lined = mm.watershed(relief, markers, lines=True)
    assert_array_equal(lined[lined > 0], expected[lined > 0])
    assert_array_equal(lined[markers > 0], markers[markers > 0])
    assert 0 < (lined == 0).mean() < 0.15
    assert_array_equal(ndimage.maximum_filter(lined, 3)[lined > 0], lined[lined > 0])


def test_watershed_finds_its_own_markers():
    relief = np.array([0, 1, 9, 9, 5, 7, 6, 4, np.nan, 3], "f4")
    assert mm.watershed(relief).tolist() == [1, 1, 1, 2, 2, 2, 3, 3, 0, 4]
    assert mm.watershed(relief, h=4).tolist() == [1, 1, 1, 2, 2, 2, 2, 2, 0, 3]
    assert mm.watershed(relief, np.isin(relief, [0, 4])).tolist() == [1, 1, 1, 2, 2, 2, 2, 2, 0, 0]
    assert mm.watershed(relief, h=99, mask=relief < 9).tolist() == [1, 1, 0, 0, 2, 2, 2, 2, 0, 3]
    assert mm.watershed(relief, [[0], [7]]).tolist() == [1, 1, 1, 2, 2, 2, 2, 2, 0, 0]
    floats = np.array([7, 0, 0, 0, 3, 0, 0, 0, 0, np.nan], "f4")
    assert mm.watershed(relief, floats).tolist() == [7, 7, 7, 3, 3, 3, 3, 3, 0, 0]
    assert (mm.watershed(np.zeros((5, 6), "u1")) == 1).all()


def test_touching_balls_are_split_at_their_neck():
    spacing, centers = (2, 0.5, 0.5), np.zeros((15, 50, 90), bool)
    centers[7, 25, [25, 59]] = True
    mask = mm.dilation(centers, mm.ball(10, spacing))
    mask[0, 0, 0] = True
    split = mm.split_objects(mask, spacing=spacing)
    assert_array_equal(split > 0, mask)
    assert split.max() == 3
    assert set(split[1:, :, :41].flat) == {0, 2} and set(split[..., 44:].flat) == {0, 3}
    assert mm.split_objects(mask, 8, spacing=spacing).max() == 2


def test_splitting_leaves_rods_whole_and_labels_apart():
    labels = np.zeros((40, 60), "u1")
    labels[5:15, 5:55], labels[15:25, 5:55] = 9, 4
    assert_array_equal(mm.split_objects(labels), (labels == 4) + 2 * (labels == 9))


@pytest.mark.parametrize("function", [mm.label, mm.distance_transform])
def test_gray_images_are_sent_to_be_thresholded(function):
    with pytest.raises(ValueError, match="Threshold"):
        function(data.coins())
