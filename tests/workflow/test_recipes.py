import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from napari.layers import Image, Labels
from napari.layers._source import layer_source
from numpy.testing import assert_allclose, assert_array_equal

import napari_morphology as mm
from napari_morphology.core.choices import ElementChoice
from napari_morphology.workflow.encoding import decode, encode

VERSION_1 = Path(__file__).parent / "files" / "version-1.recipe.json"
ONE_MICRON = ElementChoice("disk", 1, physical=True)


def noise(*shape):
    return np.random.default_rng(0).integers(0, 255, shape, np.uint8)


@pytest.fixture
def reloaded(tmp_path):
    def reload(result):
        mm.Recipe.of(result).save(tmp_path / "recipe.json")
        return pickle.loads(pickle.dumps(mm.Recipe.load(tmp_path / "recipe.json")))

    return reload


def scripted(result, *arrays):
    names = {"__name__": "script"}
    exec(mm.Recipe.of(result).to_script(), names)
    return names["process"](*arrays)


def test_a_radius_in_microns_stays_in_microns(reloaded, tiff):
    layer = Image(noise(20, 20), scale=(0.5, 0.5), units="um")
    recipe = reloaded(mm.apply(mm.opening, layer, element=ONE_MICRON))
    data = noise(2, 3, 30, 25)
    result = recipe.run(tiff(data, "ZCYX", "nm", Z=900, Y=250, X=250))
    assert_array_equal(result, mm.opening(data, mm.disk(4)))
    with pytest.warns(UserWarning, match="no pixel size, so the recipe's was used: 0.5 × 0.5 µm"):
        assert_array_equal(recipe.run(tiff(data, "ZCYX")), mm.opening(data, mm.disk(2)))
    assert_array_equal(recipe.run(data, pixel_size=1), mm.opening(data, mm.disk(1)))


def test_pixels_stay_pixels(reloaded, tiff):
    data = noise(20, 20)
    spectrum = mm.apply(mm.pattern_spectrum, Image(data), max_size=3)
    again = reloaded(spectrum).run(tiff(data, "YX", "µm", Y=0.1, X=0.1))
    assert again.to_frame().equals(spectrum.to_frame())


def test_axes_are_found_by_their_meaning(reloaded, tiff):
    layer = Image(noise(5, 9, 9), scale=(1, 0.5, 0.5), units="um")
    recipe = reloaded(mm.apply(mm.erosion, layer, element=ONE_MICRON))
    data, spacing = noise(2, 6, 2, 9, 9), (0.5, 1, 1)
    result = recipe.run(tiff(data, "TZCYX", "µm", Z=0.5, Y=1, X=1))
    assert_array_equal(result, mm.erosion(data, mm.ball(1, spacing), axes=(1, 3, 4)))
    with pytest.raises(ValueError, match=r"Step 1 \(Erosion\).*no Z axis \(its axes are TYX\)"):
        recipe.run(tiff(noise(5, 9, 9), "TYX", "µm", Y=1, X=1))


def test_the_layers_file_names_the_axes_that_napari_does_not(reloaded, tiff):
    path = tiff(noise(5, 6, 9, 9), "TZYX")
    with layer_source(path=str(path)):
        layer = Image(tifffile.imread(path))
    result = mm.apply(mm.erosion, layer, element=mm.ball(1), axes=(0, 2, 3))
    assert_array_equal(reloaded(result).run(path), result.data)
    names = {"__name__": "__main__"}
    exec(mm.Recipe.of(result).to_script(), names)
    assert_array_equal(names["result"], result.data)


def test_color_may_be_rgb_or_channels_or_absent(reloaded, tiff):
    data, keywords = noise(9, 9, 3), {"element": mm.disk(1), "ordering": "lexicographic"}
    result = mm.apply(mm.dilation, Image(data, rgb=True), **keywords)
    recipe = reloaded(result)
    planes = np.moveaxis(data, -1, 0)
    assert_array_equal(recipe.run(tiff(planes, "CYX")), np.moveaxis(result.data, -1, 0))
    assert_array_equal(recipe.run(planes[0]), mm.dilation(planes[0], **keywords))

    layers = mm.apply(mm.dilation, [Image(plane) for plane in planes], **keywords)
    assert_array_equal(reloaded(layers[1]).run(tiff(data, "YXS")), layers[1].data)
    assert_array_equal(scripted(layers[1], *planes), layers[1].data)


def test_a_new_pixel_size_is_handed_on(reloaded, tiff):
    layer = Image(noise(8, 8), scale=(1, 1), units="um")
    enlarged = mm.apply(mm.upscale, layer, factor=2, method="nearest")
    recipe = reloaded(mm.apply(mm.erosion, enlarged, element=ONE_MICRON))
    result = recipe.run(tiff(layer.data, "YX", "µm", Y=0.5, X=0.5))
    assert_array_equal(result, mm.erosion(enlarged.data, mm.disk(4)))


