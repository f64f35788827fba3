"""A call of each operation in the catalog, made from its declaration alone."""

import dataclasses
import os
import traceback
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

import napari_morphology as mm
from napari_morphology.core.catalog import Family, Operation, all_operations
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import REQUIRED

# Compiling every kernel for every dtype takes too long for each commit; `make test-all` does it.
EXHAUSTIVE = bool(os.environ.get("MORPHOLOGY_TEST_ALL"))

SHAPE = (16, 24)
WHITE = 100
# Arguments without which a call means nothing, and that have no `initial` to take.
_NEEDED = {
    "element": mm.Element([[1, 1, 0], [0, 1, 1], [0, 1, 0]]),
    "hit": "corners",
    "constant": 3,
    "seed": 0,
}
_NEEDS_COLOR = {"convert_color", "take_channel"}
_NEEDS_SPACING = {"make_isotropic", "make_labels_isotropic"}
# Values of any setting that do not go with a gray image.
_FOR_MASKS = {"mask", "mmint", "mmintone", "exclude", "exclude-sides"}
_FOR_LABELS = {"labels", "smooth"}
# Stands for a sample in the place of an optional image.
GIVEN = "given"


def blobs(shape, seed=0):
    """Gray values up to `WHITE`, with plateaus, peaks, holes, specks and a black background."""
    noise = np.random.default_rng(seed).random(shape)
    smooth = ndimage.gaussian_filter(noise, 1.2) + noise / 12
    ranks = smooth.argsort(axis=None).argsort().reshape(shape) / max(smooth.size, 1)
    return ((ranks * 2 - 0.9).clip(0, 1) * 10).round().astype("u1") * (WHITE // 10)


@dataclasses.dataclass(frozen=True)
class Call:
    """An operation, with the arguments in which it departs from its defaults."""

    operation: Operation
    settings: Mapping = dataclasses.field(default_factory=dict)

    def __str__(self):
        return "-".join([self.name, *(f"{name}={value}" for name, value in self.settings.items())])

    @property
    def name(self):
        return self.operation.name

    @property
    def source(self):
        return self.operation.source.name

    @property
    def in_color(self):
        asked = {"ordering", "channel_axis"} & {*self.settings}
        return (
            self.name in _NEEDS_COLOR or bool(asked) or isinstance(self.settings.get("color"), str)
        )

    def takes(self, name):
        return name in self.operation.parameters

    def but(self, **settings):
        return Call(self.operation, {**self.settings, **settings})

    def kind(self, name):
        """What the sample for an array parameter is."""
        takes = self.operation.parameters[name].takes
        words = {value for value in self.settings.values() if isinstance(value, str)}
        if words & _FOR_MASKS or not self.arguments().get("separate_labels", True):
            return Kind.MASK
        if words & _FOR_LABELS:
            return Kind.LABELS
        return next((kind for kind in (Kind.GRAY, Kind.LABELS) if kind in takes), Kind.MASK)

    def inputs(self, shape=SHAPE, seed=0):
        """A uint8 array for each image, mask or labels. Color comes as a last axis."""
        channels = (4,) if self.settings.get("source") == "cmyk" else (3,) * self.in_color
        inputs = {}
        for name, parameter in self.operation.parameters.items():
            given = self.settings.get(name) is GIVEN
            if parameter.takes and (parameter.default is REQUIRED or given):
                colored = name == self.source or Kind.GRAY in parameter.takes
                gray = blobs(shape + channels * colored, (seed, len(inputs)))
                step = {Kind.LABELS: 40, Kind.MASK: WHITE}.get(self.kind(name))
                inputs[name] = (gray + step - 1) // step if step else gray
        return inputs

    def arguments(self, ndim=2):
        arguments = {"channel_axis": -1} if self.in_color else {}
        if self.name in _NEEDS_SPACING:
            arguments["spacing"] = (2, 1, 1)[:ndim]
        if self.takes("template") and self.operation.family is Family.HIT_OR_MISS:
            arguments["template"] = blobs((2,) * ndim + (3,) * self.in_color)
        if self.takes("separate_labels"):
            arguments["separate_labels"] = False
        for name, parameter in self.operation.parameters.items():
            if parameter.default is REQUIRED and not parameter.takes and name not in arguments:
                first = _NEEDED.get(name, parameter.setting.initial)
                assert first is not None, f"{name} of {self.name} needs an initial value."
                arguments[name] = first(1.0) if callable(first) else first
            elif name in ("constant", "seed"):
                arguments[name] = _NEEDED[name]
        if ndim == 3 and self.takes("element"):
            arguments["element"] = mm.ball(1) if "element" in arguments else self._round_volume()
        return arguments | {name: v for name, v in self.settings.items() if v is not GIVEN}

    def _round_volume(self):
        default = self.operation.parameters["element"].default
        return "ball" if isinstance(default, str) else default

    def bind(self, inputs, **options):
        """All the arguments. Options that the operation lacks are left out."""
        known = {name: value for name, value in options.items() if self.takes(name)}
        # Points are kept as a mask until here, so that they follow what is done to the images.
        points = {"points": np.argwhere(inputs["points"] > 0)} if "points" in inputs else {}
        return inputs | points | self.arguments(len(options.get("axes", SHAPE))) | known

    def run(self, inputs, **options):
        """The result, which must leave the inputs alone."""
        before = {name: array.tobytes() for name, array in inputs.items()}
        result = self.operation.function(**self.bind(inputs, **options))
        for name, array in inputs.items():
            assert array.tobytes() == before[name], f"{name} was changed."
            assert not any(np.shares_memory(part, array) for part in parts(result).values())
        return result

    def attempt(self, inputs, **options):
        """The result, or the error if it is a refusal in our own words."""
        try:
            return self.run(inputs, **options)
        except (ValueError, TypeError) as error:
            if not is_ours(error):
                raise
            return error


def is_ours(error):
    """Whether the package raised the error itself, rather than letting a library's through."""
    last = traceback.extract_tb(error.__traceback__)[-1]
    inside = Path(last.filename).is_relative_to(Path(mm.__file__).parent)
    return inside and last.line.startswith("raise ")


def parts(result, path="result"):
    """All the numbers in a result of any class, as arrays by name."""
    if isinstance(result, np.ndarray | np.number | int | float):
        return {path: np.asarray(result)}
    if isinstance(result, pd.DataFrame):
        numbers = [name for name in result if pd.api.types.infer_dtype(result[name]) != "string"]
        members = {name: result[name].to_numpy() for name in numbers}
    elif dataclasses.is_dataclass(result):
        names = [field.name for field in dataclasses.fields(result)]
        members = {name: getattr(result, name) for name in names if name != "settings"}
    elif isinstance(result, list | tuple):
        members = dict(enumerate(result))
    else:
        members = result if isinstance(result, Mapping) else {}
    return {
        name: array
        for key, member in members.items()
        if not str(key).startswith(("_", "seconds"))
        for name, array in parts(member, f"{path}.{key}").items()
    }


def assert_same(actual, expected, note=""):
    actual, expected = parts(actual), parts(expected)
    assert expected and actual.keys() == expected.keys()
    for name, array in expected.items():
        np.testing.assert_array_equal(actual[name], array, err_msg=f"{note} {name}", strict=True)


def each(calls):
    return pytest.mark.parametrize("call", calls, ids=str)


def variants(call):
    """The call with each other choice, switch and optional image, one at a time."""
    for name, parameter in call.operation.parameters.items():
        used = call.arguments().get(name, parameter.default)
        values = (False, True) if parameter.type is bool and name != "alpha" else parameter.choices
        if parameter.takes and parameter.default is not REQUIRED:
            values = (GIVEN,)
        for value in values:
            if value != used and (name, value) != ("output", "z"):
                second = {"other": GIVEN} if (call.name, name) == ("mask_logic", "operator") else {}
                yield call.but(**{name: value}, **second)
    if call.takes("ordering"):
        yield call.but(ordering="lexicographic")
    elif call.takes("alpha") and not call.in_color:
        yield call.but(channel_axis=-1)


DEFAULTS = [Call(operation) for operation in all_operations()]
WITH_VARIANTS = [one for call in DEFAULTS for one in (call, *variants(call))]
CALLS = WITH_VARIANTS if EXHAUSTIVE else DEFAULTS
