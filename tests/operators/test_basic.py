import tracemalloc

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_morphology as mm
from tests import naive
from tests.strategies import DTYPES, generators, images_with_elements, random_image

NAMES = ["erosion", "dilation", "opening", "closing"]


def check(name, image, element):
    result = getattr(mm, name)(image, element)
    assert_array_equal(result, getattr(naive, name)(image, element), strict=True)


@pytest.mark.parametrize("name", NAMES)
@settings(max_examples=150)
@given(case=images_with_elements())
def test_any_element_matches_the_definition(name, case):
    check(name, *case)


@pytest.mark.parametrize("dtype", DTYPES)
def test_every_dtype(dtype, rng):
    image = random_image(rng, (30, 300), dtype)
    for element in mm.disk(2), mm.box((20, 2)):
        check("erosion", image, element)
        check("dilation", image, element)


LARGE = {
    "disk": mm.disk(17),
    "tall box": mm.box((30, 5)),
    "corner box": mm.Element(np.ones((21, 34)), origin=(20, 0)),
    "middling box": mm.box((10, 4)),
    "column": mm.box((16, 1)),
    "row": mm.box((1, 700)),
    "huge box": mm.box((150, 3)),
    **{f"line {n} at {a}": mm.line(n, a) for n in (20, 21, 131) for a in (30, 45, 100, 135)},
}


@pytest.mark.parametrize("element", LARGE.values(), ids=LARGE)
@pytest.mark.parametrize("shape", [(47, 333), (60, 9), (1, 1), (5, 2100)])
def test_large_elements(element, shape, rng):
    image = random_image(rng, shape, "f4")
    image[rng.random(shape) < 0.05] = np.nan
    check("erosion", image, element)
    check("dilation", image, element)


@settings(max_examples=150)
@given(rng=generators, dtype=st.sampled_from(["u1", "f4"]))
def test_short_boxes_with_any_origin(rng, dtype):
    shape = rng.integers(1, 3), rng.integers(1, 14), rng.choice([16, 64, 65, 131, 1030, 4200])
    sides = rng.integers(1, 3), rng.integers(2, 24), rng.choice([1, 2, 4, 5, 17])
    if shape[-1] < 100 and rng.random() < 0.3:
        sides = 1, 3, 300
    image = random_image(rng, shape, dtype)
    if dtype == "f4":
        image[rng.random(shape) < rng.choice([0.001, 0.9])] = np.nan
    element = mm.Element(np.ones(sides), origin=rng.integers(0, sides))
    check(rng.choice(["erosion", "dilation"]), image, element)


def test_a_box_that_lies_beside_its_origin(rng):
    for margins in ((0, 6), (0, 0)), ((0, 0), (9, 0)), ((1, 1), (1, 1)):
        check("erosion", random_image(rng, (9, 70)), mm.Element(np.pad(np.ones((4, 3)), margins)))


@pytest.mark.parametrize(
    "element", [mm.ball(4), mm.box((16, 15, 3)), mm.box((15, 2, 2)), mm.box((4, 5, 1))], ids=repr
)
def test_large_3d_elements(element, rng):
    check("closing", random_image(rng, (20, 22, 70), "u2"), element)


@given(images_with_elements())
def test_laws(case):
    image, element = case
    opened, closed = mm.opening(image, element), mm.closing(image, element)
    assert not (opened > image).any()
    assert not (closed < image).any()
    assert_array_equal(mm.opening(opened, element), opened)
    assert_array_equal(mm.closing(closed, element), closed)
    assert_array_equal(mm.erosion(opened, element), mm.erosion(image, element))
    invert = np.negative if image.dtype.kind == "f" else np.invert
    assert_array_equal(invert(mm.opening(invert(image), element.reflect())), closed)


@pytest.mark.parametrize("border", ["constant", "reflect", "mirror", "nearest", "wrap"])
def test_borders_are_scipys(border, rng):
    image = random_image(rng, (9, 12))
    mask = rng.random((5, 7)) < 0.5
    assert_array_equal(
        mm.erosion(image, mask, border=border, cval=90),
        ndimage.grey_erosion(image, footprint=mask, mode=border, cval=90),
    )
    assert_array_equal(
        mm.dilation(image, mask, border=border, cval=90),
        ndimage.grey_dilation(image, footprint=mask, mode=border, cval=90),
    )


def test_a_compound_operator_extends_the_image_once(rng):
    image = random_image(rng, (9, 12))
    expected = naive.closing(np.pad(image, 4), mm.disk(2))[4:-4, 4:-4]
    assert_array_equal(mm.closing(image, mm.disk(2), border="constant"), expected)


def test_frames_and_axes(rng):
    stack = random_image(rng, (9, 5, 8, 10))
    element = mm.Element([[1, 1, 0], [0, 1, 1]])
    planes = [[naive.opening(plane, element) for plane in volume] for volume in stack]
    assert_array_equal(mm.opening(stack, element), planes)
    moved = mm.opening(stack.transpose(3, 0, 2, 1), element, axes=(2, 0))
    assert_array_equal(moved.transpose(1, 3, 2, 0), planes)
    volumes = [naive.erosion(volume, mm.ball(1)) for volume in stack]
    assert_array_equal(mm.erosion(stack, mm.ball(1)), volumes)


