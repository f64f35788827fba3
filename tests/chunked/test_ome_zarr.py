import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import tifffile
import yaozarrs
import zarr
from napari.layers import Image

import napari_morphology as mm
from napari_morphology.chunked import storing
from napari_morphology.chunked.tiling import TILE_SETTING
from napari_morphology.cli import main
from napari_morphology.workflow import ome_zarr
from tests.chunked.images import assert_same, colors, gray, labels, lazy, mask, recipe_of

VOLUME = gray(0, (2, 1, 6, 20, 24))
PLACE = {
    "scale": (30, 1, 2, 0.5, 0.5),
    "translate": (60, 0, -4, 7, 8),
    "units": ("s", None, "µm", "µm", "µm"),
}


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(storing, "_PLANE_CHUNK", (1, 12, 12))
    monkeypatch.setattr(ome_zarr, "_COARSEST", 20)
    with dask.config.set({TILE_SETTING: 1000}):
        yield


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cells.ome.zarr"


def test_pixels_and_calibration_come_back(path):
    mm.write_ome_zarr(lazy(VOLUME.astype(">u2")), path, "TCZYX", **PLACE)
    yaozarrs.validate_zarr_store(path)
    image = mm.read_ome_zarr(path)
    assert_same(image.data, VOLUME)
    assert {name: getattr(image, name) for name in PLACE} == PLACE
    assert_same(
        image.levels[1], np.rint(VOLUME.reshape(2, 1, 6, 10, 2, 12, 2).mean((4, 6))).astype("u2")
    )
    (pyramid,) = zarr.open_group(path).attrs["ome"]["multiscales"]
    assert pyramid["axes"][2] == {"name": "z", "type": "space", "unit": "micrometer"}
    assert pyramid["datasets"][1]["coordinateTransformations"] == [
        {"type": "scale", "scale": [30, 1, 2, 1, 1]},
        {"type": "translation", "translation": [60, 0, -4, 7.25, 8.25]},
    ]


@pytest.mark.parametrize("dtype", ["u2", "i4", "f4"])
@pytest.mark.parametrize(("side", "passes"), [(12, 4), (24, 3), (36, 4), (48, 2), (200, 1)])
def test_levels_do_not_depend_on_how_many_a_tile_fills(path, monkeypatch, dtype, side, passes):
    image = np.random.default_rng(0).integers(0, 2**16, (101, 163)).astype(dtype)
    tilings, each_tile = [], storing.each_tile

    def counted(function, arrays, tiling):
        tilings.append(tiling)
        return each_tile(function, arrays, tiling)

    monkeypatch.setattr(storing, "each_tile", counted)
    with dask.config.set({TILE_SETTING: 200**2}):
        mm.write_ome_zarr(da.from_array(image, side), path)
    levels = mm.read_ome_zarr(path).levels
    assert (len(levels), len(tilings)) == (4, passes)
    for level in levels:
        assert_same(level, image)
        rows, columns = (n // 2 for n in image.shape)
        means = image[: 2 * rows, : 2 * columns].reshape(rows, 2, columns, 2).mean((1, 3), "f8")
        image = (means if dtype == "f4" else np.rint(means)).astype(dtype)


@pytest.mark.parametrize("image", [labels() * 50, mask()])
def test_the_levels_of_labels_invent_none(path, image):
    mm.write_ome_zarr(image, path, labels=True)
    stored = mm.read_ome_zarr(path)
    assert stored.labels
    assert_same(stored.levels[1], image[:-1:2, :-1:2].astype(np.uint8))


def test_rgb_becomes_channels(path):
    mm.write_ome_zarr(colors(), path, "YXS", scale=(2, 3, 1))
    stored = mm.read_ome_zarr(path)
    assert (stored.axes, stored.scale) == ("CYX", (1, 2, 3))
    assert_same(stored.data, np.moveaxis(colors(), -1, 0))


def test_version_0_4_inside_a_series(path):
    root = zarr.create_group(path, zarr_format=2, attributes={"bioformats2raw.layout": 3})
    axes = [{"name": name, "type": "space", "unit": "nanometer"} for name in "yx"]
    level = {"path": "s0", "coordinateTransformations": [{"type": "scale", "scale": [2, 3]}]}
    pyramid = {"version": "0.4", "axes": axes, "datasets": [level]}
    pyramid["coordinateTransformations"] = [{"type": "scale", "scale": [10, 10]}]
    root.create_group("0", attributes={"multiscales": [pyramid]}).create_array("s0", data=gray())
    stored = mm.read_ome_zarr(path)
    assert (stored.scale, stored.units) == ((20, 30), ("nm", "nm"))
    assert_same(stored.data, gray())


def test_an_interrupted_write_leaves_what_was_there(path):
    def interrupt(done, total):
        if done > total / 2:
            (partial,) = path.parent.glob(".*.partial")
            with pytest.raises(ValueError, match="no single image"):
                mm.read_ome_zarr(partial)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mm.write_ome_zarr(lazy(gray()), path, progress=interrupt)
    assert not list(path.parent.iterdir())
    mm.write_ome_zarr(gray(1), path)
    with pytest.raises(KeyboardInterrupt):
        mm.write_ome_zarr(lazy(gray()), path, overwrite=True, progress=interrupt)
    assert list(path.parent.iterdir()) == [path]
    assert_same(mm.read_ome_zarr(path).data, gray(1))


def test_only_zarr_is_replaced_and_only_if_asked(path):
    mm.write_ome_zarr(gray(), path)
    with pytest.raises(FileExistsError):
        mm.write_ome_zarr(gray(), path)
    with pytest.raises(FileExistsError):
        mm.write_ome_zarr(gray(), path.parent, overwrite=True)


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (colors(), {}, "axes must have"),
        (VOLUME, {"axes": "ZCZYX"}, "at most one each"),
        (gray(), {"scale": (1, 1, 1)}, "scale must have 2"),
        (gray(), {"scale": (0, 1)}, "scale must be at least"),
        (gray()[:0], {}, "empty"),
    ],
)
def test_wrong_arguments_write_nothing(path, image, options, message):
    with pytest.raises(ValueError, match=message):
        mm.write_ome_zarr(image, path, **options)
    assert not list(path.parent.iterdir())


