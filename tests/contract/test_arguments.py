"""Every operation, with wrong arguments and with sizes far beyond the image."""

from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import napari_morphology as mm
from napari_morphology.core.parameters import Kind
from tests.contract.calls import DEFAULTS, GIVEN, SHAPE, assert_same, each, is_ours

NO_IMAGES = [
    "cells.tif",
    object(),
    [[1, 2], [3]],
    np.ones(SHAPE, complex),
    np.full(SHAPE, "a"),
    np.ma.masked_all(SHAPE),
]
WRONG = {
    "axes": [(0, 0), (0, 7), (0.5, 1), ()],
    "channel_axis": [7, 0.5],
    "spacing": [0, (-1, 1), (1, np.nan), (1, 1, 1, 1), 1e-300, 1e300],
    "connectivity": [0, 3],
    "element": [3, np.zeros((3, 3)), np.ones((3, 3, 3, 3)), mm.ball(1)],
    "max_value": [-1],
}


@pytest.fixture(autouse=True)
def _little_memory(monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**27))


def heeding(call, name):
    """The call with settings under which a parameter matters."""
    if name == "cval":
        return call.but(border="constant")
    return call.but(operator="and") if (call.name, name) == ("mask_logic", "other") else call


def wrong_values(call, parameter):
    if parameter.name == "axes" and call.name in ("convert_color", "to_gray"):
        return []  # They look at one pixel at a time.
    if parameter.takes:
        return NO_IMAGES
    values = [object(), *WRONG.get(parameter.name, [])]
    if parameter.name != "unit":
        values.append("nonsense")
    if parameter.type in (int, float):
        setting = parameter.setting
        values += [np.nan, np.inf, 10**400, *[1.5] * (parameter.type is int)]
        values += [] if setting.minimum is None else [setting.minimum - 1]
        values += [] if setting.maximum is None else [setting.maximum + 1]
    return values


@each(DEFAULTS)
def test_wrong_arguments_are_refused_by_name(call):
    for name, parameter in call.operation.parameters.items():
        arguments = heeding(call, name).bind(call.inputs())
        for value in wrong_values(call, parameter):
            with pytest.raises((ValueError, TypeError), match=name.partition("_")[0]) as caught:
                call.operation.function(**arguments | {name: value})
            assert is_ours(caught.value), caught.value


@each(DEFAULTS)
def test_inputs_of_different_shapes_are_refused(call):
    for name, parameter in call.operation.parameters.items():
        if parameter.takes and name != call.source and parameter.takes is not Kind.POINTS:
            both = heeding(call, name).but(**{name: GIVEN})
            error = both.attempt(both.inputs() | {name: both.inputs((5, 7))[name]})
            assert isinstance(error, ValueError) and "shape" in str(error), name


@each(DEFAULTS)
def test_any_size_is_served_or_refused(call):
    """Nothing may try to allocate, or to count up to, a size that dwarfs the image."""
    for name, parameter in call.operation.parameters.items():
        if parameter.type in (int, float) and parameter.setting.maximum is None:
            for value in 90_000, 10**12, 1e300:
                call.but(**{name: value}).attempt(call.inputs())


def without_sizes(result):
    return result.values if isinstance(result, mm.Spectrum) else result


@each([call for call in DEFAULTS if call.takes("element")])
def test_elements_larger_than_the_image(call):
    """Past the image's own size, a larger element sees no more."""
    inputs = call.inputs((5, 7))
    expected = without_sizes(call.but(element=mm.disk(20)).run(inputs))
    assert_same(without_sizes(call.but(element=mm.box((61, 61))).run(inputs)), expected)
    largest = call.but(element=mm.box((200_001, 200_001))).attempt(inputs)
    if isinstance(largest, Exception):
        assert "element" in str(largest)
    else:
        assert_same(without_sizes(largest), expected)