def test_second_inputs_and_shared_steps(reloaded):
    hostile = "a'\"\n{name}]\\"
    image, region = Image(noise(12, 12), name=hostile), Labels(noise(12, 12) // 90, name=hostile)
    mask = mm.apply(mm.threshold, image, level=99)
    image.name = "renamed"
    inside = mm.apply(mm.mask_logic, mask, operator="and", other=region)
    result = mm.apply(mm.arithmetic, mm.apply(mm.invert, image), operator="multiply", other=inside)
    result = mm.apply(mm.arithmetic, result, operator="add", other=mask)
    recipe = reloaded(result)
    assert recipe.inputs == ("renamed", hostile)
    assert recipe.operations.count("threshold") == 1
    for again in (
        recipe.run(image.data, {hostile: region.data}),
        scripted(result, image.data, region.data),
    ):
        assert_array_equal(again, result.data, strict=True)
    with pytest.raises(ValueError, match="needs a further input"):
        recipe.run(image.data)


def test_painted_markers_are_the_second_input(reloaded):
    image, marks = Image(noise(9, 9), name="image"), Labels(np.pad([[5]], 4), name="marks")
    result = mm.apply(mm.reconstruction, marks, mask=image)
    recipe = reloaded(result)
    assert recipe.inputs == ("image", "marks")
    assert_array_equal(recipe.run(image.data, {"marks": marks.data}), result.data, strict=True)
    assert_array_equal(scripted(result, image.data, marks.data), result.data, strict=True)


def test_the_script_reads_like_one_written_by_hand():
    layer = Image(noise(9, 9), scale=(0.5, 0.5), units="um")
    script = mm.Recipe.of(mm.apply(mm.opening, layer, element=ONE_MICRON)).to_script()
    assert "step_1 = mm.opening(image, element=mm.disk(1, (0.5, 0.5)), axes=(0, 1))\n" in script


@pytest.mark.parametrize(
    "value",
    [
        (2**64 - 1, -np.inf, None, "µ", True),
        {"type": "Element", 1: (2,)},
        mm.Element([[1, 0, 1]], [[2, 0, -1.5]], (0, 2)),
        mm.disk(20),
        mm.orderings.Majority(ties="background").fit(noise(20, 20, 3)),
        mm.orderings.Similarity((1, 2, 3)),
    ],
)
def test_values_survive(value):
    assert decode(json.loads(json.dumps(encode(value), allow_nan=False))) == value


def test_arrays_survive():
    for array in np.array([[np.nan, 1]], ">f4"), np.arange(999, dtype=">u8"), np.zeros((0, 2)):
        again = decode(json.loads(json.dumps(encode(array), allow_nan=False)))
        assert_array_equal(again, array.astype(array.dtype.name), strict=True)


def test_a_version_1_file_opens_without_napari(tmp_path):
    color, region = noise(24, 24, 3), np.tri(24, dtype=np.uint8)
    np.savez(tmp_path / "in.npz", color, region)
    code = (
        "import sys, numpy as np, napari_morphology as mm\n"
        "color, region = np.load('in.npz').values()\n"
        "np.save('out.npy', mm.Recipe.load(sys.argv[1]).run(color, {'region': region}))\n"
        "assert not {'napari', 'qtpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, VERSION_1], cwd=tmp_path, check=True)
    ordering = mm.orderings.Lexicographic((2, 0, 1))
    opened = mm.opening(color, mm.disk(2), ordering=ordering, channel_axis=-1)
    mask = mm.threshold(mm.to_gray(opened, channel_axis=-1), 90) & (region > 0)
    expected = mm.distance_transform(mm.dilation(mask, mm.box((1, 2))), spacing=(0.5, 0.5))
    assert expected.any()
    assert_allclose(np.load(tmp_path / "out.npy"), expected)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "has version 2.*update"),
        ('"to_gray"', '"sharpen"', "step 2: There is no operation named 'sharpen'"),
        ('"to_gray"', '"set_threads"', "no operation named 'set_threads'"),
        ('"to_gray"', '"os.system"', "no operation named 'os.system'"),
        ('"type": "shape"', '"type": "Path"', "no type of value named 'Path'"),
        ('"level"', '"lever"', "threshold has no argument 'lever'"),
        ('"made_on"', '"madeon"', "each key must be one of"),
        ('"physical": true', '"physical": "no"', "physical must be True or False"),
        ('"radius"', '"size"', "'shape' has no 'size'"),
        ('"YXS"', '"yxs"', "capital letters"),
        ('"and"', '"plus"', "operator must be"),
        ('"step": 1', '"step": 5', "5 is neither an input nor an earlier step"),
        ('"operation": "opening",', "", "step 1 lacks 'operation'"),
        ('"napari-morphology recipe"', "1", "does not say"),
        ("{", "", "not valid JSON"),
    ],
)
def test_what_cannot_run_is_refused_by_name(old, new, message, tmp_path):
    text = VERSION_1.read_text(encoding="utf-8")
    (tmp_path / "bad.json").write_text(text.replace(old, new, 1), encoding="utf-8")
    with pytest.raises(ValueError, match=f"bad.json cannot be used as a recipe: .*{message}"):
        mm.Recipe.load(tmp_path / "bad.json")