def test_a_batch_gives_ome_zarr_for_ome_zarr(path, tmp_path):
    mm.write_ome_zarr(VOLUME, path, "TCZYX", **PLACE)
    (tmp_path / "broken.zarr").mkdir()
    recipe, out = recipe_of("white_tophat", element=mm.disk(2)), tmp_path / "out"
    broken, done = mm.run_batch(recipe, tmp_path, out).files
    assert "cannot be read as OME-Zarr" in broken.error
    assert done.images == (out / "cells.ome.zarr",)
    stored = mm.read_ome_zarr(done.images[0])
    assert_same(stored.data, mm.white_tophat(VOLUME, mm.disk(2)))
    assert {name: getattr(stored, name) for name in PLACE} == PLACE
    assert mm.run_batch(recipe, path, out).files[0].resumed
    zarr.open_array(path / "0")[0, 0, 0, 0, 0] = 1
    again = mm.run_batch(recipe, path, out).files[0]
    assert (again.error, again.resumed) == (None, False)


def test_channel_names_go_through_both_formats(path, tmp_path):
    names = ("DAPI", "α-tubulin")
    mm.write_ome_zarr(gray(0, (20, 24, 2)), path, "YXC", channel_names=names)
    yaozarrs.validate_zarr_store(path)
    recipe = recipe_of("erosion", element=mm.disk(1))
    (tiff,) = mm.run_batch(recipe, path, tmp_path / "a", image_format="tiff").files[0].images
    (back,) = mm.run_batch(recipe, tiff, tmp_path / "b", image_format="ome-zarr").files[0].images
    assert mm.read_ome_zarr(back).channel_names == names
    group = zarr.open_group(path)
    group.attrs["ome"] = {**group.attrs["ome"], "omero": {"channels": [None]}}
    assert mm.read_ome_zarr(path).channel_names == ()
    with pytest.raises(ValueError, match="channel_names"):
        mm.write_ome_zarr(gray(), tmp_path / "c.zarr", channel_names=names)


def test_the_spectrum_of_labels_is_that_of_their_mask(path, tmp_path, capsys):
    mm.write_ome_zarr(labels(), path, labels=True)
    assert main(["spectrum", str(path), "--max-size", "3", "--out", str(tmp_path / "out")]) == 0
    expected = mm.pattern_spectrum(labels() > 0, max_size=3)
    assert pd.read_csv(tmp_path / "out/results.csv").value.tolist() == expected.values.tolist()
    assert "one mask" in capsys.readouterr().err


def test_a_recipe_for_gray_images_remarks_on_labels(path):
    mm.write_ome_zarr(labels(), path, labels=True)
    recipe = mm.Recipe.of(mm.apply(mm.erosion, Image(gray()), element=mm.disk(1)))
    with pytest.warns(UserWarning, match="numbers as gray values"):
        recipe.run(path)


def test_the_demo_takes_labels_as_a_mask(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mm.write_ome_zarr(np.pad(mm.disk(3).mask, 4) * 7, path, labels=True)
    assert main(["demo", str(path), "--no-gui"]) == 0
    assert pd.read_csv("morphology-demo/spectrum.csv").value.sum() == 29


def test_the_command_converts_both_ways(path, tmp_path):
    mm.write_ome_zarr(gray(), path, scale=(2, 2), units=("nm", "nm"))
    recipe_of("erosion", element=mm.disk(1)).save(tmp_path / "recipe.json")
    run, once = ["run", str(tmp_path / "recipe.json")], mm.erosion(gray(), mm.disk(1))
    assert main([*run, str(path), "--out", str(tmp_path / "a"), "--format", "tiff"]) == 0
    assert_same(tifffile.imread(tmp_path / "a/cells.tif"), once)
    assert (
        main([*run, str(tmp_path / "a"), "--out", str(tmp_path / "b"), "--format", "ome-zarr"]) == 0
    )
    stored = mm.read_ome_zarr(tmp_path / "b/cells.ome.zarr")
    assert_same(stored.data, mm.erosion(once, mm.disk(1)))
    assert (stored.scale, stored.units) == ((2, 2), ("nm", "nm"))


def test_a_recipe_stays_lazy():
    result = recipe_of("erosion", element=mm.disk(1)).run(lazy(gray()))
    assert result.npartitions > 1
    assert_same(result, mm.erosion(gray(), mm.disk(1)))
