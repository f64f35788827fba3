import numpy as np
import pytest
from numpy.testing import assert_array_equal
from qtpy.QtCore import Qt

import napari_morphology as mm
from napari_morphology.core.catalog import all_operations
from napari_morphology.plugin.manifest import manifest
from napari_morphology.plugin.search import all_entries, search


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("remove background", {"subtract_background", "white_tophat"}),
        ("fill holes", {"fill_holes"}),
        ("Size Distribution", {"pattern_spectrum"}),
        ("despeckle", {"opening", "area_opening", "median_filter"}),
        ("how do I separate touching cells?", {"split_objects"}),
        ("remove noise", {"median_filter"}),
        ("skeletoni", {"skeletonize"}),
        ("skeleton", {"skeletonize"}),
        ("gaussian", {"gaussian_filter"}),
        ("smooth", {"gaussian_filter"}),
        ("measure", {"pattern_spectrum"}),
        ("measure each cell", {"object_spectra"}),
        ("median", {"median_filter"}),
        ("edges", {"morphological_gradient"}),
        ("watershead", {"watershed"}),
        ("top hat", {"white_tophat", "black_tophat"}),
        ("label_dilation", {"label_dilation"}),
    ],
)
def test_the_words_people_use(query, expected):
    assert {entry.name for entry in search(query, all_entries())[: len(expected)]} == expected


@pytest.mark.parametrize("query", ["qqqq", "(*[", ""])
def test_nonsense_finds_nothing(query):
    assert search(query, all_entries()) == []


def test_it_is_the_first_widget_and_lists_every_operation(open_widget):
    assert manifest()["contributions"]["widgets"][0]["display_name"] == "Morphology"
    tree = open_widget("morphology").tree
    families = [tree.topLevelItem(row) for row in range(tree.topLevelItemCount())]
    listed = {
        (family.text(0), family.child(row).data(0, Qt.ItemDataRole.UserRole))
        for family in families
        for row in range(family.childCount())
    }
    assert listed >= {(op.family.title, op.name) for op in all_operations()}


def test_search_run_and_a_second_step(viewer, open_widget, click_run, qtbot, rng):
    data = rng.integers(0, 999, (20, 20), np.uint16)
    viewer.add_image(data)
    browser = open_widget("morphology")
    for words in ("shrink", "maximum filter", "shrink"):
        browser.query.clear()
        qtbot.keyClicks(browser.query, words)
        qtbot.keyClick(browser.query, Qt.Key.Key_Return)
        click_run(browser.widget)
    assert browser.widget.summary.value.startswith("Shrink bright objects")
    assert_array_equal(viewer.layers[-1].data, mm.erosion(mm.opening(data, mm.disk(3)), mm.disk(3)))


def test_a_widget_that_is_saving_is_kept(open_widget, monkeypatch):
    monkeypatch.setattr("napari_morphology.plugin.tools.browser._REMEMBERED", 1)
    browser = open_widget("morphology")
    saving = browser.choose("large_images")
    saving.saver._running = object()
    browser.choose("erosion")
    saving.saver._running = None
    assert browser.choose("large_images") is saving