def test_an_image_that_we_did_not_make_has_no_recipe():
    with pytest.raises(ValueError, match="“raw” has no recipe"):
        mm.Recipe.of(Image(noise(4, 4), name="raw"))
    with pytest.raises(TypeError, match="Each of these layers has its own recipe"):
        mm.Recipe.of(mm.apply(mm.invert, [Image(noise(4, 4)), Image(noise(4, 4))]))


def test_a_recipe_is_not_built_by_hand():
    with pytest.raises(TypeError, match=r"Recipe\.of"):
        mm.Recipe()


def test_a_recipe_holds_the_defaults_and_does_not_recite_them():
    recipe = mm.Recipe.of(mm.apply(mm.oriented_spectrum, Image(noise(9, 9), name="a"), max_size=1))
    stored = json.loads(recipe.to_json())["steps"][0]["arguments"]
    assert (stored["angles"], stored["combine"]) == ([0, 45, 90, 135], "max")
    left_out = set(inspect.signature(mm.oriented_spectrum).parameters) - set(stored)
    assert left_out == {"channel_axis", "spacing", "unit", "progress"}
    assert "angles" not in str(recipe) + recipe.to_script()


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        (mm.invert, {}),
        (mm.convert_color, {"source": "rgb", "target": "hsv"}),
        (mm.ordering_map, {"ordering": "saturation"}),
    ],
)
@pytest.mark.parametrize("channels", [3, 4])
def test_apply_stores_the_white_level_that_it_found(function, keywords, channels, reloaded):
    data = noise(6, 6, channels).astype(np.uint16) * 16
    data[..., 3:] = 65535

    def applied(image, **more):
        made = mm.apply(function, Image(image, rgb=True), **keywords, **more)
        return made[2] if isinstance(made, list) else made

    result, dim = applied(data), applied(data // 8, max_value=4095)
    assert_array_equal(reloaded(result).run(data), result.data)
    assert_array_equal(reloaded(result).run(data // 8), dim.data)
    assert '"max_value": 4095' in reloaded(result).to_json()


def test_the_white_level_of_layers_as_channels_is_stored_and_that_of_labels_is_not():
    layers = [Image(noise(6, 6).astype(np.uint16) * gain) for gain in (1, 4)]
    assert "max_value=1023" in mm.Recipe.of(mm.apply(mm.invert, layers)[0]).to_script()
    assert "max_value" not in mm.Recipe.of(mm.apply(mm.invert, Labels(noise(6, 6)))).to_script()


def test_values_above_the_stored_white_level_are_pointed_out(reloaded, tiff):
    recipe = reloaded(mm.apply(mm.invert, Image(noise(6, 6))))
    with pytest.warns(UserWarning, match="reach 3000, above the recipe's white level of 255"):
        recipe.run(tiff(np.full((6, 6), 3000, np.uint16), "YX"))


def test_a_mask_without_calibration_lies_on_the_grid_of_a_channel(reloaded, tiff):
    image, mask = (Image(noise(12, 12), name=n, scale=(1, 1), units="um") for n in ("a", "mask"))
    eroded = mm.apply(mm.erosion, mask, element=ONE_MICRON)
    recipe = reloaded(mm.apply(mm.arithmetic, image, operator="add", other=eroded))
    data = noise(2, 12, 12)
    path = tiff(data, "CYX", "µm", Y=0.5, X=0.5)
    expected = mm.arithmetic(data[1], "add", mm.erosion(mask.data, mm.disk(2)))
    assert_array_equal(recipe.run(path, {"a": np.int64(1), "mask": mask.data}), expected)


def test_a_given_pixel_size_holds_for_every_input(reloaded, tiff):
    image, other = (Image(noise(12, 12), name=n, scale=(1, 1), units="um") for n in "ab")
    eroded = mm.apply(mm.erosion, other, element=ONE_MICRON)
    recipe = reloaded(mm.apply(mm.arithmetic, image, operator="add", other=eroded))
    path = tiff(other.data, "YX", "µm", Y=1, X=1)
    expected = mm.arithmetic(image.data, "add", mm.erosion(other.data, mm.disk(2)))
    assert_array_equal(recipe.run(image.data, {"b": path}, pixel_size=0.5), expected)
