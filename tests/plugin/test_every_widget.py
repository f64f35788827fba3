"""Every widget, opened from its menu entry and run untouched, gives something of use."""

import numpy as np
import pytest
import skimage.data
from napari.layers import Image, Labels, Points
from qtpy.QtCore import Qt
from scipy import ndimage

import napari_morphology as mm
from napari_morphology.core.catalog import Family, all_operations
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import REQUIRED
from napari_morphology.plugin.tools import all_tools
from tests.contract.calls import EXHAUSTIVE, parts

OPERATIONS = {operation.name: operation for operation in all_operations()}
FAMILIES = {entry.name: entry.family for entry in [*all_tools(), *OPERATIONS.values()]}
# The search has no Run button, and the others start from files.
WITHOUT_A_SAMPLE = {"morphology", "batch", "study", "large_images"}
# Widgets that go on from another one's result.
AFTER = {
    "recipe": "threshold",
    "reconstruct_from_levels": "residual_pyramid",
    "skeleton_reconstruction": "skeleton_subsets",
}
IN_COLOR = {"to_gray", "blacken_background"}
CALIBRATION = {"scale": (0.325, 0.1625), "units": "um"}


def gray_sample():
    return skimage.data.coins()[20:140, 110:250]


def add_sample(viewer, takes, color, microscope, second=False):
    """A layer of a kind that a parameter takes. A `second` one differs from the first."""
    place = CALIBRATION if microscope else {}
    gray = gray_sample()[::-1, ::-1] if second else gray_sample()
    if takes is Kind.POINTS:
        return viewer.add_points([np.unravel_index(gray_sample().argmin(), gray.shape)], **place)
    if Kind.GRAY not in takes:
        mask = gray > (200 if second and Kind.LABELS in takes else 130)
        return viewer.add_labels(ndimage.label(mask)[0] if Kind.LABELS in takes else mask, **place)
    image = skimage.data.astronaut()[:240:3, 120:390:3] if color else gray
    return viewer.add_image(image * np.uint16(200) + 300 if microscope else image, **place)


def set_the_scene(viewer, name, microscope):
    color = name in IN_COLOR or FAMILIES[name] in (Family.COLOR, Family.ORDERINGS)
    operation = OPERATIONS.get(name)
    if operation is None:
        return add_sample(viewer, Kind.GRAY, color, microscope)
    if operation.family is Family.HIT_OR_MISS and "template" in operation.parameters:
        viewer.add_shapes(np.array([[20, 30], [40, 50]]), **CALIBRATION if microscope else {})
    for parameter in operation.parameters.values():
        if parameter.takes and parameter.default is REQUIRED and parameter is not operation.source:
            add_sample(viewer, parameter.takes, color, microscope, second=True)
    return add_sample(viewer, operation.source.takes, color, microscope or "isotropic" in name)


@pytest.fixture
def run_untouched(viewer, open_widget, qtbot):
    def run(name):
        panel, succeeded = open_widget(name).panel, []
        panel.succeeded.connect(lambda: succeeded.append(True))
        qtbot.mouseClick(panel.run_button.native, Qt.MouseButton.LeftButton)
        assert panel.busy, panel.status.value
        job, _ = panel._running
        qtbot.waitUntil(lambda: not panel.busy, timeout=300_000)
        assert succeeded, panel.status.value
        return job.result

    # Drawing without a graphics card would take most of the time.
    viewer.window._qt_window.setUpdatesEnabled(False)
    yield run
    viewer.window._qt_window.setUpdatesEnabled(True)


@pytest.mark.parametrize("name", [name for name in FAMILIES if name not in WITHOUT_A_SAMPLE])
@pytest.mark.parametrize("scene", ["8-bit", "calibrated-16-bit"] if EXHAUSTIVE else ["8-bit"])
def test_the_defaults_give_a_useful_result(viewer, run_untouched, name, scene):
    set_the_scene(viewer, AFTER.get(name, name), microscope=scene != "8-bit")
    if name in AFTER:
        run_untouched(AFTER[name])
    before = list(viewer.layers)
    result = run_untouched(name)
    made = [layer for layer in viewer.layers if layer not in before]
    if isinstance(result, mm.Spectrum):
        assert np.count_nonzero(result.values) > 2
    elif not made:
        assert any(len(np.unique(part)) > 2 for part in parts(result).values())
    for layer in made:
        if isinstance(layer, Points):
            assert 0 < len(layer.data) < 100
            continue
        shown = np.asarray(layer.data[0] if layer.multiscale else layer.data)
        if isinstance(layer, Image):
            shown = shown.clip(*layer.contrast_limits)
        assert len(np.unique(shown[shown == shown])) > 1, f"{layer.name} is blank."
    if made and name not in AFTER:
        inputs = [layer.data for layer in before if isinstance(layer, Image | Labels)]
        assert not any(np.array_equal(made[-1].data, data) for data in inputs)


@pytest.mark.parametrize("name", sorted(WITHOUT_A_SAMPLE))
def test_the_other_tools_open(open_widget, click_run, qtbot, name):
    widget = open_widget(name)
    qtbot.waitUntil(getattr(widget, "native", widget).isVisible)
    if name in ("batch", "study"):
        advice = click_run(widget)
        assert advice and "Unexpected" not in advice