def test_color_is_never_guessed(rng):
    image = random_image(rng, (8, 9, 3))
    with pytest.raises(ValueError, match="may be color"):
        mm.erosion(image, mm.disk(1))
    channels = [naive.erosion(image[..., c], mm.disk(1)) for c in range(3)]
    assert_array_equal(mm.erosion(image, mm.disk(1), channel_axis=-1), np.dstack(channels))


def test_any_memory_layout(rng, tmp_path):
    image = random_image(rng, (20, 70), "u2")
    expected = naive.opening(image, mm.disk(2))
    np.save(tmp_path / "image.npy", image)
    unaligned = np.frombuffer(b"\0" + image.tobytes(), "u2", offset=1).reshape(image.shape)
    for variant in (
        np.asfortranarray(image),
        np.repeat(image, 2, axis=1)[:, ::2],
        image.astype(">u2"),
        unaligned,
        np.load(tmp_path / "image.npy", mmap_mode="r"),
        da.from_array(image, chunks=7),
    ):
        assert_array_equal(np.asarray(mm.opening(variant, mm.disk(2))), expected, strict=True)


@pytest.mark.parametrize(
    "element", [mm.disk(6), mm.box((7, 7)), mm.box((31, 31)), mm.line(31, 45)], ids=repr
)
def test_one_thread_equals_many(element, rng):
    image = random_image(rng, (1201, 1303), "u2")
    mm.set_threads(1)
    expected = mm.opening(image, element)
    mm.set_threads(5)
    assert_array_equal(mm.opening(image, element), expected)


def test_empty_image():
    assert mm.opening(np.zeros((0, 5), "u2"), mm.disk(1)).shape == (0, 5)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"border": "edge"}, ValueError, "border must be one of 'ignore'"),
        ({"border": "constant", "cval": 300}, ValueError, "cval must be .* 0 to 255"),
        ({"axes": (0, 0)}, ValueError, "twice"),
        ({"axes": (0, 5)}, ValueError, "names axis 5"),
        ({"axes": 0}, ValueError, "works in 2D"),
        ({"element": mm.ball(1)}, ValueError, "3D, but the image is 2D"),
        ({"element": np.zeros((3, 3))}, ValueError, "element is empty"),
        ({"element": 3}, TypeError, r"such as disk\(3\)"),
        ({"image": np.zeros((3, 3), complex)}, TypeError, "not complex128"),
        ({"image": None}, TypeError, "image must be an array"),
        ({"footprint": 3}, TypeError, "unexpected keyword argument 'footprint'"),
        ({"image": np.broadcast_to(0.0, (10**6, 10**6))}, ValueError, "would need .* TB"),
    ],
)
def test_mistakes_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        mm.erosion(**{"image": np.zeros((5, 5), "u1"), "element": mm.disk(1), **arguments})


def peak_memory(call):
    call()
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("element", [mm.ball(5), mm.box((21, 21, 21))], ids=repr)
def test_extra_memory_is_within_three_times_the_input(element):
    volume = np.zeros((128, 256, 256), "u2")
    result, peak = peak_memory(lambda: mm.opening(volume, element))
    assert peak - result.nbytes < 3 * volume.nbytes


class TestTrapsOfOtherTools:
    def test_memory_does_not_grow_with_the_element(self):
        volume = np.ones((80, 80, 80), bool)
        result, peak = peak_memory(lambda: mm.opening(volume, mm.ball(20)))
        assert result.all()
        assert peak < 5 * volume.nbytes

    def test_even_elements_do_not_shift(self):
        image = np.pad(np.ones((2, 2), bool), 3)
        assert_array_equal(mm.opening(image, mm.box((2, 2))), image)

    def test_asymmetric_elements(self):
        tee = np.array([[1, 1, 1], [0, 1, 0], [0, 1, 0]], bool)
        image = np.pad(tee, 3)
        assert_array_equal(mm.opening(image, tee), image)
        assert_array_equal(mm.opening(mm.opening(image, tee), tee), image)
        assert_array_equal(mm.dilation(np.pad([[True]], 4), tee), image)

    def test_the_border_does_not_leak(self):
        assert mm.closing(np.ones((5, 5), bool), mm.box((3, 3))).sum() == 25

    def test_nan_does_not_spread(self):
        row, expected = np.array([1, np.nan, 3, 0, 0]), np.array([1, np.nan, 3, 3, 0])
        assert_array_equal(mm.dilation(row, mm.box(3)), expected)
        assert_array_equal(mm.dilation(row[::-1], mm.box(3)), expected[::-1])

    def test_byte_order(self):
        assert mm.dilation(np.array([1, 256, 2], ">u2"), mm.box(3)).tolist() == [256] * 3

    def test_64_bit_values_keep_every_bit(self):
        image = np.full((4, 4), 2**53 + 1)
        assert_array_equal(mm.erosion(image, mm.disk(1)), image, strict=True)
        bordered = mm.erosion(image, mm.disk(1), border="constant", cval=2**53 + 1)
        assert_array_equal(bordered, image, strict=True)

    def test_the_input_is_left_alone(self, rng):
        image = random_image(rng, (20, 70))
        before = image.tobytes()
        image.flags.writeable = False
        for element in mm.box((1, 1)), mm.box((1, 5)), mm.box((15, 15)):
            result = mm.opening(image, element)
            assert result.flags.writeable
            assert not np.shares_memory(result, image)
        assert image.tobytes() == before
