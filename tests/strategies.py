"""Random inputs for tests."""

import numpy as np
from hypothesis import strategies as st

from tests.naive import random_element

DTYPES = ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"]


def random_image(rng, shape, dtype="u1"):
    """Noise over the dtype's whole range."""
    dtype = np.dtype(dtype)
    if dtype.kind == "b":
        return rng.random(shape) < 0.7
    if dtype.kind == "f":
        return rng.normal(0, 100, shape).astype(dtype)
    limits = np.iinfo(dtype)
    return rng.integers(limits.min, limits.max, shape, dtype, endpoint=True)


generators = st.integers(0, 2**32).map(np.random.default_rng)


@st.composite
def images_with_elements(draw, dtypes=("?", "u1", "f4")):
    """An image of 1 to 3 axes, with some NaN if it is float, and an element for it."""
    rng = draw(generators)
    ndim = draw(st.integers(1, 3))
    shape = [*rng.integers(1, 9, ndim - 1), rng.choice([1, 2, 7, 20, 70])]
    image = random_image(rng, shape, draw(st.sampled_from(dtypes)))
    if image.dtype.kind == "f":
        image[rng.random(shape) < 0.15] = np.nan
    return image, random_element(rng, ndim)
