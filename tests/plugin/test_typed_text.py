import pytest

from napari_morphology.plugin.gui.numbers import parse_numbers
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
