import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from skimage import data

import napari_morphology as mm
from tests import naive
from tests.operators import naive_filters
from tests.operators.naive_filters import with_origin
from tests.strategies import generators, images_with_elements, random_image

SQUARE = mm.box((3, 3))
ORDERS = ["open-close", "close-open", "open-close-open", "close-open-close"]


def alternate(image, element, order):
    for name in order.split("-"):
        image = (naive.opening if name == "open" else naive.closing)(image, element)
    return image


@pytest.mark.parametrize("order", ORDERS)
@settings(max_examples=20)
@given(case=images_with_elements())
def test_alternating_filters_are_idempotent_sequences(order, case):
    image, element = case
    result = mm.alternating_filter(image, element, order)
    assert_array_equal(result, alternate(image, element, order), strict=True)
    assert_array_equal(mm.alternating_filter(result, element, order), result)


@pytest.mark.parametrize("order", ORDERS)
def test_the_sequential_filter_grows_its_element(order):
    expected = image = data.camera()[100:140, 200:250]
    for radius in 1, 2, 3:
        expected = alternate(expected, mm.diamond(radius), order)
    result = mm.alternating_sequential_filter(image, mm.diamond(1), 3, order=order)
    assert_array_equal(result, expected)


@given(images_with_elements(("?", "u1", "f4", "i8")))
def test_toggle_contrast_matches_the_definition(case):
    image, element = case[0], with_origin(case[1])
    once = naive_filters.toggle_contrast(image, element)
    assert_array_equal(mm.toggle_contrast(image, element), once, strict=True)
    twice = naive_filters.toggle_contrast(once, element)
    assert_array_equal(mm.toggle_contrast(image, element, iterations=2), twice)


def test_a_pixel_halfway_stays():
    assert mm.toggle_contrast([0, 0, 1, 5, 9, 10, 10], mm.box(3)).tolist() == [
        0,
        0,
        0,
        5,
        10,
        10,
        10,
    ]


@pytest.mark.parametrize("border", ["ignore", "constant", "wrap"])
def test_toggle_contrast_converges(border):
    image = data.camera()[100:160, 200:260]
    settled = mm.toggle_contrast(image, SQUARE, iterations=None, border=border)
    assert_array_equal(mm.toggle_contrast(settled, SQUARE, border=border), settled)
    assert (settled != mm.toggle_contrast(image, SQUARE, iterations=2, border=border)).any()


@settings(max_examples=30)
@given(images_with_elements(), generators)
def test_conditional_operators_match_the_definition(case, rng):
    image, element = case
    mask = rng.random(image.shape) < 0.3
    eroded, _ = naive_filters.conditional(image, element.offsets, mask, lambda _, seen: min(seen))
    assert_array_equal(mm.conditional_erosion(image, element, mask), eroded, strict=True)
    dilated, _ = naive_filters.conditional(image, -element.offsets, mask, lambda _, seen: max(seen))
    assert_array_equal(mm.conditional_dilation(image, element, mask), dilated, strict=True)


@pytest.mark.parametrize("iterations", [1, 2, None])
@settings(max_examples=20)
@given(case=images_with_elements(("u1", "f4", "i8")), rng=generators)
def test_conditional_toggle_matches_the_definition(iterations, case, rng):
    image, element = case[0][..., :20], with_origin(case[1])
    mask = rng.random(image.shape) < 0.1
    mask.flat[0] = True
    assert_array_equal(
        mm.conditional_toggle(image, element, mask, iterations=iterations),
        naive_filters.conditional_toggle(image, element, mask, iterations),
        strict=True,
    )


def test_the_named_masks(rng):
    image = random_image(rng, (12, 14))
    extreme = (image == naive.erosion(image, SQUARE)) | (image == naive.dilation(image, SQUARE))
    for name, mask in ("edges", extreme), ("noise", ~extreme):
        expected = naive_filters.conditional_toggle(image, SQUARE, mask)
        assert_array_equal(mm.conditional_toggle(image, SQUARE, name), expected)


def test_salt_and_pepper_goes(rng):
    clean = data.camera()[:256, :256]
    noisy = np.where(rng.random(clean.shape) < 0.4, rng.choice([0, 255], clean.shape), clean)
    restored = mm.conditional_toggle(noisy.astype("u1"), SQUARE)
    assert np.abs(restored.astype(int) - clean).mean() < 3 < 40 < np.abs(noisy - clean).mean()


def test_one_seed_crosses_a_long_row():
    row = np.arange(1, 1_000_001, dtype="f4")
    assert (mm.conditional_toggle(row, mm.box(3), row == 1) == 1).all()


def test_a_blank_frame_stays_blank():
    assert not mm.conditional_toggle(np.zeros((5, 5), "u1"), SQUARE).any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, 'The "noise" mask is empty'),
        ({"mask": np.zeros((5, 5))}, "mask is empty"),
        ({"mask": np.ones((5, 6))}, "mask has shape"),
        ({"mask": "edge"}, "mask must be one of"),
        ({"element": mm.paraboloid(2, 3)}, "needs a flat element"),
        ({"iterations": 0}, "iterations must be at least 1"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        mm.conditional_toggle(**{"image": np.eye(5, dtype="u1"), "element": SQUARE, **arguments})
