import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

import napari_morphology as mm
from tests.granulometry import naive_spectra
from tests.granulometry.images import FAMILIES, bumps, outcome
from tests.naive import random_element
from tests.strategies import generators


@settings(max_examples=150)
@given(
    generators,
    st.sampled_from([*FAMILIES, "any", "any"]),
    st.sampled_from(["ignore", "floor"]),
    st.sampled_from([None, 0, 3]),
    st.sampled_from([None, "nan", "mask"]),
    st.booleans(),
)
def test_matches_the_definition(rng, shape, border, floor, missing, dark):
    if shape == "any":
        grown = random_element(rng, 2, 3) + mm.box((1, 2))
        shape = mm.Element(grown.mask, origin=rng.choice(np.argwhere(grown.mask)))
        ndim, element = 2, shape.__mul__
    else:
        ndim, element = FAMILIES[shape]
    image = bumps(rng, ndim)
    max_size = int(rng.integers(0, 5 if ndim == 2 else 3))
    valid = rng.random(image.shape) < (0.8 if missing else 1)
    holed = np.where(valid, image, np.nan).astype("f4")
    spectrum = mm.pattern_spectrum(
        holed if missing == "nan" else image,
        shape,
        max_size,
        "dark" if dark else "bright",
        border=border,
        floor=10 - floor if dark and floor is not None else floor,
        mask=valid if missing == "mask" else None,
    )
    elements = [element(n).reflect() if dark else element(n) for n in range(max_size + 2)]
    upright = 10 - holed if dark else holed
    expected = naive_spectra.pattern_spectrum(upright, elements, floor, border == "floor")
    assert outcome(spectrum) == expected
    assert (spectrum.values >= 0).all()


@pytest.mark.parametrize("shape", ["disk", "square", "diamond"])
def test_without_max_size_everything_is_sieved(shape, rng):
    image = bumps(rng, 2)
    elements = [FAMILIES[shape][1](n) for n in range(sum(image.shape))]
    spectrum = mm.pattern_spectrum(image, shape)
    assert outcome(spectrum) == naive_spectra.pattern_spectrum(image, elements)
    assert spectrum.remainder == 0
    assert spectrum.values[-1] > 0


def test_squares_are_plain_openings():
    image = data.coins()[:120, :120]
    curve = [mm.opening(image, mm.box((2 * n + 1,) * 2)).sum(dtype=int) for n in range(22)]
    assert_array_equal(mm.pattern_spectrum(image, "square", 20).values, -np.diff(curve))


def test_leddas_rectangle():
    image = np.pad(np.ones((3, 6), bool), 10)
    assert mm.pattern_spectrum(image, "square").values.tolist() == [0, 18]
    assert mm.pattern_spectrum(image, mm.line(3, 90)).values.tolist() == [0, 18]
    across = mm.pattern_spectrum(image, mm.line(3), spacing=(9, 0.5))
    assert across.values.tolist() == [0, 0, 18]
    assert across.sizes.tolist() == [0.5, 1.5, 2.5]


def test_leddas_squares():
    image = np.zeros((110, 3000), bool)
    left = 1
    for side in range(2, 105, 2):
        image[1 : 1 + side, left : left + side] = True
        left += side + 1
    spectrum = mm.pattern_spectrum(image, "square")
    assert spectrum.values.tolist() == [(2 * n + 2) ** 2 for n in range(52)]
    assert spectrum.parameters.max_size == 51


def test_a_lone_disk_gives_no_negative_bin():
    assert mm.pattern_spectrum(np.pad(mm.disk(3).mask, 8)).values.tolist() == [0, 0, 0, 29]


def test_nan_gives_no_negative_bin():
    spectrum = mm.pattern_spectrum(np.array([0, 1, np.nan, 1]), "square")
    assert (spectrum.values >= 0).all()
    assert spectrum.values.sum() == 2


def test_both_polarities(rng):
    image = bumps(rng, 2)
    both = mm.pattern_spectrum(image, "square", 2, "both")
    assert both.bins.tolist() == [-3, -2, -1, 0, 1, 2]
    assert both.sizes.tolist() == [5, 3, 1, 1, 3, 5]
    assert outcome(both.bright) == outcome(mm.pattern_spectrum(image, "square", 2))
    assert outcome(both.dark) == outcome(mm.pattern_spectrum(255 - image, "square", 2))
    pooled = both.bright.values + both.dark.values[::-1]
    assert both.parameters.average_size == pytest.approx(np.average([0, 1, 2], weights=pooled))


