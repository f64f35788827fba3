import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose

import napari_morphology as mm

PIXELS = np.zeros((5, 2, 8, 9), np.uint16)
IMAGEJ = {"imagej": True, "resolution": (4, 4)}
OME_SIZES = {"PhysicalSizeX": 0.25, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 2}


@pytest.mark.parametrize(
    "options",
    [
        {**IMAGEJ, "metadata": {"axes": "ZCYX", "unit": "micron", "spacing": 2}},
        {**IMAGEJ, "metadata": {"axes": "ZCYX", "unit": "\\u00B5m", "spacing": 2}},
        {"ome": True, "metadata": {"axes": "ZCYX", **OME_SIZES}},
    ],
)
def test_the_size_in_the_file_is_offered(options, viewer, open_widget, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PIXELS, **options)
    (layer,) = viewer.open(tmp_path / "a.tif", plugin="napari")
    rows = open_widget("erosion").form.calibrator
    assert (rows.shown.value, rows.offer.value) == ("not calibrated", "2 × 0.25 × 0.25 µm")
    rows.use_file.native.click()
    assert_allclose(layer.scale, (2, 1, 0.25, 0.25))
    assert layer.axis_labels == tuple("zcyx")
    assert (rows.shown.value, rows.offer.value) == ("2 × 0.25 × 0.25 µm", "")


def test_72_dpi_is_no_calibration(viewer, open_widget, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PIXELS[0, 0], resolution=(72, 72), resolutionunit="inch")
    viewer.open(tmp_path / "a.tif", plugin="napari")
    rows = open_widget("erosion").form.calibrator
    assert (rows.shown.value, rows.offer.value) == ("not calibrated", "")


def test_a_typed_size_moves_the_masks_along_but_not_other_files(viewer, open_widget, tmp_path):
    for name in "ab":
        tifffile.imwrite(tmp_path / f"{name}.tif", PIXELS[0, 0])
    other, image = viewer.open([tmp_path / "a.tif", tmp_path / "b.tif"], plugin="napari")
    form = open_widget("erosion").form
    mask = viewer.add_labels(PIXELS[0, 0].copy())
    rows = form.calibrator
    rows.edit.native.click()
    rows.boxes[1].value, rows.unit.value = 65, "nm"
    rows.apply.native.click()
    assert (rows.shown.value, form.controls["element"].unit.value) == ("65 × 65 nm", "nm")
    assert_allclose([image.scale, mask.scale, other.scale], [(65, 65), (65, 65), (1, 1)])
    assert mask.units == image.units != other.units


def test_points_stay_on_their_pixels(viewer, open_widget):
    image, points = viewer.add_image(PIXELS[0, 0]), viewer.add_points([(6, 7)])
    rows = open_widget("erosion").form.calibrator
    rows.edit.native.click()
    rows.boxes[1].value = 0.25
    rows.apply.native.click()
    assert_allclose(image.world_to_data(points.data_to_world((6, 7))), (6, 7))


def test_a_typed_size_holds_for_other_images_with_that_unit(viewer, open_widget):
    coarse, fine = (viewer.add_image(PIXELS[0, 0], scale=(n, n), units="um") for n in (0.5, 0.1))
    form = open_widget("subtract_background").form
    radius = form.controls["radius"]
    first = radius.value()
    form.source.select(coarse)
    assert radius.value() == pytest.approx(5 * first)
    radius.box.value = 7
    form.source.select(fine)
    assert radius.value() == 7


def test_a_first_volume_is_not_taken_for_an_area(viewer, open_widget):
    viewer.add_image(PIXELS[:, 0], scale=(0.5, 0.5, 0.5), units="um")
    form = open_widget("area_opening").form
    voxels = form.controls["area"].value() / 0.5**3
    form.space.mode.value = 2
    assert form.controls["area"].value() / 0.5**2 == voxels


def type_size(widget, layer, *sizes):
    widget.form.source.select(layer)
    rows = widget.form.calibrator
    rows.edit.native.click()
    rows.boxes[1].value, rows.boxes[2].value = sizes
    rows.apply.native.click()


def corners(layer):
    """Of the last two axes, in the world."""
    ends = np.full(layer.ndim, -0.5), np.array(layer.data.shape) - 0.5
    return [layer.data_to_world(end)[-2:] for end in ends]


@pytest.mark.parametrize("chosen", ["image", "enlarged"])
def test_results_of_another_shape_stay_over_their_image(chosen, viewer, open_widget):
    image = viewer.add_image(
        np.eye(8, 9, dtype=np.uint8), name="image", translate=(3, 4), rotate=30
    )
    enlarged = viewer.add_layer(mm.apply(mm.upscale, image, factor=3, method="nearest"))
    enlarged.name = "enlarged"
    viewer.add_layer(mm.apply(mm.size_transform, image, max_size=2))
    mask = viewer.add_layer(mm.apply(mm.threshold, enlarged, level=0.5))
    mask.paint((3, 3), 1)
    viewer.add_layer(mm.apply(mm.upscale, mask, factor=2, method="nearest"))
    type_size(open_widget("erosion"), viewer.layers[chosen], 0.3, 0.6)
    assert_allclose(viewer.layers[chosen].scale, (0.3, 0.6))
    for layer in viewer.layers:
        assert_allclose(corners(layer), corners(image))
        assert [str(unit) for unit in layer.units[-2:]] == ["micrometer"] * 2


def test_the_results_of_another_file_stay_with_it(viewer, open_widget, tmp_path):
    for name in "ab":
        tifffile.imwrite(tmp_path / f"{name}.tif", PIXELS[0, 0])
    images = viewer.open([tmp_path / "a.tif", tmp_path / "b.tif"], plugin="napari")
    masks = [viewer.add_layer(mm.apply(mm.threshold, image, level=1)) for image in images]
    type_size(open_widget("erosion"), masks[0], 2, 2)
    assert [layer.scale[0] for layer in viewer.layers] == [2, 1, 2, 1]


@pytest.mark.parametrize(("axes", "ndim"), [("TYX", 2), ("CYX", 2), ("ZYX", 3)])
def test_a_movie_is_not_taken_for_a_volume(axes, ndim, viewer, open_widget, click_run, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", PIXELS[:, 0], imagej=True, metadata={"axes": axes})
    viewer.open(tmp_path / "a.tif", plugin="napari")
    widget = open_widget("erosion")
    assert widget.form.space.ndim == ndim
    click_run(widget)
    assert open_widget("dilation").form.space.ndim == ndim


def test_calibrating_during_a_run(viewer, open_widget, qtbot):
    image, widget = viewer.add_image(PIXELS[0, 0]), open_widget("erosion")
    widget.panel.run()
    type_size(widget, image, 2, 2)
    qtbot.waitUntil(lambda: not widget.panel.busy, timeout=300_000)
    assert [layer.scale[0] for layer in viewer.layers] == [2, 2]
