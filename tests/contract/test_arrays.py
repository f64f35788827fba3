"""Every operation, on every kind of array."""

import itertools

import numpy as np
import pytest

import napari_morphology as mm
from napari_morphology.core.arrays import saturate
from napari_morphology.core.catalog import Family
from napari_morphology.core.parameters import Kind
from tests.contract.calls import (
    CALLS,
    EXHAUSTIVE,
    SHAPE,
    WHITE,
    WITH_VARIANTS,
    assert_same,
    each,
    parts,
)
from tests.strategies import DTYPES

FLOAT = "f4"
NUMBERS = [dtype for dtype in DTYPES if dtype != "?"] if EXHAUSTIVE else ["u1", "u2", "f2", FLOAT]
# To these, 0/1 and 0/255 are different images.
READ_GRAY_VALUES = (Family.PREPROCESSING, Family.COLOR, Family.HIT_OR_MISS)
# The only images that may be refused, by operation or family, in the words of the refusal.
REFUSALS = {
    Family.GRANULOMETRY: ["infinite values", "mask is empty"],
    "arithmetic": ["does not fit in int64", "does not fit in uint64"],
    "compare_interpolators": ["larger than the image"],
    "conditional_toggle": ["mask is empty"],
    "gray_hit_or_miss": ["more than 2**52 gray values"],
    "haar_transform": ["NaN or infinite"],
    "residual_pyramid": ["image is empty", "beyond 2⁴⁰"],
    "skeleton_reconstruction": ["whole numbers"],
    "subband_decomposition": ["image is empty", "beyond 2⁴⁰"],
    "subtract_background": ["more than 2**52 gray values"],
}


def changed(inputs, change):
    return {name: change(array) for name, array in inputs.items()}


def cast(inputs, dtype):
    return changed(inputs, lambda array: array.astype(dtype))


def frozen(array):
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS = [
    frozen,
    unaligned,
    np.asfortranarray,
    lambda array: array.astype(array.dtype.newbyteorder()),
    lambda array: array.repeat(2, axis=1)[:, ::2],
    lambda array: array[::-1].copy()[::-1],
]


def result_or_excuse(call, inputs):
    """The result, or None if the operation is known to refuse such images, and says why."""
    result = call.attempt(inputs)
    if not isinstance(result, Exception):
        return result
    reasons = [*REFUSALS.get(call.name, []), *REFUSALS.get(call.operation.family, [])]
    assert any(reason in str(result) for reason in reasons), result
    return None


def only_moves_values(call):
    """Whether the result depends on the order of the gray values alone."""
    by_order = call.operation.family in (Family.BASIC, Family.ATTRIBUTES, Family.GEODESIC)
    framed = call.settings.get("border") == "constant"
    return by_order and call.takes("ordering") and not framed


@each(CALLS)
def test_layout_and_byte_order_do_not_matter(call):
    for dtype in ["u1", "u2", FLOAT] if EXHAUSTIVE else [FLOAT]:
        inputs = cast(call.inputs(), dtype)
        expected = call.run(inputs)
        assert not isinstance(expected, np.ndarray) or expected.flags.writeable
        for layout in LAYOUTS:
            assert_same(call.run(changed(inputs, layout)), expected)


@each(CALLS)
def test_dtypes_that_hold_the_same_values_agree(call):
    expected = parts(call.run(cast(call.inputs(), FLOAT), max_value=WHITE))
    for dtype in NUMBERS:
        actual = parts(call.run(cast(call.inputs(), dtype), max_value=WHITE))
        assert actual.keys() == expected.keys()
        for name, array in actual.items():
            if call.name == "compare_interpolators" and name != "result.reduced":
                continue  # The rest follows from the reduced image, which integers round.
            rounded = array.dtype.kind in "biu" and expected[name].dtype.kind == "f"
            wanted = np.atleast_1d(expected[name])
            np.testing.assert_allclose(
                array.astype(float),
                (saturate(wanted, array.dtype) if rounded else wanted).astype(float),
                rtol=2e-3,
                atol=1 if rounded else 2e-3,
                err_msg=f"{name} for {dtype}",
            )


@each(CALLS)
def test_the_ends_of_each_range(call):
    thirds = changed(call.inputs(), lambda array: (array > 0).astype("u1") + (array > 50))
    for dtype in map(np.dtype, NUMBERS):
        limits = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype)
        below = np.nextafter(limits.max, dtype.type(0)) if dtype.kind == "f" else limits.max - 1
        grays = np.array([limits.min, below, limits.max], dtype)
        marks = np.array([0, limits.max], dtype)
        inputs = {
            name: (grays if call.kind(name) is Kind.GRAY else marks)[array]
            for name, array in thirds.items()
        }
        result = result_or_excuse(call, inputs)
        if only_moves_values(call):
            assert_same(result, grays[call.run(thirds)], dtype)
        elif isinstance(result, np.ndarray) and call.operation.gives is Kind.SAME:
            assert not np.isnan(result).any(), dtype


