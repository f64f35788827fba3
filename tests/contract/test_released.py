"""What a release offered keeps working."""

import pytest

from tools.public_api import breaks, offered, released

OLD = {
    "order": ["image", "size"],
    "required": ["image"],
    "defaults": {"size": "1", "kind": "'a'"},
    "choices": {"kind": ["a", "b"]},
}


def test_all_that_was_released_is_still_offered():
    assert "mm.erosion" in released()
    assert list(breaks(released(), offered())) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"order": ["size", "image"]}, "in the order"),
        ({"order": ["image"]}, "in the order"),
        ({"required": ["image", "mask"]}, "did not require mask"),
        ({"required": []}, "took image"),
        ({"defaults": {"size": "2", "kind": "'a'"}}, "size, by default 1"),
        ({"defaults": {"size": "1"}}, "took kind"),
        ({"choices": {"kind": ["a"]}}, "any of"),
    ],
)
def test_a_break_is_named(change, message):
    (problem,) = breaks({"f": OLD}, {"f": OLD | change})
    assert message in problem


def test_additions_are_no_break_but_removals_are():
    wider = {
        "order": ["image", "size", "kind"],
        "required": [],
        "defaults": {"image": "None", "size": "1", "kind": "'a'", "more": "0"},
        "choices": {"kind": ["c", "b", "a"]},
    }
    assert list(breaks({"f": OLD}, {"f": wider, "g": {}})) == []
    assert list(breaks({"f": OLD}, {})) == ["f is gone."]
