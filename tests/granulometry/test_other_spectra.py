import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_morphology as mm
from napari_morphology.granulometry.bands import structures_in
from tests import naive
from tests.granulometry import naive_spectra
from tests.granulometry.test_pattern import bumps, outcome
from tests.strategies import generators, random_image

SIEVES = [
    mm.pattern_spectrum,
    mm.erosion_spectrum,
    mm.reconstruction_spectrum,
    mm.area_spectrum,
    mm.line_spectrum,
    mm.oriented_spectrum,
    mm.path_spectrum,
]
SPECTRA = [*SIEVES, mm.fourier_spectrum, mm.normalized_spectrum]


def specimen(rng, ndim=2, image=None):
    """An image, keywords that vary how it is read, and the heights that they mean."""
    image = bumps(rng, ndim) if image is None else image
    valid = rng.random(image.shape) < rng.choice([1, 0.85])
    dark, floor = rng.random() < 0.5, rng.choice([None, 0, 3])
    heights = np.maximum(image.astype(int) - (image[valid].min() if floor is None else floor), 0)
    options = {
        "polarity": "dark" if dark else "bright",
        "floor": 20 - floor if dark and floor is not None else floor,
        "mask": None if valid.all() else valid,
        "axes": tuple(range(ndim)),
    }
    return 20 - image if dark else image, options, heights * valid


@settings(max_examples=60)
@given(generators, st.integers(1, 3), st.sampled_from(["linear", "square", "diamond", "disk"]))
def test_area_spectrum_matches_the_definition(rng, ndim, growth):
    image, options, heights = specimen(rng, ndim)
    connectivity, step, last = (int(rng.integers(1, n + 1)) for n in (ndim, 4, 5))
    psi = {
        "linear": lambda r: r + 1,
        "square": lambda r: (r + 1) ** ndim,
        "diamond": lambda r: mm.diamond(r, ndim).mask.sum(),
        "disk": lambda r: 1 + round([2 * r, np.pi * r**2, 4 / 3 * np.pi * r**3][ndim - 1]),
    }[growth]
    areas = [psi(n * step) for n in range(last + 2)]
    spectrum = mm.area_spectrum(
        image, max_size=last, growth=growth, step=step, connectivity=connectivity, **options
    )
    levels = [naive_spectra.area_opening(heights, area, connectivity) for area in areas]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)
    assert sorted(spectrum.sizes) == areas[: len(spectrum.sizes)]


def test_area_edges_and_units():
    image = np.zeros((90, 120), bool)
    image[1, 1] = image[3:5, 3:5] = image[10:13, 10:20] = image[20:, 40:] = True
    assert mm.area_spectrum(image).sizes[:6].tolist() == [1, 4, 14, 29, 51, 80]
    linear = mm.area_spectrum(image, growth="linear")
    assert linear.sizes[linear.values > 0].tolist() == [1, 4, 30, 5600]
    given = mm.area_spectrum(image, edges=[0.04, 0.3, 1], spacing=0.1, unit="µm")
    assert (given.values.tolist(), given.remainder, given.unit) == ([4, 30], 5600, "µm²")
    assert given.sizes.tolist() == [0.04, 0.3]
    for edges in ([5], [3, 3], "12", 4, [1, np.nan], [-1, 2]):
        with pytest.raises((ValueError, TypeError), match="edges"):
            mm.area_spectrum(image, edges=edges)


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


