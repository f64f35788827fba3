import itertools

import numpy as np
import pytest
from napari.layers import Image, Labels
from numpy.testing import assert_allclose, assert_array_equal
from skimage import data

import napari_morphology as mm
from napari_morphology.core.catalog import Family, Kind, all_operations
from napari_morphology.plugin.docks.form import Form
from napari_morphology.plugin.presenters import finish
from tests.interpolation.naive_interpolation import blobs

ENLARGERS = [
    operation
    for operation in all_operations()
    if operation.family is Family.INTERPOLATION and operation.gives is Kind.SAME
]
TWISTED = {
    "scale": (2, -0.5, 0.7),
    "translate": (5, -3, 7),
    "rotate": (20, 35, -50),
    "shear": (0.3, -0.2, 0.1),
    "affine": [[1, 0.2, 0, 4], [0.1, 2, 0.3, -1], [0, -0.4, 0.5, 9], [0, 0, 0, 1]],
    "units": "um",
}


def outer_corners(layer):
    ends = [(-0.5, size - 0.5) for size in layer.data.shape[: layer.ndim]]
    return [layer.data_to_world(corner) for corner in itertools.product(*ends)]


@pytest.mark.filterwarnings("ignore:Non-orthogonal slicing")
@pytest.mark.parametrize("factor", [3, (2.4, 2, 3), (1, 4, 4)])
def test_the_result_lies_over_its_source_under_any_transform(factor, rng):
    labels = blobs(rng, (5, 7, 9), 3)
    color = rng.integers(0, 255, (5, 7, 9, 3), np.uint8)
    for function, source in (
        (mm.upscale_labels, Labels(labels, **TWISTED)),
        (mm.upscale, Image(color, rgb=True, **TWISTED)),
        (mm.upscale, Image([color, color[:, ::2, ::2]], rgb=True, multiscale=True, **TWISTED)),
    ):
        result = mm.apply(function, source, factor=factor)
        assert type(result) is type(source) and result.units == source.units
        assert result.data.shape[:3] == tuple(np.round(np.multiply(labels.shape, factor)))
        assert_allclose(outer_corners(result), outer_corners(source))


def test_every_form_works_untouched(viewer, qtbot, rng):
    source = viewer.add_image(blobs(rng, (12, 14)) * 255, scale=(2, 1), translate=(3, 4))
    for operation in ENLARGERS:
        form = Form(operation, viewer)
        qtbot.addWidget(form.native)
        call = form.call()
        result = finish(call.compute(), call)
        assert result.data.size > source.data.size
        assert set(result.data.flat) == {0, 255}
        assert_allclose(outer_corners(result), outer_corners(source))


def test_one_click_makes_the_voxels_isotropic(viewer, open_widget, click_run, rng):
    labels = blobs(rng, (6, 10, 12), 4)
    viewer.add_labels(labels, scale=(1.25, 0.5, 0.5), units="um")
    widget = open_widget("upscale_labels")
    factor = widget.form.controls["factor"]
    factor.box.value = 3
    assert (factor.value(), factor.size.value) == (3, "18 × 30 × 36")
    factor.box.value = 2
    factor.isotropic.value = True
    assert factor.size.value == "30 × 20 × 24"
    click_run(widget)
    result = viewer.layers[-1]
    assert_allclose(result.scale, 0.25)
    assert_array_equal(result.data, mm.upscale_labels(labels, (5, 2, 2)))
    widget.form.space.mode.value = 2
    assert (factor.value(), factor.size.value, factor.depth.visible) == (2, "20 × 24", False)
    factor.box.value = 2.5
    assert click_run(widget).startswith("factor must be a whole number for mmINTone")


def test_several_labels_stay_apart_in_the_functions_for_masks(rng):
    labels = blobs(rng, (5, 7, 9), 4)
    layer = Labels(labels, scale=(2, 1, 1))
    for function, arguments, expected in (
        (mm.upscale, {"factor": 2, "method": "auto"}, mm.upscale_labels(labels, 2)),
        (mm.mmint, {"factor": 3}, mm.upscale_labels(labels, (3, 3), "mmint")),
        (mm.mmintone, {"factor": (2, 3, 3)}, mm.upscale_labels(labels, (2, 3, 3))),
        (mm.make_isotropic, {}, mm.upscale_labels(labels, (2, 1, 1))),
    ):
        assert_array_equal(mm.apply(function, layer, **arguments).data, expected)


def test_channels_in_several_layers_change_together(viewer, open_widget, click_run, rng):
    color = rng.integers(0, 255, (4, 2), np.uint8)[blobs(rng, (12, 14), 4)]
    sources = viewer.add_image(color, channel_axis=2, translate=(3, 4))
    viewer.layers.selection.update(sources)
    click_run(open_widget("mmintg"))
    results = np.stack([layer.data for layer in viewer.layers[2:]], axis=2)
    assert_array_equal(results, mm.mmintg(color, 3, channel_axis=2))
    assert_allclose(outer_corners(viewer.layers[-1]), outer_corners(sources[1]))


def test_a_stack_is_compared_by_the_methods_that_work_in_3d(viewer, open_widget, click_run, rng):
    viewer.add_image(rng.random((8, 12, 12)))
    widget = open_widget("compare_interpolators")
    assert click_run(widget).startswith("The closest is")
    assert (widget.table.rowCount(), widget.table.columnCount()) == (4, 1)


def test_comparing_a_mask_and_then_labels(viewer, open_widget, click_run, rng):
    horse = viewer.add_image(~data.horse(), name="horse", scale=(2, 3), translate=(1, 5))
    widget = open_widget("compare_interpolators")
    widget.form.controls["factor"].box.value = 3
    assert click_run(widget).startswith("The closest is mmintone.")
    assert [widget.table.item(0, column).text() for column in (0, 1)] == ["21.87", "0.981"]
    assert_allclose(widget.results[0].data_to_world((9, 9)), horse.data_to_world((9, 9)))
    widget.table.selectRow(4)
    assert [layer.name for layer in viewer.layers if layer.visible] == ["horse", "horse nearest"]

    widget.form.source.select(viewer.add_labels(blobs(rng, (60, 60), 5, 4)))
    boxes = widget.form.controls["methods"].boxes
    assert not boxes["bicubic"].visible
    boxes["smooth"].value = False
    click_run(widget)
    assert len(viewer.layers) == 2 + 3
    assert all(isinstance(layer, Labels) for layer in widget.results)
    for box in boxes.values():
        box.value = False
    assert click_run(widget) == "Tick the methods to compare."


def test_a_tie_has_no_winner(viewer, open_widget, click_run):
    viewer.add_image(np.pad(np.ones((1, 30), bool), 9))
    assert click_run(open_widget("compare_interpolators")).startswith("All methods score the same")
