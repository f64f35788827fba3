import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from tests.granulometry import naive_spectra
from tests.granulometry.images import FAMILIES, bumps
from tests.strategies import generators


@settings(max_examples=40)
@given(generators, st.sampled_from(["disk", "square"]), st.booleans())
def test_size_transform_and_size_map_match_their_definitions(rng, shape, dark):
    image = bumps(rng, 2)
    elements = [FAMILIES[shape][1](n) for n in range(5)]
    levels = naive_spectra.sieved(image.astype(float), elements, image.min())
    losses = -np.diff(levels, axis=0)
    given = 20 - image if dark else image
    options = {"max_size": 3, "polarity": "dark" if dark else "bright"}
    stack = mm.size_transform(given, shape, **options)
    spectrum = mm.pattern_spectrum(given, shape, **options)
    count = len(spectrum.bins)
    assert len(stack) == count + bool(spectrum.remainder)
    assert_array_equal(stack[:count], losses[:count])
    assert_array_equal(stack.sum(axis=0), image - image.min())
    widths = 2 * (3 - losses[::-1].argmax(axis=0)) + 1
    assert_array_equal(mm.size_map(given, shape, **options), widths * losses.any(axis=0))


def test_a_size_map_looks_no_further_than_its_reach(rng):
    image = ndimage.uniform_filter(rng.integers(0, 255, (40, 50), np.uint8), 5)
    operation = find_operation("size_map")
    arguments = {name: parameter.default for name, parameter in operation.parameters.items()}
    far, _ = operation.reach(arguments | {"image": image, "max_size": 3})
    part = mm.size_map(image[20 - far : 22 + far], max_size=3)
    assert_array_equal(part[far:-far], mm.size_map(image, max_size=3)[20:22])


def test_maps_keep_frames_nan_and_the_whole_range():
    row = np.array([-128, 127, 127, 127, -128], np.int8)
    assert mm.size_transform(row).tolist() == [[0] * 5, [0, 255, 255, 255, 0]]
    image = np.zeros((9, 2, 9))
    image[1:6, 0, 1:6] = image[4, 1, 4] = 2
    image[3, 0, 3] = np.nan
    widths = mm.size_map(image, "square", axes=(0, 2), spacing=0.5)
    assert_array_equal(widths, image * np.array([[1.25], [0.25]]))
    assert_array_equal(mm.size_transform(image, "square", axes=(0, 2)).sum(axis=0), image)
    assert mm.size_transform(np.zeros((0, 5))).shape == (1, 0, 5)


def test_maps_of_a_color_image_by_an_ordering(rng):
    image = rng.integers(0, 3, (9, 8, 3), np.uint8)
    options = {"channel_axis": -1, "ordering": "majority"}
    expected = mm.pattern_spectrum(image, **options).values
    assert_array_equal(mm.size_transform(image, **options).sum(axis=(1, 2)), expected)
    assert mm.size_map(image, **options).shape == (9, 8)


def test_a_full_mask_has_its_local_thickness():
    full = np.ones((5, 7), bool)
    assert_array_equal(mm.size_map(full, border="floor"), mm.local_thickness(full, border="floor"))
