import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from napari_morphology.core.flat import SmallPlane
from tests import naive
from tests.strategies import generators, random_image


@given(rng=generators, dtype=st.sampled_from(["u1", "f4"]))
def test_a_small_plane_takes_one_box_after_another(rng, dtype):
    image = random_image(rng, (rng.integers(1, 30), rng.choice([1, 5, 16, 70])), dtype)
    plane = SmallPlane(image)
    for upper in True, False, True:
        before, after = rng.choice([0, 1, 2, 9, 14], (2, 2)).tolist()
        offsets = np.argwhere(np.ones(np.add(before, after) + 1)) - before
        expected = naive.extremum(image, offsets, upper)
        assert_array_equal(plane.extremum(image, before, after, upper=upper), expected, strict=True)
