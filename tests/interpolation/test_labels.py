import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.special import ndtr

import napari_morphology as mm
from napari_morphology.interpolation.comparison import mean_overlap, reduce_blocks
from tests.interpolation.naive_interpolation import blobs, replicated, signed_distance
from tests.strategies import generators

METHODS = ["mmintone", "mmint", "smooth"]
each_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize("method", [*METHODS, "nearest"])
def test_no_label_is_invented_between_two(method):
    row = np.array([1, 5, 9], np.uint8)
    assert np.array_equal(mm.upscale_labels(row, 3, method), row.repeat(3))
    assert np.array_equal(mm.upscale_labels(row[np.newaxis], 3, method), [row.repeat(3)] * 3)


@given(generators, st.sampled_from(METHODS), st.integers(2, 4), st.integers(2, 5), st.booleans())
def test_every_pixel_keeps_part_of_its_block_and_takes_only_from_nearby(
    rng, method, factor, count, multistep
):
    labels = blobs(rng, (30, 30), count, rng.choice([0, 0.6, 1])) + int(rng.integers(2))
    result = mm.upscale_labels(labels, factor, method, multistep=multistep)
    assert set(result.flat) == set(labels.flat)
    for label in np.unique(labels):
        touched = (result == label).reshape(30, factor, 30, factor).any(axis=(1, 3))
        assert touched[labels == label].all()
        assert not (touched & ~ndimage.binary_dilation(labels == label, np.ones((5, 5)))).any()


@given(generators, st.sampled_from(METHODS), st.sampled_from([(3, 2, 2), (2, 1, 1), (2.5, 2, 3)]))
def test_volumes_keep_their_ids_and_do_not_depend_on_their_order(rng, method, factor):
    labels = blobs(rng, (4, 10, 10), 5, rng.choice([0, 1]))
    result = mm.upscale_labels(labels, factor, method)
    assert result.shape == tuple(np.multiply(labels.shape, factor))
    assert set(result.flat) == set(labels.flat)
    renamed = np.array([0, 200, 7, 90, 3], np.uint8)
    assert np.array_equal(mm.upscale_labels(renamed[labels], factor, method), renamed[result])


@each_method
def test_no_gap_opens_between_touching_objects(method, rng):
    labels = np.pad(blobs(rng, (20, 20), 6) + 1, 2)
    assert mm.upscale_labels(labels, 4, method)[12:-12, 12:-12].all()


@pytest.mark.parametrize("method", ["mmintone", "mmint"])
@pytest.mark.parametrize("factor", [2, 3, 4])
def test_one_label_is_a_mask(method, factor, rng):
    mask = blobs(rng, (20, 20), sigma=0.8)
    assert np.array_equal(
        mm.upscale_labels(mask * 7, factor, method), mm.upscale(mask, factor, method) * 7
    )


@pytest.mark.parametrize("method", ["mmintone", "mmint"])
@pytest.mark.parametrize("factor", [2, 3, 4])
def test_a_border_between_two_labels_is_smoothed(method, factor):
    rows, columns = np.indices((10, 30))
    labels = (columns // 3 >= 9 - rows).astype(np.uint8) + 1
    heights = (mm.upscale_labels(labels, factor, method) == 2).sum(axis=0)[9 * factor : -9 * factor]
    assert set(np.diff(np.flatnonzero(np.diff(heights)))) == {3}


def test_a_thin_label_inside_another_is_joined_up():
    line = np.eye(12, dtype=np.uint8)
    inner = (slice(6, -6),) * 2
    assert np.array_equal(mm.upscale_labels(line + 1, 3)[inner], mm.mmintone(line, 3)[inner] + 1)


def test_wide_ids_keep_every_bit(rng):
    labels = blobs(rng, (3, 9, 9), 4)
    ids = np.array([0, 2**63 - 1, 2**63 - 2, -5])
    assert np.array_equal(mm.upscale_labels(ids[labels], 2), ids[mm.upscale_labels(labels, 2)])


def test_smooth_is_a_gaussian_of_the_replicated_masks(rng):
    labels = blobs(rng, (16, 16), 3, 2.5)
    centers = (np.arange(64) + 0.5) / 4
    weights = np.diff(ndtr((np.arange(-4, 21) - centers[:, np.newaxis]) / 0.6))
    votes = [weights @ np.pad(labels == label, 4, "edge") @ weights.T for label in range(3)]
    # The Gaussian is cut off, which can decide a near tie.
    clear = np.diff(np.sort(votes, axis=0), axis=0)[-1] > 0.01
    assert np.array_equal(mm.upscale_smooth(labels, 4)[clear], np.argmax(votes, axis=0)[clear])


def test_smooth_keeps_a_lone_pixel():
    mask = np.pad([[True]], 3)
    assert np.array_equal(mm.upscale_smooth(mask, 4), replicated(mask, 4))


@pytest.mark.parametrize("spacing", [(1, 1), (1, 2.5)])
def test_planes_in_between_follow_the_signed_distances(spacing):
    rows, columns = np.indices((40, 40))
    pair = np.array([np.hypot(rows - 18, columns - 15) < 6, np.hypot(rows - 21, columns - 22) < 14])
    result = mm.upscale_labels(pair, (7, 1, 1), spacing=(9, *spacing))
    lower, upper = (signed_distance(plane, spacing) for plane in pair)
    for index, plane in enumerate(result):
        share = np.clip((index - 3) / 7, 0, 1)
        distance = (1 - share) * lower + share * upper
        assert np.array_equal(plane[abs(distance) > 1e-6], (distance > 0)[abs(distance) > 1e-6])


def test_an_object_in_one_plane_keeps_its_thickness_beside_a_longer_one():
    mask = np.zeros((3, 8, 30), bool)
    mask[1, 2:5, 2:5] = mask[:, 2:5, 25:28] = True
    assert np.array_equal(mm.upscale_labels(mask, (4, 1, 1)), mask.repeat(4, axis=0))


@each_method
@pytest.mark.parametrize("shape", [(160, 160), (48, 48, 48)])
def test_labels_come_back_better_than_by_nearest_neighbor(method, shape, rng):
    labels = blobs(rng, shape, 6, 6)
    small = reduce_blocks(labels, 4, range(labels.ndim), mean=False)
    ours, blocks = (
        mean_overlap(labels, mm.upscale_labels(small, 4, m)) for m in (method, "nearest")
    )
    assert ours > blocks + 0.01


def test_labels_are_made_isotropic(rng):
    labels = blobs(rng, (6, 12, 12), 4)
    result = mm.make_labels_isotropic(labels, spacing=(4, 0.8286, 0.8286))
    assert result.shape == (29, 12, 12)
    assert np.array_equal(result, mm.upscale_labels(labels, (29 / 6, 1, 1)))
    with pytest.raises(ValueError, match="spacing must give"):
        mm.make_labels_isotropic(labels)


def test_a_gray_image_is_no_labels(rng):
    with pytest.raises(ValueError, match="gray image"):
        mm.upscale_labels(rng.random((5, 5)), 2)
