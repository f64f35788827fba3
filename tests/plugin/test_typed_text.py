import pytest
from qtpy.QtCore import QLocale

from napari_morphology.plugin.gui.numbers import float_box, parse_numbers, parse_pixel_size
from napari_morphology.plugin.gui.save_dialog import file_stem


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("30,35,60", (30, 35, 60)),
        ("0.5 1", (0.5, 1)),
        ("0,5; 0,25; 1", (0.5, 0.25, 1)),
        (" ", None),
    ],
)
def test_lists_of_numbers(text, numbers):
    assert parse_numbers(text, "Color") == numbers


def test_a_suggested_file_name_is_one_short_name():
    assert file_stem("cells/day 2: µ-scope") == "cells_day 2_ µ-scope"
    assert len(file_stem("opening " * 50)) == 100


def test_commas_of_two_meanings_are_refused():
    with pytest.raises(ValueError, match="unclear"):
        parse_numbers("22,5 67,5", "Angles")


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("0,25", (0.25,)),
        ("0,5 0,1 0,1", (0.5, 0.1, 0.1)),
        ("0.5,0.1,0.1", (0.5, 0.1, 0.1)),
        ("2, 1", (2, 1)),
        ("2,1,1", (2, 1, 1)),
        ("2 x 0.5 × 0.5", (2, 0.5, 0.5)),
        ("2,5; 1,5", (2.5, 1.5)),
        ("", None),
    ],
)
def test_pixel_sizes(text, sizes):
    assert parse_pixel_size(text) == sizes


@pytest.mark.parametrize("text", ["2,1", "10,5", "2,5 1,5"])
def test_a_pixel_size_with_two_readings_is_refused(text):
    with pytest.raises(ValueError, match=r"two ways|unclear"):
        parse_pixel_size(text)


@pytest.mark.parametrize("language", ["en_US", "de_DE"])
@pytest.mark.parametrize("typed", ["0,5", "0.5"])
def test_a_box_takes_either_decimal_sign(viewer, qtbot, language, typed):
    box = float_box(1)
    box.native.setLocale(QLocale(language))
    box.native.selectAll()
    qtbot.keyClicks(box.native, typed + "\r")
    assert box.value == 0.5
