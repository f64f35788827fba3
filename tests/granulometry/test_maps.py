import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from napari_morphology.granulometry.objects import spectrum_in_row
from tests.granulometry import naive_spectra
from tests.granulometry.test_pattern import FAMILIES, bumps
from tests.strategies import generators


def blobs(rng, shape, sigma=2):
    noise = ndimage.gaussian_filter(rng.random(shape), sigma)
    return noise > np.quantile(noise, rng.uniform(0.05, 0.6))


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
    with pytest.raises(ValueError, match="Threshold"):
        mm.local_thickness(labels)
    assert_array_equal(mm.local_thickness([0, 1, np.nan, 1, 0]), [0, 3, np.nan, 3, 0])
    assert np.isinf(mm.local_thickness(np.ones((3, 3), bool))).all()
    assert not mm.local_thickness(np.zeros((3, 3), bool)).any()
    assert mm.local_thickness(np.zeros((0, 3), bool)).shape == (0, 3)


@settings(max_examples=25)
@given(generators, st.sampled_from(["disk", "square"]))
def test_each_object_gets_its_share_of_one_sieve(rng, shape):
    image = bumps(rng, 2)
    labels = rng.choice([0, 7, 300, -2, 2**40], image.shape)
    valid = rng.random(image.shape) < 0.9
    options = {"max_size": 2, "mask": valid}
    table = mm.object_spectra(image, labels, element=shape, polarity="both", **options)
    assert table["label"].tolist() == sorted(set(labels[valid].tolist()) - {0})
    stacks = [mm.size_transform(image, shape, polarity=p, **options) for p in ("bright", "dark")]
    for row, label in enumerate(table["label"]):
        spectrum, inside = spectrum_in_row(table, row), (labels == label) & valid
        halves = spectrum.bright.values, spectrum.dark.values[::-1]
        for values, stack in zip(halves, stacks, strict=True):
            assert_array_equal(values, stack[: len(values), inside].sum(axis=1))
        assert spectrum.bright.curve[0] == stacks[0][:, inside].sum()
        assert spectrum.dark.curve[-1] == stacks[1][:, inside].sum()
        assert table["pixels"][row] == inside.sum()
        parameters = vars(spectrum.parameters)
        assert_allclose(
            table.loc[row, list(parameters)].tolist(), list(parameters.values()), 0, 1e-9
        )


def test_objects_in_frames_and_at_the_frame():
    labels = np.zeros((12, 20), np.uint8)
    labels[:3, 1:4], labels[5:10, 8:13] = 4, 9
    movie = np.stack([labels > 0, labels == 9]) * 1.5
    table = mm.object_spectra(movie, labels, element="square", spacing=0.5, unit="µm")
    assert table[["label", "axis_0"]].to_numpy().tolist() == [[4, 0], [9, 0], [4, 1], [9, 1]]
    assert_array_equal(table["physical_mean"], [1.5, 2.5, np.nan, 2.5])
    assert table["width_2.5"].tolist() == [0, 37.5, 0, 37.5]
    assert mm.object_spectra(movie, labels, cut_objects="exclude")["label"].tolist() == [9, 9]
    assert mm.object_spectra(movie[0], labels > 0)["pixels"].tolist() == [34]
    assert mm.object_spectra(movie[0], labels.astype(">f4"))["label"].tolist() == [4, 9]
    assert mm.object_spectra(movie[0], movie[0])["label"].tolist() == [1]
    for image in (labels, labels[:0]):
        assert mm.object_spectra(image, 0 * image).shape[0] == 0
    with pytest.raises(ValueError, match="labels has shape"):
        mm.object_spectra(movie, labels[1:])
    with pytest.raises(ValueError, match="labels must hold whole numbers"):
        mm.object_spectra(movie, labels / 2)
