import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from tests.granulometry import naive_spectra
from tests.granulometry.images import blobs
from tests.strategies import generators


@settings(max_examples=80)
@given(generators, st.integers(1, 3), st.sampled_from(["ignore", "floor"]))
def test_local_thickness_matches_the_definition(rng, ndim, border):
    mask = blobs(rng, rng.integers(2, [0, 40, 24, 12][ndim], ndim))
    spacing = rng.choice([0.1, 0.1, 0.1, 0.13, 0.2, 0.3], ndim)
    thickness = mm.local_thickness(mask, spacing=spacing, border=border, axes=range(ndim))
    assert_allclose(
        thickness, naive_spectra.local_thickness(mask, spacing, border == "floor"), 1e-6
    )


@pytest.mark.parametrize(
    ("shape", "element", "spacing"), [((500, 400), "disk", 1), ((50, 60, 70), "ball", (1.5, 1, 1))]
)
def test_local_thickness_is_the_size_map_of_a_mask(shape, element, spacing, rng):
    mask = blobs(rng, shape, 12 if element == "disk" else 4)
    expected = mm.size_map(mask, element, spacing=spacing)
    assert_array_equal(mm.local_thickness(mask, spacing=spacing), expected)


def test_local_thickness_of_stripes_labels_and_awkward_masks():
    row = np.array([0, 255, 0, 255, 255, 255, 255, 255, 0], np.uint8)
    assert mm.local_thickness(np.tile(row, (9, 1)))[4].tolist() == [0, 1, 0, 5, 5, 5, 5, 5, 0]
    labels = np.array([7, 7, 70000, 70000, 70000, 3, 0])
    assert mm.local_thickness(labels, separate_labels=True).tolist() == [3, 3, 3, 3, 3, 1, 0]
    whole = mm.local_thickness(labels, separate_labels=True, cut_objects="exclude")
    assert whole.tolist() == [0, 0, 3, 3, 3, 1, 0]
    assert mm.local_thickness([1, 1, 0, 1, 0], cut_objects="exclude").tolist() == [0, 0, 0, 1, 0]
    with pytest.raises(ValueError, match=r"Threshold .* separate_labels=True"):
        mm.local_thickness(labels)
    assert_array_equal(mm.local_thickness([0, 1, np.nan, 1, 0]), [0, 3, np.nan, 3, 0])
    assert np.isinf(mm.local_thickness(np.ones((3, 3), bool))).all()
    assert not mm.local_thickness(np.zeros((3, 3), bool)).any()
    assert mm.local_thickness(np.zeros((0, 3), bool)).shape == (0, 3)
