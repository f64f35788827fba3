import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_morphology as mm
from tests import naive
from tests.operators.naive_filters import umbra, with_origin
from tests.strategies import DTYPES, images_with_elements, random_image

SQUARE = mm.box((3, 3))


def check_residues(image, element):
    exact = float if image.dtype.kind == "f" else object
    own = image.astype(exact)
    eroded, dilated, opened, closed = (
        function(image, element).astype(exact)
        for function in (naive.erosion, naive.dilation, naive.opening, naive.closing)
    )
    for result, expected in (
        (mm.white_tophat(image, element), own - opened),
        (mm.black_tophat(image, element), closed - own),
        (mm.morphological_gradient(image, element), dilated - eroded),
        (mm.morphological_gradient(image, element, "internal"), own - eroded),
        (mm.morphological_gradient(image, element, "external"), dilated - own),
        (mm.morphological_laplacian(image, element), dilated + eroded - 2 * own),
    ):
        if image.dtype.kind == "f":
            np.testing.assert_allclose(result, expected, atol=1e-3)
        else:
            assert_array_equal(
                result, expected.astype(float) if result.dtype == float else expected
            )


@given(images_with_elements())
def test_any_element_matches_the_definition(case):
    check_residues(case[0], with_origin(case[1]))


@pytest.mark.parametrize("dtype", DTYPES)
def test_no_dtype_wraps(dtype, rng):
    check_residues(random_image(rng, (9, 20), dtype), SQUARE)


@pytest.mark.parametrize(
    ("dtype", "distance", "signed"),
    [
        ("?", "?", "i1"),
        (">u2", "u2", "i4"),
        ("i1", "u1", "i2"),
        ("i8", "u8", "f8"),
        ("f2", "f4", "f4"),
    ],
)
def test_result_types(dtype, distance, signed):
    image = np.ones((4, 5), dtype)
    assert mm.white_tophat(image, SQUARE).dtype == distance
    assert mm.morphological_laplacian(image, SQUARE).dtype == signed


def test_equal_infinities_do_not_differ():
    row = np.array([np.inf, np.inf, np.inf, 0, np.nan])
    assert_array_equal(mm.morphological_gradient(row, mm.box(3)), [0, 0, np.inf, np.inf, np.nan])


def test_borders_are_scipys(rng):
    image = random_image(rng, (9, 12))
    assert_array_equal(
        mm.white_tophat(image, SQUARE, border="wrap"), ndimage.white_tophat(image, 3, mode="wrap")
    )


def test_heights_are_not_clipped_on_the_way(rng):
    image, element = random_image(rng, (9, 12)), mm.paraboloid(2, 100)
    dilated, eroded = umbra(image, element, True), umbra(image, element, False)
    assert_array_equal(mm.morphological_gradient(image, element), dilated - eroded)
    assert_array_equal(mm.morphological_laplacian(image, element), dilated + eroded - 2.0 * image)


def test_a_gradient_needs_the_origin():
    with pytest.raises(ValueError, match="element must contain its origin"):
        mm.morphological_gradient(np.zeros(5), [1, 0, 1])


def test_boundary():
    cube = np.pad(np.full((5, 5, 5), 255, "u1"), 2)
    assert mm.boundary(cube).sum() == 5**3 - 3**3
    assert mm.boundary(cube, kind="external").sum() == 7**3 - 5**3
    assert mm.boundary(cube, SQUARE).sum() == 5 * 16
    assert not mm.boundary(np.ones((5, 5))).any()
    assert mm.boundary(np.ones((5, 5)), border="constant").sum() == 16
    with pytest.raises(ValueError, match="Threshold it first"):
        mm.boundary(np.arange(5))
