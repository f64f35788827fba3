import numpy as np
import pytest

import napari_morphology as mm

RED, GREEN, BLUE, BLACK = [255, 0, 0], [0, 255, 0], [0, 0, 255], [0, 0, 0]


def test_a_value_on_a_level_takes_the_lower_color():
    row = np.array([0, 10, 11, 20, 21, np.nan])
    expected = [RED, RED, GREEN, GREEN, BLUE, BLACK]
    assert mm.pseudocolor(row, levels="10, 20", colors="red #00ff00 blue").tolist() == expected
    assert mm.pseudocolor(row, levels=[10, 20], colors=np.eye(3)).tolist() == expected


def test_equal_slices_span_the_range():
    result = mm.pseudocolor(np.arange(500, 509), slices=4, colors="gray")
    assert result[:, 0].tolist() == [0, 0, 0, 85, 85, 170, 170, 255, 255]


def test_phases():
    ramp = np.arange(7)
    gray = mm.pseudocolor(ramp, "phase", shift=0)
    assert gray.T.tolist() == [[0, 64, 191, 255, 191, 64, 0]] * 3
    color = mm.pseudocolor(ramp, "phase")[:6]
    for channel in range(3):
        np.testing.assert_array_equal(color[:, channel], np.roll(gray[:6, 0], 2 * channel))


def test_a_composite_adds_the_tints_of_stretched_images():
    first, second = np.uint16([500, 1000, 3000, 3000]), np.array([1.0, np.nan, 0, 1])
    expected = [GREEN, [51, 0, 51], [255, 0, 255], [255, 255, 255]]
    assert mm.composite(first, fourth=second, colors="magenta, green").tolist() == expected


@pytest.mark.parametrize("colors", ["green", ["green"], [(0, 1, 0)], (0, 1, 0), np.eye(3)[1:]])
def test_a_composite_takes_text_lists_and_a_lone_color(colors):
    assert mm.composite([0, 9], colors=colors).tolist() == [BLACK, GREEN]


@pytest.mark.parametrize("levels", ["4", 4, [4], range(4, 5), np.array([4.5]), np.array(4)])
def test_levels_are_text_or_numbers(levels):
    assert mm.pseudocolor([4, 5], levels=levels, colors=["red", (0, 0, 1)]).tolist() == [RED, BLUE]


def test_channels_count_as_images(rng):
    stack = rng.integers(0, 4096, (2, 3, 5, 6))
    expected = mm.composite(*np.moveaxis(stack, 1, 0), axes=(1, 2))
    assert expected.shape == (2, 5, 6, 3)
    np.testing.assert_array_equal(mm.composite(stack, channel_axis=1, axes=(2, 3)), expected)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (mm.pseudocolor, {"levels": "3, 2"}, "levels must rise"),
        (mm.pseudocolor, {"levels": "3, x"}, "levels holds 'x'"),
        (mm.pseudocolor, {"levels": "3", "colors": "red"}, "2 colors"),
        (mm.pseudocolor, {"channel_axis": 0}, "gray first"),
        (mm.composite, {"colors": "rde"}, "colors holds 'rde'"),
        (mm.composite, {"second": np.ones((2, 2)), "colors": "red"}, "2 images"),
        (mm.composite, {"third": np.ones((2, 5))}, r"third has shape \(2, 5\)"),
    ],
)
def test_errors(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(np.ones((2, 2)), **arguments)
