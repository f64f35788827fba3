"""Every operation, as its widget calls it, is called just so by its recipe and by its script."""

import dataclasses
import functools

import numpy as np
import pytest
from napari.components import ViewerModel
from qtpy.QtCore import QEvent

import napari_morphology as mm
from napari_morphology.color.names import TYPES
from napari_morphology.core import catalog
from napari_morphology.plugin.docks.form import Form
from napari_morphology.plugin.model.layers import layer_data

NAMES = [operation.name for operation in catalog.all_operations()]


class CalledError(Exception):
    """Carries the arguments out, so that no kernel need be compiled."""


@functools.cache
def scene(kind):
    rng, viewer = np.random.default_rng(0), ViewerModel()
    shape = (5, 12, 12) if kind == "volume" else (12, 12)
    place = {"scale": (1, 0.5, 0.5), "units": "um"} if kind == "volume" else {}
    viewer.add_points([[3] * len(shape)], **place)
    viewer.add_shapes(np.array([[2, 2], [5, 5]]), shape_type="rectangle")
    viewer.add_labels(rng.integers(0, 2, shape, np.uint8), name="mask", **place)
    viewer.add_labels(rng.integers(0, 4, shape, np.uint8), name="labels", **place)
    color = (3,) if kind == "color" else ()
    for name in "other", "image":
        data = rng.integers(0, 255, shape + color, np.uint8)
        viewer.add_image(data, name=name, rgb=bool(color), **place)
    return viewer


@pytest.fixture
def make_form(qapp):
    forms = []

    def make(operation, viewer):
        forms.append(Form(operation, viewer))
        return forms[-1]

    yield make
    for form in forms:
        form.native.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def comparable(value):
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    return tuple(map(comparable, value)) if isinstance(value, list | tuple) else value


def check_round_trip(call, viewer, monkeypatch, path):
    operation = call.operation

    @functools.wraps(operation.function)
    def intercepted(*positional, **named):
        bound = operation.function.__signature__.bind(*positional, **named)
        bound.apply_defaults()
        raise CalledError({name: comparable(value) for name, value in bound.arguments.items()})

    def arguments_of(run):
        with pytest.raises(CalledError) as caught:
            run()
        return caught.value.args[0]

    stand_in = dataclasses.replace(operation, function=intercepted)
    with monkeypatch.context() as patch:
        patch.setitem(catalog._operations, operation.name, stand_in)
        patch.setattr(mm, operation.name, intercepted)
        expected = arguments_of(dataclasses.replace(call, operation=stand_in).compute)
        mm.Recipe.of(call.history).save(path)
        recipe = mm.Recipe.load(path)
        assert operation.title in str(recipe)
        first, *others = arrays = [layer_data(viewer.layers[name]) for name in recipe.inputs]
        inputs = dict(zip(recipe.inputs[1:], others, strict=True))
        assert arguments_of(lambda: recipe.run(first, inputs)) == expected
        names = {"__name__": "script"}
        exec(recipe.to_script(), names)
        assert arguments_of(lambda: names["process"](*arrays)) == expected


@pytest.mark.parametrize("name", NAMES)
def test_every_operation(name, make_form, monkeypatch, tmp_path):
    operation = catalog.find_operation(name)
    in_color = operation.family in (catalog.Family.COLOR, catalog.Family.ORDERINGS)
    for kind in "color" if in_color else "volume", "plane", "color":
        try:
            call = make_form(operation, scene(kind)).call()
        except ValueError:
            continue
        check_round_trip(call, scene(kind), monkeypatch, tmp_path / "recipe.json")
        return
    pytest.fail("The widget refuses every scene.")


def test_every_ordering_and_shape(make_form, monkeypatch, tmp_path):
    viewer = scene("color")
    form = make_form(catalog.find_operation("erosion"), viewer)
    element, ordering = form.controls["element"], form.controls["ordering"]
    element.angle.value = 30
    assert set(ordering.combo.choices) == set(TYPES.values())
    for combo in element.shape, ordering.combo:
        for choice in combo.choices:
            combo.value = choice
            check_round_trip(form.call(), viewer, monkeypatch, tmp_path / "recipe.json")
        combo.value = combo.choices[0]
