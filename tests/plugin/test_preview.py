import threading

import dask.array as da
import numpy as np
import pytest
from napari.layers import Layer
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from napari_morphology.plugin.model import plane_call


@pytest.fixture
def previewed(qtbot):
    """Tick a widget's preview, wait for it, and return what it says."""

    def wait(widget):
        widget.preview.box.value = True
        qtbot.waitUntil(lambda: not widget.preview.busy, timeout=300_000)
        return widget.preview.note.value

    return wait


@pytest.fixture
def volume(rng):
    return rng.integers(0, 999, (9, 12, 14), np.uint16)


@pytest.mark.parametrize("border", ["ignore", "wrap", "mirror"])
def test_it_equals_the_plane_of_the_full_result(border, viewer, open_widget, previewed, volume):
    source = viewer.add_image(volume, scale=(2, 1, 1), translate=(10, 3, 4))
    widget = open_widget("opening")
    widget.form.controls["element"].unit.value = "pixels"
    widget.form.controls["element"].radius.value = 1
    widget.form.controls["border"].combo.value = border
    full = mm.opening(volume, mm.ball(1), border=border)
    for plane in (0, 4, 8):
        viewer.dims.set_current_step(0, plane)
        previewed(widget)
        _, layer = viewer.layers
        assert_array_equal(layer.data, full[plane : plane + 1])
        assert_allclose(layer.data_to_world((0, 0, 0)), source.data_to_world((plane, 0, 0)))
    assert viewer.layers.selection.active is source
    assert widget.form.source.combo.choices == (source,)

    viewer.dims.order = (2, 0, 1)
    viewer.dims.set_current_step(2, 5)
    previewed(widget)
    assert_array_equal(viewer.layers[1].data, full[:, :, 5:6])


def test_one_layer_follows_the_controls_until_run(
    viewer, open_widget, previewed, click_run, volume
):
    viewer.add_image(volume[0], name="a")
    widget = open_widget("erosion")
    previewed(widget)
    layer = viewer.layers["Preview"]
    widget.form.controls["element"].radius.value = 1
    previewed(widget)
    assert_array_equal(layer.data, mm.erosion(volume[0], mm.disk(1)))
    click_run(widget)
    assert [layer.name for layer in viewer.layers] == ["a", "a erosion"]


def test_a_global_operation_on_a_volume_says_so(viewer, open_widget, previewed, volume):
    viewer.add_image(volume)
    widget = open_widget("threshold")
    assert "depends on the whole volume" in previewed(widget)
    assert len(viewer.layers) == 1
    widget.form.space.mode.value = 2
    previewed(widget)
    assert_array_equal(viewer.layers[1].data[0], mm.threshold(volume, axes=(1, 2))[4])
    viewer.dims.ndisplay = 3
    assert "switch to the 2D view" in previewed(widget)


def test_the_white_level_is_that_of_the_whole_stack(
    viewer, open_widget, previewed, volume, monkeypatch
):
    volume[0, 0, 0] = 4000
    viewer.add_image(da.from_array(volume))
    widget = open_widget("invert")
    previewed(widget)
    assert_array_equal(viewer.layers[1].data[0], 4095 - volume[4])
    monkeypatch.setattr(plane_call, "_LARGEST_SURVEY", 10)
    widget.preview.request()
    assert "The full result may differ" in previewed(widget)


def test_colors_are_ordered_as_in_the_whole_stack(viewer, open_widget, previewed, rng):
    colors = rng.integers(0, 255, (4, 3), np.uint8)
    # The colors that are commonest in the stack are the rarest on the plane in view.
    index = rng.choice(4, (5, 12, 12), p=[0.4, 0.3, 0.2, 0.1])
    index[2] = 3 - index[2]
    viewer.add_image(colors[index], rgb=True)
    widget = open_widget("majority_ordering")
    widget.form.space.mode.value, widget.operator.value = 2, "erosion"
    widget.form.controls["element"].radius.value = 1
    previewed(widget)
    options = {"ordering": "majority", "channel_axis": -1}
    full = mm.erosion(colors[index], mm.disk(1), **options)
    assert_array_equal(viewer.layers[1].data[0], full[2])
    assert (full[2] != mm.erosion(colors[index[2]], mm.disk(1), **options)).any()


