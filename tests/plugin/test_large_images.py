import dask.array as da
import numpy as np
import pytest
import zarr
from napari.layers import Labels
from numpy.testing import assert_allclose, assert_array_equal
from qtpy.QtWidgets import QFileDialog

import napari_morphology as mm
from napari_morphology.chunked import viewing
from napari_morphology.plugin.docks.saving import zarr_layer
from tests.chunked.images import colors, gray, lazy, mask

STACK = gray(0, (6, 27, 35))


@pytest.fixture
def save(qtbot, monkeypatch):
    def save_(widget, path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(path), ""))
        widget.saver.run_button.native.click()
        qtbot.waitUntil(lambda: not widget.saver.busy, timeout=300_000)
        return widget.saver.status.value

    return save_


def test_a_result_is_lazy_until_it_is_saved(viewer, open_widget, click_run, save, tmp_path):
    place = {"scale": (2, 0.5, 0.5), "translate": (4, 5, 6), "units": ("µm",) * 3}
    source = viewer.add_image(zarr.array(STACK, chunks=(3, 9, 9)), **place)
    widget = open_widget("erosion")
    expected = widget.form.call().operation.function(
        **widget.form.call().arguments | {"image": STACK}
    )
    assert widget.saver.native.isHidden()
    assert "Only what is in view" in click_run(widget)
    assert isinstance(viewer.layers[1].data, da.Array)
    assert not widget.saver.native.isHidden()
    assert "Saved" in save(widget, tmp_path / "eroded")
    stored = mm.read_ome_zarr(tmp_path / "eroded.ome.zarr")
    assert_array_equal(stored.data, expected)
    assert {name: getattr(stored, name) for name in place} == place
    assert_array_equal(viewer.layers[2].data, expected)
    assert_allclose(viewer.layers[2].extent.world, source.extent.world)
    assert mm.Recipe.of(viewer.layers[2]).operations == mm.Recipe.of(viewer.layers[1]).operations
    assert "exists" in save(widget, tmp_path / "eroded")


def test_a_multiscale_layer_is_used_at_full_resolution(viewer, open_widget, click_run, monkeypatch):
    monkeypatch.setattr(viewing, "LARGEST_PLANE", 400)
    monkeypatch.setattr(viewing, "LARGEST_OVERVIEW", 800)
    viewer.add_image([lazy(gray()), lazy(np.zeros((13, 17), np.uint16))])
    assert "blank when you zoom far out" in click_run(open_widget("opening"))
    levels, expected = viewer.layers[1].data, mm.opening(gray(), mm.disk(3))
    assert_array_equal(levels[0], expected)
    assert_array_equal(levels[2], expected[::4, ::4])
    assert not np.any(levels[3].compute())


def test_a_global_result_that_fits_is_computed_in_the_background(viewer, open_widget, click_run):
    viewer.add_labels(zarr.array(mask().astype(np.uint8), chunks=(9, 9)))
    click_run(open_widget("label"))
    assert isinstance(viewer.layers[1].data, np.ndarray)
    assert_array_equal(viewer.layers[1].data, mm.label(mask()))


def test_a_frame_that_does_not_fit_is_refused(viewer, open_widget, click_run):
    levels = [da.zeros((400_000 >> n,) * 2, dtype="u2", chunks=4096) for n in range(11)]
    viewer.add_image(levels, contrast_limits=(0, 1))
    assert "320 GB" in click_run(open_widget("area_opening"))


def test_a_lazy_mask_becomes_labels(viewer):
    result = mm.apply(mm.threshold, viewer.add_image(lazy(gray())), level=500)
    assert isinstance(viewer.add_layer(result), Labels)
    assert_array_equal(result.data, gray() > 500)


def test_any_layer_is_saved_and_opened_again(
    viewer, open_widget, click_run, save, tmp_path, monkeypatch
):
    widget, path = open_widget("large_images"), tmp_path / "slide.zarr"
    assert "no layer" in save(widget, path)
    viewer.add_image(colors(), rgb=True, scale=(3, 3), units=("nm", "nm"))
    save(widget, path)
    assert viewer.layers[1].rgb
    assert_array_equal(viewer.layers[1].data, colors())
    viewer.layers.clear()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
    assert click_run(widget) == "Added the layer “slide”."
    (layer,) = viewer.layers
    assert (layer.axis_labels, tuple(layer.scale)) == (("c", "y", "x"), (1, 3, 3))
    assert str(layer.units[-1]) == "nanometer"


def test_channel_names_last_from_the_file_to_the_saved_result(
    viewer, open_widget, click_run, save, tmp_path, monkeypatch
):
    names, path = ("DAPI", "<b>GFP</b>", "actin"), tmp_path / "cells.zarr"
    mm.write_ome_zarr(STACK[:3], path, "CYX", channel_names=names)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
    widget = open_widget("large_images")
    assert click_run(widget).endswith("Its channels are 0: DAPI, 1: <b>GFP</b>, 2: actin.")
    source = viewer.layers[0]
    for function, options, expected in [
        (mm.opening, {"element": mm.disk(1)}, names),
        (mm.to_gray, {}, ()),
        (mm.convert_color, {"target": "rgb", "source": "hsv"}, ()),
    ]:
        viewer.add_layer(mm.apply(function, source, **options))
        out = tmp_path / f"{function.__name__}.zarr"
        assert "Saved" in save(widget, out)
        assert mm.read_ome_zarr(out).channel_names == expected
    assert viewer.layers[2].metadata["channel_names"] == names


def test_the_contrast_slider_suits_a_dim_image(tmp_path):
    mm.write_ome_zarr(gray() % 200, tmp_path / "dim.zarr", "YX")
    layer = zarr_layer(mm.read_ome_zarr(tmp_path / "dim.zarr"), "dim")
    assert 199 <= layer.contrast_limits_range[1] < 2000


def test_a_lazy_image_is_not_taken_for_a_mask(viewer, open_widget):
    viewer.add_image(lazy(gray()))
    assert open_widget("compare_interpolators").form.controls["treat_as"].value() == "gray"


def test_a_tool_offers_to_save_its_lazy_result_too(viewer, open_widget, click_run):
    viewer.add_image(lazy(gray()))
    widget = open_widget("marginal_ordering")
    assert "Save result" in click_run(widget)
    assert not widget.saver.native.isHidden()
