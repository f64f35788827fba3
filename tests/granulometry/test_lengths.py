import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage

import napari_morphology as mm
from tests.granulometry import naive_spectra
from tests.granulometry.images import outcome, specimen
from tests.strategies import generators, random_image


@settings(max_examples=60)
@given(generators, st.sampled_from(["max", "min"]), st.booleans())
def test_line_spectra_match_the_definition(rng, combine, true_lengths):
    image, options, heights = specimen(rng)
    angles = rng.choice([0, 45, 90, 135, 20, 70, 100, 163.5, -30], rng.choice([1, 2, 3, 8]), False)
    last = rng.choice([None, 0, 4])
    spectrum = mm.oriented_spectrum(
        image, angles, combine, max_size=last, true_lengths=true_lengths, **options
    )
    steps = 1 / np.maximum(np.abs(np.sin(np.radians(angles))), np.abs(np.cos(np.radians(angles))))
    scales = steps.min() / steps if true_lengths else np.ones(len(angles))
    levels = [
        getattr(np, combine)(
            [
                naive_spectra.line_opening(heights, int(np.ceil(length * scale - 1e-9)), angle)
                for angle, scale in zip(angles, scales, strict=True)
            ],
            axis=0,
        )
        for length in range(1, 2 * max(image.shape) if last is None else last + 3)
    ]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)


@pytest.mark.parametrize("shape", [(530, 70), (3, 150), (150, 1)])
def test_oriented_spectrum_is_that_of_line_openings_across_tiles(shape, rng):
    image = ndimage.uniform_filter(random_image(rng, shape), 5)
    levels = [
        np.max(
            [mm.opening(image, mm.line(n, a), border="constant") for a in (0, 45, 90, 135)], axis=0
        ).astype(int)
        for n in range(1, 43)
    ]
    spectrum = mm.oriented_spectrum(image, max_size=40, floor=0)
    assert outcome(spectrum) == naive_spectra.bins_of(levels)


def test_worked_values_of_lines():
    rectangle = np.pad(np.ones((3, 6), bool), 4)
    for image in (rectangle, rectangle.T):
        assert mm.oriented_spectrum(image).values.tolist() == [0, 0, 0, 0, 0, 18]
    assert mm.line_spectrum(rectangle, 90).values.tolist() == [0, 0, 18]
    rising = mm.line_spectrum(np.eye(5)[::-1], 45, spacing=2)
    assert rising.parameters.physical_mean == pytest.approx(10 * 2**0.5)
    assert mm.line_spectrum(rectangle, 90, spacing=(3, 1)).sizes.tolist() == [3, 6, 9]
    for angles in ([], "0", 45, [np.nan]):
        with pytest.raises((ValueError, TypeError), match="angles"):
            mm.oriented_spectrum(rectangle, angles)


@settings(max_examples=20)
@given(generators, st.integers(1, 3), st.integers(1, 3), st.sampled_from([None, 0, 2]))
def test_path_spectrum_matches_the_definition(rng, ndim, step, last):
    image = rng.integers(1, 5, [(12,), (5, 6), (2, 3, 3)][ndim - 1], np.uint8)
    image, options, heights = specimen(rng, ndim, image)
    spacing = rng.choice([0.5, 0.5, 0.8], ndim)
    spectrum = mm.path_spectrum(image, max_size=last, step=step, spacing=spacing, **options)
    beyond_all = 2 * sum(image.shape) if last is None else (last + 1) * step
    lengths = np.arange(1, beyond_all + 2, step) * spacing.min()
    levels = [naive_spectra.path_opening(heights, length, spacing) for length in lengths]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)
    assert_allclose(sorted(spectrum.sizes), lengths[: len(spectrum.sizes)])


def test_a_wavy_filament_reads_its_length():
    image = np.zeros((20, 60), bool)
    image[np.rint(10 + 3 * np.sin(np.arange(41) / 4)).astype(int), np.arange(5, 46)] = True
    spectrum = mm.path_spectrum(image, max_size=None, spacing=0.5)
    assert spectrum.sizes[spectrum.values > 0].tolist() == [20.5]


def test_more_lengths_than_memory_holds_are_refused():
    with pytest.raises(ValueError, match=r"would need .* Set max_size"):
        mm.oriented_spectrum(np.eye(40), spacing=(1e9, 1), true_lengths=True)
