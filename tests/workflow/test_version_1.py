"""People have files like those in `files`. Never change or regenerate one; only add others."""

import ast
import dataclasses
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from napari_morphology.core.catalog import PACKAGE, all_operations
from napari_morphology.core.choices import Choice
from napari_morphology.core.parameters import Kind
from napari_morphology.workflow.encoding import STORED_TYPES, decode, encode

FILES = Path(__file__).parent / "files"
RECIPES = sorted(FILES.glob("version-1*.recipe.json"))
SPECTRA = [operation.name for operation in all_operations() if operation.gives is Kind.SPECTRUM]
MOVIE = (np.arange(2 * 8 * 9).reshape(2, 8, 9) ** 2 % 11).astype(np.uint8)
COLORS = (np.arange(7 * 8 * 3).reshape(7, 8, 3) ** 2 % 13 * 20).astype(np.uint8)


def content(path):
    return json.loads(path.read_bytes())


def objects_in(data):
    if isinstance(data, dict):
        yield data
    if isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from objects_in(item)


STORED = [item for path in RECIPES for item in objects_in(content(path)) if "type" in item]


def assert_holds(new, old):
    """A later release may add keys, and another zlib may pack the same bytes otherwise."""
    if isinstance(old, dict) and "zlib" in old:
        assert_array_equal(decode(new), decode(old), strict=True)
    elif isinstance(old, dict):
        for key, item in old.items():
            assert_holds(new[key], item)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == old


def test_every_choice_is_stored_whole():
    keys = dict(STORED_TYPES.values())
    for kind in Choice.__subclasses__():
        if kind.__module__.startswith(PACKAGE):
            assert keys[kind] == tuple(field.name for field in dataclasses.fields(kind))


def test_every_stored_type_and_key_is_in_a_file():
    assert {item["type"] for item in STORED} == {*STORED_TYPES, "array", "float", "mapping"}
    found = {(item["type"], key) for item in STORED for key in item.get("with", ())}
    assert found == {(name, key) for name, (_, keys) in STORED_TYPES.items() for key in keys}


@pytest.mark.parametrize("path", RECIPES, ids=lambda path: path.name)
def test_a_recipe_opens_whole(path):
    recipe = mm.Recipe.load(path)
    assert_holds(json.loads(recipe.to_json()), content(path))
    assert len(str(recipe).splitlines()) == len(content(path)["steps"])


@pytest.mark.parametrize("path", RECIPES, ids=lambda path: path.name)
def test_its_script_uses_public_names_only(path):
    script = mm.Recipe.load(path).to_script()
    assert script.count(PACKAGE) == script.count(f"import {PACKAGE} as mm\n") == 1
    for node in ast.walk(ast.parse(script)):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            assert ast.unparse(node.value) != "mm" or node.attr in mm.__all__


def test_stored_elements_mean_what_they_did():
    steps = content(FILES / "version-1-elements.recipe.json")["steps"]
    values = [
        decode(step["arguments"]["element"]) for step in steps if "element" in step["arguments"]
    ]
    spacing = (0.5, 0.25)
    assert [value.build(spacing) if isinstance(value, Choice) else value for value in values] == [
        mm.disk(1, spacing),
        mm.box((3, 3)),
        mm.diamond(2),
        mm.octagon(3),
        mm.line(5, 90),
        mm.rolling_ball(1, 4, spacing=spacing),
        mm.paraboloid(2, 3),
        mm.Element([[1, 0, 1]], [[2, 0, 5]], (0, 2)),
        mm.Element([[1, 1], [0, 1]], [[1.5, 0], [0, -2]], (1, 1)),
        mm.disk(9),
        "disk",
    ]


def test_stored_orderings_mean_what_they_did():
    steps = content(FILES / "version-1-orderings.recipe.json")["steps"]
    orderings = mm.orderings
    plain = [
        orderings.Marginal(),
        orderings.Lexicographic((2, 0, 1)),
        orderings.Luminance(reference_hue="mean", opposite=True),
        orderings.Saturation(reference_hue="most-frequent"),
        orderings.Hue(0.25, weighted=True),
        orderings.Majority(ties="background", background=(0, 20, 80), merge=0.1),
        orderings.Majority(4, quantizer="uniform", merged_count="sum"),
        orderings.Reference((10, 20, 30), max_value=4095, alpha=False),
        orderings.PrincipalComponent(),
        orderings.Difference("hsv"),
        orderings.Similarity((200, 0, 0), space="lab"),
    ]
    stored = [decode(step["arguments"]["ordering"]) for step in steps]
    assert stored[: len(plain)] == plain
    for ordering, fitted in zip(plain[1:], stored[len(plain) :], strict=True):
        assert fitted.fit(COLORS[:2] // 3) == fitted
        assert_allclose(fitted.value(COLORS), ordering.value(COLORS), atol=1e-9)


def test_stored_arrays_mean_what_they_did():
    path = FILES / "version-1-arrays.recipe.json"
    arguments = [step["arguments"] for step in content(path)["steps"]]
    ramp = np.arange(18 * 16, dtype=np.uint16).reshape(18, 16) * 200
    assert_array_equal(decode(arguments[2]["other"]), ramp, strict=True)
    assert np.isnan(decode(arguments[3]["cval"]))
    assert_array_equal(decode(arguments[5]["markers"]), [[1.0, 2.5], [7.0, 6.0]], strict=True)
    assert encode(decode(arguments[5]["markers"])) == arguments[5]["markers"]
    recipe, names = mm.Recipe.load(path), {"__name__": "script"}
    channels = np.stack([ramp, ramp[::-1]]).astype(np.float32)
    exec(recipe.to_script(), names)
    result = recipe.run(channels, axes="CYX")
    assert_array_equal(result, names["process"](*channels))
    assert (result.shape, result[1, 3], result[7, 6]) == ((18, 16), 1, 2)


@pytest.mark.parametrize("name", SPECTRA)
def test_each_kind_of_spectrum_opens_whole_and_pools_with_a_new_one(name, tmp_path):
    path = FILES / "version-1-spectra" / f"{name}.json"
    old = mm.load_spectrum(path)
    mm.save_spectrum(old, tmp_path / "again.json")
    assert_holds(content(tmp_path / "again.json"), content(path))
    new = getattr(mm, name)(MOVIE, axes=(1, 2), spacing=(0.5, 0.5), unit="µm")
    assert len(old.frames) == 2
    for before, now in zip(old.frames, new.frames, strict=True):
        assert_allclose((before + now).values, 2 * now.values, atol=1e-9)
        assert before.remainder == pytest.approx(now.remainder)


def test_a_spectrum_in_color_by_an_own_element_pools_with_a_new_one():
    old = mm.load_spectrum(FILES / "version-1-spectra" / "in_color.json")
    ordering = mm.orderings.Lexicographic((2, 0, 1))
    new = mm.pattern_spectrum(COLORS, mm.box((1, 2)), 2, "both", channel_axis=-1, ordering=ordering)
    assert_array_equal((old + new).values, 2 * new.values)
