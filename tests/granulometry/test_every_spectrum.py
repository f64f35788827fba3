import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from tests.granulometry.images import SIEVES, SPECTRA, bumps


@pytest.mark.parametrize("radius", [1.5, 2.5])
def test_grains_in_an_anisotropic_volume_peak_at_their_size(radius, rng):
    spacing = np.array([0.6, 0.25, 0.25])
    places = np.moveaxis(np.indices((16, 32, 96)), 0, -1) * spacing
    centers = [np.r_[4.5, 4, x] + rng.uniform(-0.3, 0.3, 3) for x in (4, 12, 20)]
    grains = np.any([np.linalg.norm(places - c, axis=-1) <= radius for c in centers], axis=0)
    image = (100 * grains + rng.integers(0, 5, grains.shape)).astype(np.uint8)
    for measure in (mm.pattern_spectrum, mm.reconstruction_spectrum):
        spectrum = measure(image, "ball", max_size=12, spacing=spacing)
        assert spectrum.sizes[spectrum.values.argmax()] == pytest.approx(2 * radius, abs=0.6)
    volumes = mm.area_spectrum(image, max_size=20, spacing=spacing, unit="µm")
    expected = np.searchsorted(volumes.sizes, 4 / 3 * np.pi * radius**3) - 1
    assert abs(volumes.values.argmax() - expected) <= 1
    assert (volumes.quantity, volumes.unit) == ("volume", "µm³")
    thickness = mm.local_thickness(grains, spacing=spacing)
    assert np.median(thickness[grains]) == pytest.approx(2 * radius, abs=0.6)


@pytest.mark.parametrize("measure", SPECTRA)
def test_awkward_images(measure, rng):
    for image in (np.zeros((0, 5), "u1"), np.ones((1, 1), "u1"), np.full((4, 5), np.nan)):
        assert measure(image).values.tolist() == [0]
    with pytest.raises(ValueError, match="infinite"):
        measure(np.array([[1, np.inf]]))
    image = bumps(rng, 2)
    expected = measure(image).values
    strided = np.asfortranarray(np.repeat(image, 2, axis=1).astype(">f8"))[:, ::2]
    strided.flags.writeable = False
    assert_allclose(measure(strided).values, expected)
    valid = rng.random(image.shape) < 0.9
    assert_allclose(
        measure(np.where(valid, image, np.nan)).values, measure(image, mask=valid).values
    )


@pytest.mark.parametrize("measure", [mm.area_spectrum, mm.line_spectrum, mm.oriented_spectrum])
def test_64_bit_sums_are_exact(measure, rng):
    image, factor = bumps(rng, 2), 2**60 + 1
    wide = (image.astype(object) * factor - 2**63).astype(np.int64)
    for polarity in ("bright", "dark"):
        expected = measure(image, polarity=polarity).values.astype(object) * factor
        assert measure(wide, polarity=polarity).values.tolist() == expected.tolist()


@pytest.mark.parametrize("measure", [*SIEVES, mm.fourier_spectrum])
def test_a_stack_is_the_sum_of_its_frames(measure, rng):
    stack = rng.integers(0, 9, (3, 8, 1, 9, 5), np.uint8)
    spectrum = measure(stack, axes=(1, 3), floor=0)
    assert len(spectrum.frames) == 15
    alone = measure(stack[1, :, 0, :, 2], floor=0)
    assert_allclose(spectrum.frames[7].values[: len(alone.values)], alone.values)
    assert_allclose(sum(spectrum.frames).values, spectrum.values)
    row = spectrum.frame_table().iloc[7]
    assert (row["axis_0"], row["axis_4"], row["remainder"]) == (1, 2, alone.remainder)
    assert row["roughness"] == pytest.approx(alone.parameters.roughness)


@pytest.mark.parametrize("measure", SIEVES)
def test_cut_objects_can_be_left_out(measure):
    whole = np.zeros((20, 20), bool)
    whole[8:13, 8:13] = True
    image = whole.copy()
    image[:3, 2:9] = True
    expected = measure(whole).values
    assert_array_equal(measure(image, cut_objects="exclude").values, expected)
    assert_array_equal(
        measure(~image, polarity="dark", cut_objects="exclude").values[::-1], expected
    )
    with pytest.raises(ValueError, match="cut_objects needs a mask"):
        measure(image + 2 * whole, cut_objects="exclude")


def test_a_thin_stack_can_keep_what_touches_its_end_planes():
    image = np.zeros((2, 9, 9), bool)
    image[:, 3:6, 3:6] = image[:, 0, 0] = True
    assert mm.area_spectrum(image, cut_objects="exclude").values.sum() == 0
    assert mm.area_spectrum(image, cut_objects="exclude-sides").values.sum() == 18


@pytest.mark.parametrize("measure", SIEVES)
def test_an_object_that_fills_the_region_is_not_lost(measure):
    region = np.pad(np.ones((3, 5), bool), 2)
    for image, polarity in ((region, "bright"), (~region, "dark")):
        assert measure(image, mask=region, polarity=polarity).curve.max() == 15
        assert measure(image * 255, mask=region, polarity=polarity).curve.max() == 15 * 255
