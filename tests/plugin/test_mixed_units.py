"""napari shows layers in nm and in µm in one unit, which is not each layer's own."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_morphology as mm
from napari_morphology.plugin.views.spectrum_plot import spectrum_plot
from napari_morphology.plugin.views.spectrum_table import spectrum_table


@pytest.fixture(params=["nm", "um"])
def add_pair(request, viewer):
    """Add an image with pixels of 0.5 µm, and one in the other unit that lies exactly under it."""

    def add(data):
        sizes = {"nm": 500, "um": 0.5}
        layers = {
            unit: viewer.add_image(data, scale=[size] * data.ndim, units=unit)
            for unit, size in sizes.items()
        }
        viewer.layers.selection.active = layers[request.param]
        return layers[request.param]

    return add


def in_viewer(viewer, *pixel):
    return tuple(np.multiply(pixel, [axis.step for axis in viewer.dims.range]))


def test_the_spectrum_and_the_slider_follow_each_other(viewer, add_pair):
    movie = np.stack([np.pad(mm.disk(r).mask, 8 - r) for r in (2, 4, 6)]).astype(np.uint8)
    mm.show_spectrum(viewer, mm.apply(mm.pattern_spectrum, add_pair(movie), axes=(1, 2)))
    plot = spectrum_plot(viewer)
    for frame, radius in enumerate((2, 4, 6)):
        viewer.dims.set_current_step(0, frame)
        assert np.flatnonzero(plot.ax.lines[0].get_ydata()).tolist() == [radius]
    next(action for action in plot.menu.actions() if "frames" in action.text()).trigger()
    spectrum_table(viewer).view.selectRow(1)
    assert viewer.dims.current_step[0] == 1


def test_the_eyedropper_takes_the_pixel_under_it(viewer, add_pair, open_widget):
    image = np.arange(120, dtype=np.uint8).reshape(10, 12)
    add_pair(image)
    color = open_widget("blacken_background").form.controls["color"]
    color.dropper.native.click()
    viewer.mouse_drag_callbacks[-1](viewer, SimpleNamespace(position=in_viewer(viewer, 5, 7)))
    assert color.value() == (image[5, 7],)


def test_a_template_is_what_its_rectangle_covers(viewer, add_pair, open_widget, monkeypatch):
    # napari would first compile every triangulation that it has, which takes half a minute.
    monkeypatch.setattr("napari.layers.shapes._accelerated_triangulate_dispatch.RUN_WARMUP", False)
    image = np.arange(120, dtype=np.uint8).reshape(10, 12)
    add_pair(image)
    control = open_widget("find_template").form.controls["template"]
    viewer.add_shapes([[0.8, 1.3], [3.2, 3.7]], shape_type="rectangle", units="um")
    assert_array_equal(control.value(), image[2:7, 3:8])
