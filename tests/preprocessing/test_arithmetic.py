import itertools
import operator

import numpy as np
import pytest

import napari_morphology as mm
from napari_morphology.core.catalog import find_operation
from napari_morphology.core.parameters import Kind

A, B = [0, 0, 1, 1], [0, 1, 0, 1]
OPERATORS = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul}
INTEGERS = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("not", [1, 1, 0, 0]),
        ("or", [0, 1, 1, 1]),
        ("and", [0, 0, 0, 1]),
        ("xor", [0, 1, 1, 0]),
        ("sub", [0, 0, 1, 0]),
    ],
)
def test_the_printed_truth_tables(name, expected):
    for first in (np.array(A, bool), np.uint8(A) * 255, np.float32(A)):
        assert mm.mask_logic(first, name, np.uint8(B) * 2).tolist() == expected
    assert mm.mask_logic(A, name, True).tolist() == [expected[1]] * 2 + [expected[3]] * 2


def test_errors_say_what_is_wrong():
    with pytest.raises(ValueError, match="Threshold it first"):
        mm.mask_logic(A, "and", [0, 1, 2, 3])
    with pytest.raises(ValueError, match="give the second"):
        mm.mask_logic(A, "and")
    with pytest.raises(ValueError, match="constant"):
        mm.arithmetic(A)
    for function, name in [(mm.mask_logic, "or"), (mm.arithmetic, "add")]:
        with pytest.raises(ValueError, match=r"other has shape \(1, 4\) and \w+ has shape \(4,\)"):
            function(A, name, [B])


@pytest.mark.parametrize("name", OPERATORS)
def test_integers_are_exact_clipped_or_refused_at_their_limits(name):
    for first, second in itertools.product(INTEGERS, repeat=2):
        one, two = np.iinfo(first), np.iinfo(second)
        for a, b in itertools.product([one.min, 3, one.max], [two.min, 2, two.max]):
            true = OPERATORS[name](a, b)
            for other in (np.array([b], second), b):
                arguments = np.array([a], first), name, other
                clipped = mm.arithmetic(*arguments, output="clip")
                assert (clipped.dtype, clipped.item()) == (first, min(max(true, one.min), one.max))
                try:
                    assert mm.arithmetic(*arguments).item() == true
                except ValueError as error:
                    assert "does not fit" in str(error)
                    assert not -(2**63) <= true < 2**63


def test_result_types():
    image = np.uint16([0, 100, 65535])
    assert mm.arithmetic(image, "subtract", constant=473.0).dtype == np.int32
    assert mm.arithmetic(image, "multiply", image > 0).dtype == np.uint16
    assert mm.arithmetic(image, "multiply", 0.5).tolist() == [0, 50, 32767.5]
    assert mm.arithmetic(image, "multiply", 1.5, output="clip").tolist() == [0, 150, 65535]
    assert mm.arithmetic(image, "add", image, output="float").dtype == np.float32
    assert mm.arithmetic(image > 0, "add", image > 100).tolist() == [0, 1, 2]
    assert mm.arithmetic(np.float16([6e4]), "add", 6e4).tolist() == [12e4]


def test_undefined_results_are_missing():
    image = np.int8([-4, 0, 4])
    np.testing.assert_array_equal(mm.arithmetic(image, "divide", [8, 0, 0]), [-0.5, np.nan, np.nan])
    np.testing.assert_array_equal(mm.math_function(image, "sqrt"), [np.nan, 0, 2])
    assert np.isnan(mm.math_function(image, "log")).tolist() == [True, True, False]


@pytest.mark.parametrize("name", ["log", "log10", "exp", "square", "sin", "cos", "tan", "arctan"])
def test_functions_of_small_integers_keep_their_precision(name):
    image = np.arange(1, 256, dtype=np.uint8)
    np.testing.assert_allclose(mm.math_function(image, name), getattr(np, name)(image / 1), 1e-6)


def test_invert():
    assert mm.invert(np.uint8([0, 55])).tolist() == [255, 200]
    assert mm.invert(np.uint16([0, 3000])).tolist() == [4095, 1095]
    assert mm.invert(np.uint16([0, 3000]), max_value=1000).tolist() == [1000, 0]
    assert mm.invert(np.int8([-128, 100])).tolist() == [127, 27]
    assert mm.invert(np.uint64([1, 2**63 + 1])).tolist() == [2**64 - 2, 2**63 - 2]
    assert mm.invert([0.25, 1.0]).tolist() == [0.75, 0]
    assert mm.invert([True, False]).tolist() == [False, True]


def test_a_whole_constant_does_not_widen_floats():
    assert mm.arithmetic(np.float32([2]), "multiply", 100_000).dtype == np.float32
    with pytest.raises(ValueError, match="other is too large"):
        mm.arithmetic([1], "add", 10**400)


def test_invert_is_not_offered_for_label_layers():
    # It would turn their 0 and 1 into 255 and 254.
    assert find_operation("invert").source.takes is Kind.GRAY