def test_anisotropic_voxels():
    spacing = (1.0, 0.25, 0.25)
    grain = np.pad(mm.ball(2, spacing).mask, 5)
    spectrum = mm.pattern_spectrum(grain, "ball", spacing=spacing, unit="µm")
    assert spectrum.parameters.physical_median == 4.25
    assert spectrum.values[8] == grain.sum()
    assert spectrum.unit == "µm"
    block = np.pad(np.ones((3, 30, 30), bool), 5)
    assert mm.pattern_spectrum(block, "cube", spacing=spacing).parameters.max_size == 7


def test_frames_are_added_up(rng):
    stack = rng.integers(0, 9, (5, 12, 14)).astype("u1")
    mask = rng.random((12, 14)) < 0.8
    each = [mm.pattern_spectrum(plane, "disk", 1, floor=0, mask=mask).values for plane in stack]
    assert_array_equal(mm.pattern_spectrum(stack, "disk", 1, mask=mask).values, sum(each))
    assert_array_equal(
        mm.pattern_spectrum(stack, "disk", 1, mask=mask, channel_axis=0).values, sum(each)
    )


def test_a_camera_offset_changes_nothing(rng):
    image = bumps(rng, 2)
    plain, lifted = (mm.pattern_spectrum(i, "disk", 3) for i in (image, image.astype(">u2") + 473))
    assert outcome(plain) == outcome(lifted)


@pytest.mark.parametrize(("dtype", "low", "high"), [("i1", -128, 127), ("i8", -(2**63), 2**63 - 1)])
def test_integer_sums_are_exact(dtype, low, high):
    image = np.pad(np.full((3, 3), high, dtype), 4, constant_values=low)
    assert mm.pattern_spectrum(image, "square").values.tolist() == [0, 9 * (high - low)]


def test_float_sums(rng):
    image = rng.random((40, 50)).astype("f2")
    spectrum = mm.pattern_spectrum(image)
    assert (spectrum.values >= 0).all()
    assert_allclose(spectrum.values.sum(), (image.astype(float) - image.min()).sum())


@pytest.mark.parametrize(
    "image", [np.ones((5, 5), "u1"), np.full((5, 5), np.nan, "f4"), np.zeros((0, 5), "u1")]
)
def test_nothing_to_measure(image):
    spectrum = mm.pattern_spectrum(image, polarity="both")
    assert spectrum.values.tolist() == [0, 0]
    assert spectrum.remainder == 0
    assert np.isnan(spectrum.parameters.physical_mean)


@pytest.mark.parametrize("shape", ["ball", "cube"])
def test_extra_memory_is_within_three_times_the_input(shape, rng):
    volume = rng.integers(0, 999, (128, 256, 256), "u2")
    volume[50:80, 50:80, 50:80] = 2000
    mm.pattern_spectrum(volume[:20, :20], shape, 7)
    tracemalloc.start()
    mm.pattern_spectrum(volume, shape, 7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3.01 * volume.nbytes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"element": "circle"}, "element must be one of 'disk'"),
        ({"element": "ball"}, "3D, but the image is 2D"),
        ({"element": [[1]]}, "at least two pixels"),
        ({"element": mm.paraboloid(2, 1)}, "must be flat"),
        ({"max_size": -1}, "max_size must be at least 0"),
        ({"polarity": "light"}, "polarity must be one of"),
        ({"spacing": (1, 1, 1)}, "each of the 2 spatial axes"),
        ({"unit": "µm"}, "without spacing all sizes are in pixels"),
        ({"floor": 0.5}, "floor must be a whole number"),
        ({"mask": np.ones((2, 2))}, r"mask has shape \(2, 2\)"),
        ({"mask": np.zeros((5, 5))}, "mask is empty"),
        ({"image": np.full((5, 5), np.inf)}, "infinite"),
    ],
)
def test_mistakes_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        mm.pattern_spectrum(**{"image": np.eye(5, dtype="u1"), **arguments})
