"""Every widget, opened from its menu entry and run untouched, gives something of use."""

import functools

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
FAMILIES = {entry.name: entry.family for entry in [*all_tools().values(), *OPERATIONS.values()]}
# The search has no Run button, and the others start from files.
WITHOUT_A_SAMPLE = {"morphology", "batch", "study", "large_images"}
# Widgets that go on from another one's result.
AFTER = {
    "recipe": "threshold",
    "reconstruct_from_levels": "residual_pyramid",
    "skeleton_reconstruction": "skeleton_subsets",
}
IN_COLOR = {"to_gray", "blacken_background"}
PLACES = {
    "8-bit": {},
    "calibrated-16-bit": {"scale": (0.325, 0.1625), "units": "um"},
    "stack": {"scale": (0.5, 0.2, 0.2), "units": "um"},
    "rgb": {},
}
# `make test` runs every widget on the 8-bit plane, and these on the other scenes.
REPRESENTATIVE = {
    "stack": [
        "white_tophat",
        "pattern_spectrum",
        "label_dilation",
        "make_isotropic",
        "hue_ordering",
    ],
    "rgb": ["h_maxima", "regional_minima", "watershed", "pattern_spectrum", "skeletonize"],
}
CASES = [
    (scene, name)
    for scene in PLACES
    for name in FAMILIES
    if name not in WITHOUT_A_SAMPLE
    and (scene, name) != ("rgb", "skeleton_reconstruction")
    and (EXHAUSTIVE or scene == "8-bit" or name in REPRESENTATIVE.get(scene, ()))
]
REFUSALS = {
    ("rgb", "make_isotropic"): "needs the pixel size",
    ("rgb", "pseudocolor"): "Convert it to gray first",
    **{
        ("rgb", name): "threshold an image first"
        for name, operation in OPERATIONS.items()
        if Kind.GRAY not in operation.source.takes
    },
    **{
        ("stack", name): "needs a color image"
        for name in (
            "convert_color",
            "take_channel",
            "to_gray",
            "hue_ordering",
            "saturation_ordering",
        )
    },
}


@functools.cache
def cells():
    """A noisy stack of round cells in 8 bits. Two touch, one is hollow, and one is cut off."""
    z, y, x = np.ogrid[0:8:0.5, 0:12:0.2, 0:14:0.2]

    def ball(radius, *center):
        return (z - center[0]) ** 2 + (y - center[1]) ** 2 + (x - center[2]) ** 2 <= radius**2

    solid = ball(2.6, 4, 3.4, 3.4) & ~ball(0.9, 4, 3.4, 3.4) | ball(1.8, 4, 4, 7.4)
    solid |= ball(1.5, 3, 11.4, 12) | ball(0.7, 5, 8.4, 3) | ball(0.4, 2, 9, 7)
    signal = ndimage.gaussian_filter(150.0 * solid + 80 * ball(1, 4, 4, 7.4), (0.3, 0.7, 0.7))
    return signal + 2 * x + np.random.default_rng(0).normal(20, 4, solid.shape)


def gray_sample(scene):
    if scene == "stack":
        return cells().clip(0, 255).astype(np.uint8)
    return skimage.data.coins()[20:140, 110:250]


def add_sample(viewer, takes, color, scene, second=False):
    """A layer of a kind that a parameter takes. A `second` one differs from the first."""
    place, first = PLACES[scene], gray_sample(scene)
    gray = first
    if second:
        gray = np.roll(first, 3, axis=-1) if scene == "stack" else np.flip(first)
    if takes is Kind.POINTS:
        darkest = np.unravel_index(first.argmin(), first.shape)
        return viewer.add_points([darkest], **place)
    if Kind.GRAY not in takes:
        mask = gray > (200 if second and Kind.LABELS in takes else 130)
        return viewer.add_labels(ndimage.label(mask)[0] if Kind.LABELS in takes else mask, **place)
    image = gray
    if scene == "rgb" or (color and scene != "stack"):
        image = skimage.data.astronaut()[:240:2, 120:400:2]
        image = image[::-1, ::-1] if second else image
    return viewer.add_image(image * np.uint16(200) + 300 if place else image, **place)


def set_the_scene(viewer, name, scene):
    color = name in IN_COLOR or FAMILIES[name] in (Family.COLOR, Family.ORDERINGS)
    operation = OPERATIONS.get(name)
    if operation is None or (scene == "rgb" and Kind.GRAY not in operation.source.takes):
        return add_sample(viewer, Kind.GRAY, color, scene)
    if "isotropic" in name and not PLACES[scene] and scene != "rgb":
        scene = "calibrated-16-bit"
    if operation.family is Family.HIT_OR_MISS and "template" in operation.parameters:
        corners = np.array([[20, 30], [20, 50], [40, 50], [40, 30]])
        plane = np.insert(corners, 0, 8, axis=1) if scene == "stack" else corners
        viewer.add_shapes(plane, **PLACES[scene])
    for parameter in operation.parameters.values():
        if parameter.takes and parameter.default is REQUIRED and parameter is not operation.source:
            add_sample(viewer, parameter.takes, color, scene, second=True)
    return add_sample(viewer, operation.source.takes, color, scene)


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


@pytest.mark.parametrize(("scene", "name"), CASES)
def test_the_defaults_give_a_useful_result(
    viewer, run_untouched, open_widget, click_run, name, scene
):
    set_the_scene(viewer, AFTER.get(name, name), scene)
    if (scene, name) in REFUSALS:
        assert REFUSALS[scene, name] in click_run(open_widget(name))
        return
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
            assert not (layer.rgb and shown.dtype == bool), "Three masks are no picture."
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