@settings(max_examples=40)
@given(generators, st.sampled_from(["square", "disk"]), st.sampled_from(["ignore", "floor"]))
def test_erosion_and_reconstruction_spectra_match_their_definitions(rng, shape, border):
    image, options, heights = specimen(rng)
    valid = True if options["mask"] is None else options["mask"]
    elements = [mm.disk(n) if shape == "disk" else mm.box((2 * n + 1,) * 2) for n in range(5)]
    holed, framed = np.where(valid, heights, np.nan), border == "floor"
    padded = np.pad(holed, 4, constant_values=0 if framed else np.nan)
    eroded = [naive.extremum(padded, e.offsets, upper=False, keep_nan=False) for e in elements]
    spectrum = mm.erosion_spectrum(image, shape, max_size=3, border=border, **options)
    levels = [np.where(valid, level[4:-4, 4:-4], 0) for level in eroded]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)

    connectivity = int(rng.integers(1, 3))
    spectrum = mm.reconstruction_spectrum(
        image, shape, max_size=3, border=border, connectivity=connectivity, **options
    )
    opened = naive_spectra.sieved(holed, elements, 0, framed)
    levels = [naive_spectra.reconstruction(marker, heights, connectivity) for marker in opened]
    assert outcome(spectrum) == naive_spectra.bins_of(levels)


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


@pytest.mark.parametrize("shape", [(9,), (8, 6), (7, 10), (6, 9), (4, 5, 6)])
def test_fourier_spectrum_matches_the_definition(shape, rng):
    image, spacing = rng.random(shape), rng.uniform(0.5, 2, len(shape))
    expected = naive_spectra.fourier_spectrum(image, spacing)
    assert_allclose(mm.fourier_spectrum(image, spacing=spacing, include_mean=True).values, expected)
    assert mm.fourier_spectrum(image, spacing=spacing).remainder == pytest.approx(
        (image - image.min()).sum()
    )


def test_stripes_peak_at_their_frequency():
    stripes = np.tile(100 + np.sin(np.arange(64) * np.pi / 4)[:, None], 40)
    spectrum = mm.fourier_spectrum(stripes, spacing=(0.25, 1), unit="µm")
    assert (spectrum.sizes[spectrum.values.argmax()], spectrum.unit) == (0.5, "1/µm")
    assert spectrum.parameters.energy == pytest.approx(1)


def test_curve_and_normalizations():
    image = np.zeros((30, 40), np.uint8)
    image[1:4, 1:4] = image[1:4, 6:9] = image[10:15, 1:6] = image[10:25, 20:35] = 1
    curve = mm.granulometric_curve(image, "square", max_size=2)
    assert curve.values.tolist() == [268, 268, 250]
    assert_allclose(curve.fractions, curve.values / 268)
    dark = mm.granulometric_curve(1 - image, "square", max_size=2, polarity="dark")
    assert dark.values.tolist() == [250, 268, 268]
    shares = mm.normalized_spectrum(image, "square", max_size=2)
    assert_allclose(shares.values, [0, 18 / 268, 25 / 268])
    counted = mm.normalized_spectrum(np.stack([image, image]), "square", by="element")
    assert counted.frames[1].values.tolist() == [0, 2, 1, 0, 0, 0, 0, 1]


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


@pytest.mark.parametrize("measure", SIEVES)
def test_the_structures_of_some_bins_add_up_to_them(measure, rng):
    image = np.stack([np.resize(bumps(rng, 2), (14, 15)) for _ in range(2)])
    options = {"axes": (1, 2), "mask": rng.random((14, 15)) < 0.9}
    spectrum = measure(image, max_size=4, polarity="both", **options)
    for chosen in (slice(0, 2), slice(1, -1), slice(-1, None)):
        lit = structures_in(spectrum.bins[chosen], spectrum, image, options)
        assert lit.min() >= 0
        assert lit.sum(axis=(1, 2)).tolist() == [f.values[chosen].sum() for f in spectrum.frames]


def test_the_structures_of_a_frequency_are_its_wave():
    slow, fast = (np.tile(np.sin(np.arange(32) * np.pi / n), (8, 1)) for n in (8, 2))
    spectrum = mm.fourier_spectrum(slow + fast)
    lit = structures_in(np.arange(4), spectrum, slow + fast, {"axes": (0, 1)})
    assert_allclose(lit, slow, atol=1e-6)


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
