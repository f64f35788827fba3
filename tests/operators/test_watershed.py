import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage
from skimage import data, segmentation

import napari_morphology as mm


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


@pytest.mark.parametrize("axis", [0, -1])
def test_markers_and_masks_serve_every_channel(axis, rng):
    channels, mask = rng.integers(0, 99, (3, 9, 11), "u1"), rng.random((9, 11)) < 0.9
    markers = np.zeros(mask.shape, "u2")
    markers[1, 2], markers[7, 8] = 5, 300
    image = np.moveaxis(channels, 0, axis)
    for function, extra in (mm.watershed, {"mask": mask}), (mm.impose_minima, {}):
        expected = np.stack([function(channel, markers, **extra) for channel in channels], axis)
        assert_array_equal(function(image, markers, channel_axis=axis, **extra), expected)
        with pytest.raises(ValueError, match="markers has shape"):
            function(image, markers[1:], channel_axis=axis)