@each([call for call in CALLS if Kind.MASK in call.operation.source.takes and not call.in_color])
def test_masks_agree_whatever_their_foreground(call):
    masks = changed(call.inputs(), lambda array: array > 0)
    expected = result_or_excuse(call, masks)
    binary = Kind.GRAY not in call.operation.source.takes
    if not binary and (call.operation.family in READ_GRAY_VALUES or call.takes("height")):
        return
    for foreground in np.uint8(1), np.uint8(255):
        actual = result_or_excuse(call, changed(masks, foreground.__mul__))
        if isinstance(expected, mm.Spectrum):
            np.testing.assert_allclose(actual.fractions, expected.fractions)
        elif isinstance(expected, np.ndarray) and expected.dtype == bool:
            assert_same(actual != 0, expected)
        elif binary:
            assert_same(actual, expected)


@each([call for call in CALLS if call.takes("axes") and not call.operation.joins_frames])
@pytest.mark.parametrize("shape", [SHAPE, (6, 8, 10)], ids=["4D", "5D"])
def test_a_stack_equals_its_frames(call, shape):
    ndim = len(shape)
    frames = [call.inputs(shape, seed) for seed in (0, 1)]
    alone = [call.attempt(frame, axes=tuple(range(ndim))) for frame in frames]
    if isinstance(alone[0], Exception):
        assert ndim == 3 and "2D" in str(alone[0]), alone[0]
        return
    stack = {name: np.stack([frame[name] for frame in frames])[:, None] for name in frames[0]}
    result = call.run(stack, axes=tuple(range(2, ndim + 2)))
    for index, expected in enumerate(alone):
        assert_is_frame(call, result, index, expected)


def assert_is_frame(call, result, index, expected):
    result, expected = (getattr(one, "spectrum", one) for one in (result, expected))
    if isinstance(result, mm.Spectrum):
        # A stack is normalized as a whole.
        field = "fractions" if call.name == "normalized_spectrum" else "values"
        frame = result.frames[index]
        wanted = dict(zip(expected.bins, getattr(expected, field), strict=True))
        np.testing.assert_allclose(getattr(frame, field), [wanted.get(n, 0) for n in frame.bins])
        np.testing.assert_allclose(getattr(frame, field).sum(), sum(wanted.values()))
    elif call.operation.gives is Kind.TABLE:
        columns = ["label", "pixels", "physical_mean"]
        rows = result[result.iloc[:, 1] == index]
        np.testing.assert_allclose(rows[columns], expected[columns])
    elif call.operation.gives is Kind.POINTS:
        assert_same(result[result[:, 0] == index, 2:], expected)
    elif call.name == "size_transform":
        assert_same(result[0, index, 0], expected[0])
        assert_same(result[:, index, 0].sum(axis=0), expected.sum(axis=0))
    elif call.name == "compare_interpolators":
        assert_same(
            {name: image[index, 0] for name, image in result.results.items()}, expected.results
        )
    elif hasattr(result, "parts"):
        assert_same([part[index, 0] for part in result.parts], list(expected.parts))
    else:
        assert_same(result[index, 0], expected)


@each(CALLS)
def test_empty_tiny_and_blank_images(call):
    values = np.uint8(0), np.uint8(7), np.float32("nan"), np.float32("inf")
    for shape, value in itertools.product([(0, 5), (1, 1), (1, 7), (5, 6)], values):
        inputs = {name: np.full(array.shape, value) for name, array in call.inputs(shape).items()}
        result = result_or_excuse(call, inputs)
        if not isinstance(result, np.ndarray) or call.operation.gives is Kind.POINTS:
            continue
        assert (result.size == 0) == (0 in shape)
        enlarges = call.operation.family is Family.INTERPOLATION
        if only_moves_values(call) or (enlarges and call.settings.get("treat_as") != "mask"):
            np.testing.assert_array_equal(result, value, err_msg=str(shape))
        elif np.isnan(value) and keeps_nan(call, result):
            assert np.isnan(result).all()


def keeps_nan(call, result):
    # To a path, a missing pixel is one more that it does not reach.
    floats = isinstance(result, np.ndarray) and result.dtype.kind == "f"
    return floats and not call.takes("unreached") and call.operation.gives is not Kind.POINTS


@each(WITH_VARIANTS)
def test_missing_pixels_stay_and_do_not_spread(call):
    inputs = cast(call.inputs(), FLOAT)
    complete = call.run(inputs)
    for image in inputs.values():
        image[3, 4] = image[0, 0] = image[8:11, 20:] = np.nan
    result = result_or_excuse(call, inputs)
    if keeps_nan(call, result) and result.shape == inputs[call.source].shape:
        assert_same(np.isnan(result), np.isnan(inputs[call.source]) | np.isnan(complete))
    elif isinstance(result, mm.Spectrum):
        assert np.isfinite(result.values).all()


@each([call for call in CALLS if call.kind(call.source) is Kind.GRAY])
def test_infinities(call):
    inputs, finite = cast(call.inputs(), FLOAT), cast(call.inputs(), FLOAT)
    for image, far in (inputs[call.source], np.inf), (finite[call.source], 1000):
        image[3, 4] = image[8:11, 20:] = far
        image[3, 5] = image[12, 2] = -far
    result = result_or_excuse(call, inputs)
    if only_moves_values(call):
        assert_same(result.clip(-1000, 1000), call.run(finite))
    elif isinstance(result, np.ndarray) and call.operation.gives is Kind.SAME:
        assert not np.isnan(result).any()