def test_channels_in_several_layers(viewer, open_widget, previewed, volume):
    viewer.layers.selection = set(
        viewer.add_image(np.stack([volume, volume[::-1]]), channel_axis=0)
    )
    widget = open_widget("erosion")
    previewed(widget)
    for source, layer in zip(viewer.layers[:2], viewer.layers[2:], strict=True):
        assert_array_equal(layer.data[0], mm.erosion(source.data, mm.ball(3))[4])


def test_a_huge_lazy_plane_is_read_around_the_view(
    viewer, open_widget, previewed, monkeypatch, rng
):
    monkeypatch.setattr(plane_call, "LARGEST_PLANE", 900)
    monkeypatch.setattr(plane_call, "WINDOW", 10)
    data = rng.integers(0, 999, (40, 40), np.uint16)
    viewer.add_image(da.from_array(data, 8))
    viewer.scene.camera.center = (0, 20, 25)
    assert "Only the middle of the view" in previewed(open_widget("erosion"))
    assert_array_equal(viewer.layers[1].data, mm.erosion(data, mm.disk(3))[15:25, 20:30])
    assert_allclose(viewer.layers[1].translate, (15, 20))


def test_a_stale_result_is_dropped(viewer, open_widget, previewed, qtbot, monkeypatch, volume):
    started, go_on, radii = threading.Event(), threading.Event(), []
    compute = plane_call.PlaneCall.compute

    def held(self, _progress):
        radii.append(self.call.history.arguments["element"].radius)
        started.set()
        go_on.wait(60)
        return compute(self)

    monkeypatch.setattr(plane_call.PlaneCall, "compute", held)
    viewer.add_image(volume[0])
    shown = []
    widget = open_widget("erosion")
    widget.preview.box.value = True
    qtbot.waitUntil(started.is_set, timeout=60_000)
    monkeypatch.setattr(
        type(widget.preview), "_show", lambda _, result, __: shown.append(result) or ""
    )
    for radius in (5, 4, 1):
        widget.form.controls["element"].radius.value = radius
    go_on.set()
    previewed(widget)
    assert radii == [3, 1]
    assert_array_equal(shown, [mm.erosion(volume[0], mm.disk(1))])


@pytest.mark.parametrize("how", ["dock", "preview layer", "source", "another preview"])
def test_nothing_is_left_behind(how, viewer, open_widget, previewed, qtbot, volume):
    viewer.add_image(volume[0])
    widget = open_widget("erosion")
    previewed(widget)
    source, layer = viewer.layers
    if how == "dock":
        viewer.window.remove_dock_widget(widget.native)
    elif how == "another preview":
        previewed(open_widget("dilation"))
    else:
        viewer.layers.remove(source if how == "source" else layer)
    qtbot.waitUntil(lambda: layer not in viewer.layers and not widget.preview.busy)
    qtbot.waitUntil(lambda: widget.preview.box.value == (how == "source"))
    assert len(viewer.layers) == {"source": 0, "another preview": 2}.get(how, 1)


def test_a_spectrum_is_previewed_in_words(viewer, open_widget, previewed):
    viewer.add_image(np.pad(mm.disk(3).mask, 5).astype(np.uint16))
    assert previewed(open_widget("pattern_spectrum")).startswith("This image: mean width 7 pixels")


def test_a_duplicate_of_the_preview_is_the_users_own(viewer, open_widget, previewed, volume):
    viewer.add_image(volume[0])
    widget = open_widget("erosion")
    previewed(widget)
    data, state, kind = viewer.layers[-1].as_layer_data_tuple()
    copy = viewer.add_layer(Layer.create(data, state, kind))
    previewed(open_widget("dilation"))
    assert copy in viewer.layers
    assert copy in widget.form.source.combo.choices


@pytest.mark.parametrize("source", [0, 1])
def test_beside_a_layer_in_another_unit(viewer, open_widget, previewed, volume, source):
    viewer.add_image(volume, units="um")
    viewer.add_image(volume, scale=(1000,) * 3, units="nm")
    viewer.dims.set_current_step(0, 6)
    viewer.layers.selection.active = viewer.layers[source]
    assert previewed(open_widget("erosion")) == "Run keeps the result."
    assert_array_equal(viewer.layers[-1].data[0], mm.erosion(volume, mm.ball(3))[6])
