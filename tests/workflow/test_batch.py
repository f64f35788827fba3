import pickle
from pathlib import Path

import imageio.v3 as iio
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import napari_morphology as mm
from napari_morphology.cli import main
from napari_morphology.core.choices import ElementChoice
from napari_morphology.workflow.batch_job import FileJob, process_file
from napari_morphology.workflow.history import Source, Step
from napari_morphology.workflow.pictures import Picture, read_picture
from napari_morphology.workflow.tiff import write_tiff


@pytest.fixture(autouse=True)
def _in_a_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def recipe(operation="erosion", **arguments):
    arguments = arguments or {"element": ElementChoice("disk", 1)}
    return mm.Recipe.of(Step(operation, {"image": Source("image"), **arguments}))


def write(name, seed=0, axes="YX", **sizes):
    shape = [12 if letter in "YX" else 2 for letter in axes]
    data = np.random.default_rng(seed).integers(0, 255, shape, np.uint8)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    if name.endswith(".tif"):
        write_tiff(Picture(data, axes, "", sizes, "µm" if sizes else None), name)
    else:
        iio.imwrite(name, data)
    return read_picture(name).data


def eroded(data):
    return mm.erosion(data, mm.disk(1))


def listing(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_equal_names_do_not_collide_even_between_batches():
    names = ["day1/a.tif", "day2/A.tif", "day2/b.png", "day2/b.jpg", "day2/c.tif"]
    images = [write(name, seed, Y=0.5, X=0.5) for seed, name in enumerate(names)]
    report = mm.run_batch(recipe(), ["day1", "day2/*.*", "day1/../day1/a.tif"], "out/deep")
    results = {file.file.as_posix(): file.images[0] for file in report.files}
    expected = ["day1_a.tif", "day2_A.tif", "b_png.tif", "b_jpg.tif", "c.tif"]
    assert (len(report.files), [results[name].name for name in names]) == (5, expected)
    write("day3/c.tif", 9)
    assert mm.run_batch(recipe(), "day3", "out/deep").files[0].images[0].name == "c_2.tif"
    for name, image in zip(names, images, strict=True):
        assert_array_equal(read_picture(results[name]).data, eroded(image))
    assert read_picture(results[names[0]]).pixel_sizes == {"Y": 0.5, "X": 0.5}


def test_neither_inputs_nor_other_files_are_replaced():
    write("data/a.tif"), write("data/b.png"), write("data/b.tif", 1)
    Path("data/results.csv").write_text("mine")
    for files in ["data/a.tif", "data/b.png"], "data", "data":
        before = listing("data")
        assert not mm.run_batch(recipe(), files, "data").failed
        assert before.items() <= listing("data").items()
    assert mm.run_batch(recipe("pattern_spectrum", max_size=1), "data/a.tif", "data").table_path
    assert Path("data/results.csv").read_text() == "mine"


def test_a_bad_file_is_named_and_skipped_and_sets_the_status(capsys):
    write("good.tif")
    Path("cut.tif").write_bytes(Path("good.tif").read_bytes()[:40])
    Path("empty").mkdir()
    recipe().save("recipe.json")
    bad = ["cut.tif", "missing.png", "empty"]
    assert main(["run", "recipe.json", *bad, "good.tif", "--out", "out"]) == 1
    printed = capsys.readouterr()
    assert all(f"skipped  {name}: " in printed.err for name in bad)
    assert "1 of 4 files done, 3 skipped" in printed.out
    assert list(listing("out")) == ["good.tif"]
    assert main(["run", "recipe.json", "good.tif", "--out", "out"]) == 0
    assert main(["run", "good.tif", "good.tif", "--out", "out"]) == 2
    assert main(["run", "recipe.json", "good.tif", "--out", "good.tif"]) == 2


def test_a_stopped_batch_resumes_and_a_change_is_noticed():
    for number in 1, 2, 10:
        write(f"in/{number}.tif", number)
    measure = recipe("pattern_spectrum", max_size=2)

    def stop(done, total):
        if done / total > 0.7:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        mm.run_batch(measure, "in", "out", progress=stop)
    Path("out/.0123456789ab.partial").write_text("left by a killed process")

    def resumed(chosen, **keywords):
        return [file.resumed for file in mm.run_batch(chosen, "in", "out", **keywords).files]

    assert resumed(measure) == [True, True, False]
    table = listing("out")
    assert list(table) == ["results.csv"]
    assert resumed(measure, resume=False) == [False] * 3
    assert listing("out") == table
    assert resumed(recipe()) == [False] * 3
    write("in/1.tif", axes="ZYX")
    Path("out/10.tif").unlink()
    assert resumed(recipe()) == [False, True, False]


def test_second_inputs_per_file(capsys):
    images = [write(name, seed) for seed, name in enumerate(["in/a.tif", "in/a_dark.tif"])]
    recipe("arithmetic", operator="subtract", other=Source("x=y")).save("recipe.json")
    assert main(["run", "recipe.json", "in", "--out", "out"]) == 2
    assert "further input, “x=y”" in capsys.readouterr().err
    second = ["--input", "x=y={folder}/{name}_dark.tif"]
    assert main(["run", "recipe.json", "in", "--out", "out", *second]) == 0
    assert list(listing("out")) == ["a.tif"]
    expected = mm.arithmetic(images[0], "subtract", images[1])
    assert_array_equal(read_picture("out/a.tif").data, expected)

    channels = write("c.tif", axes="CYX")
    second = ["--input", "x=y=channel 0", "--input", "image=Channel 1"]
    assert main(["run", "recipe.json", "c.tif", "--out", "out", *second]) == 0
    expected = mm.arithmetic(channels[1], "subtract", channels[0])
    assert_array_equal(read_picture("out/c.tif").data, expected)


def test_the_spectrum_command_writes_one_tidy_table():
    stack, plain = write("stack.tif", axes="ZYX", Z=1, Y=0.5, X=0.5), write("=plain.png")
    assert main(["spectrum", "stack.tif", "=plain.png", "--out", "out", "--max-size", "2"]) == 0
    table = pd.read_csv("out/results.csv").set_index("file")
    for name, spectrum in {
        "stack.tif": mm.pattern_spectrum(stack, "ball", 2, spacing=(1, 0.5, 0.5), unit="µm"),
        "'=plain.png": mm.pattern_spectrum(plain, "disk", 2),
    }.items():
        assert_array_equal(table.loc[name, "value"], spectrum.values)
        assert set(table.loc[name, "unit"]) == {spectrum.unit}
        mean = table.loc[name, "physical_mean"].iloc[0]
        assert mean == pytest.approx(spectrum.parameters.physical_mean)
    calibrated = ["--pixel-size", "3", "--unit", "nm", "--max-size", "2"]
    assert main(["spectrum", "=plain.png", "--out", "out", *calibrated]) == 0
    assert pd.read_csv("out/results.csv")["size"].tolist() == [3, 9, 15]


@pytest.mark.parametrize(
    ("operation", "arguments", "column"),
    [
        ("granulometric_curve", {"max_size": 1}, "fraction_left"),
        ("compare_interpolators", {"factor": 2, "methods": ["nearest"]}, "psnr"),
        ("find_template", {"template": np.ones((1, 1)), "threshold": 0}, "y"),
    ],
)
def test_other_measurements_are_tables_too(operation, arguments, column):
    write("a.tif"), write("b.tif", 1)
    report = mm.run_batch(recipe(operation, **arguments), ".", "out")
    assert set(report.table["file"]) == {"a.tif", "b.tif"}
    assert pd.read_csv(report.table_path)[column].tolist() == pytest.approx(
        report.table[column].tolist()
    )


def test_a_column_that_only_a_later_file_has_keeps_its_place():
    write("a.tif"), write("b.tif", axes="TYX")
    points = recipe("find_template", template=np.ones((1, 1)), threshold=0)
    assert list(mm.run_batch(points, ".", "out").table) == ["file", "t", "y", "x"]


def test_the_levels_of_a_pyramid_get_a_folder():
    write("a.tif", Y=1, X=1)
    (file,) = mm.run_batch(recipe("approximation_pyramid", levels=1), "a.tif", "out").files
    assert [read_picture(path).pixel_sizes["X"] for path in file.images] == [1, 2]


def test_one_files_work_can_be_sent_to_another_process():
    image = write("a.tif")
    Path("out/.morphology").mkdir(parents=True)
    job = FileJob(recipe(), Path("a.tif"), {}, Path("out"), "result")
    function, job = pickle.loads(pickle.dumps((process_file, job)))
    report, _ = pickle.loads(pickle.dumps(function(job)))
    assert_array_equal(read_picture(report.images[0]).data, eroded(image))


def test_results_beside_their_inputs_are_no_inputs_of_the_next_run():
    write("data/a.tif"), write("data/b.png")
    for _ in range(3):
        report = mm.run_batch(recipe(), "data", "data")
    assert [file.resumed for file in report.files] == [True, True]
    assert sorted(listing("data")) == ["a.tif", "a_result.tif", "b.png", "b.tif"]


def test_odd_names(monkeypatch, tmp_path):
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    write("~nobody.tif"), write("b.ome.tif"), write("home/dark.tif")
    recipe("arithmetic", operator="subtract", other=Source("dark")).save("~/recipe.json")
    files, inputs = ["~nobody.tif", "b.ome.tif"], {"dark": "~/dark.tif"}
    assert not mm.run_batch("~/recipe.json", files, "~/out", inputs=inputs).failed
    assert sorted(listing("home/out")) == ["b.tif", "~nobody.tif"]


def test_another_spelling_of_the_pixel_size_redoes_nothing():
    write("a.tif")
    mm.run_batch(recipe(), "a.tif", "out", pixel_size=0.5)
    assert mm.run_batch(recipe(), "a.tif", "out", pixel_size=[0.5, 0.5], unit="um").files[0].resumed


def test_time_interval_and_channel_names_are_handed_on():
    data, names = np.ones((2, 3, 6, 6), np.uint8), ("a", "b", "c")
    write_tiff(Picture(data, "TCYX", "", {}, None, 30, names), "a.tif")

    def written(chosen, file="a.tif", **keywords):
        picture = read_picture(mm.run_batch(chosen, file, "out", **keywords).files[0].images[0])
        return picture.interval, picture.channel_names

    assert written(recipe()) == (30, names)
    assert written(recipe(), inputs={"image": 1}) == (30, ())
    assert written(recipe("convert_color", source="rgb", target="hsv", channel_axis=1)) == (30, ())
    assert written(recipe(), image_format="ome-zarr") == (30, names)
    assert written(recipe(), "out/a.ome.zarr", image_format="tiff") == (30, names)


@pytest.mark.parametrize("axes", ["TYX", "CYX"])
def test_a_ball_does_not_take_time_or_channels_for_depth(axes, capsys):
    write("a.tif", axes=axes)
    assert main(["spectrum", "a.tif", "--out", "out", "--element", "ball"]) == 1
    assert f"no Z axis (its axes are {axes})" in capsys.readouterr().err


def test_a_stack_that_may_be_a_volume_gets_a_note(capsys):
    write("a.tif", axes="QYX")
    for given, element in ([], "disk"), (["--pixel-size", "2,1,1"], "ball"):
        assert main(["spectrum", "a.tif", "--out", "out", "--max-size", "1", *given]) == 0
        assert set(pd.read_csv("out/results.csv")["element"]) == {element}
        assert ("plane by plane" in capsys.readouterr().err) == (element == "disk")


def test_the_columns_of_the_table_of_spectra_stay():
    write("a.tif")
    promised = (
        "file spectrum element bin polarity size unit value fraction cumulative curve remainder "
        "remainder_share physical_mean physical_median max_size average_size std roughness "
        "normalized_roughness shapiness skewness kurtosis energy"
    )
    table = mm.run_batch(recipe("pattern_spectrum", max_size=1), "a.tif", "out").table
    assert list(table) == promised.split()


def test_options_cannot_be_abbreviated():
    with pytest.raises(SystemExit, match="2"):
        main(["spectrum", "a.tif", "--out", "out", "--max", "2"])
