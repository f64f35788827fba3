import io

import imageio.v3 as iio
import numpy as np
import pandas as pd
import pytest
import tifffile
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import pearsonr

import napari_morphology as mm
from napari_morphology.cli import main
from napari_morphology.workflow.example_study import DOSES, grain_diameter
from napari_morphology.workflow.pictures import Picture
from napari_morphology.workflow.study_result import pearson
from napari_morphology.workflow.tiff import write_tiff


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return mm.write_example_study(tmp_path_factory.mktemp("study"))


@pytest.fixture(scope="module")
def study(table):
    return mm.run_study(table, spectra=["pattern", ("pattern", {"element": "square"})], max_size=16)


def rows(table, spectrum="pattern", **columns):
    return table.query(
        " and ".join(f"{k} == {v!r}" for k, v in {"spectrum": spectrum, **columns}.items())
    )


def square(side):
    return np.pad(np.full((side, side), 900, np.uint16), 3)


def listed(folder, pictures, conditions):
    for number, picture in enumerate(pictures):
        write_tiff(picture, folder / f"{number}.tif")
    files = [folder / f"{number}.tif" for number in range(len(pictures))]
    return pd.DataFrame({"file": files, "dose": conditions})


def test_the_example_shows_the_sizes_that_it_was_made_with(study):
    medians = rows(study.summary, parameter="physical_median")
    assert_allclose(medians["mean"], [grain_diameter(dose) for dose in DOSES], atol=0.4)
    assert rows(study.correlations, parameter="physical_mean").r.item() > 0.95


def test_the_statistics_are_those_of_the_images(study, table):
    images, other = rows(study.images), rows(study.images, "pattern (element=square)")
    summary = rows(study.summary, parameter="roughness")
    expected = images.groupby("condition").roughness.agg(["count", "mean", "std", "median"])
    assert_allclose(summary[["n", "mean", "sd", "median"]], expected)
    found = rows(study.correlations, parameter="roughness")
    assert_allclose(found.r, pearsonr(images.condition, images.roughness)[0])
    assert_allclose(found.r_pooled, pearsonr(DOSES, summary.pooled)[0])
    between = rows(study.between_spectra, parameter="roughness")
    assert_allclose(between.r, pearsonr(images.roughness, other.roughness)[0])

    untreated = [tifffile.imread(table.parent / name) for name in images.file[:4]]
    pooled = sum(mm.pattern_spectrum(image, max_size=16) for image in untreated)
    assert_array_equal(study.pooled_spectra["pattern"][0].values, pooled.values)
    assert summary.pooled.iloc[0] == pooled.parameters.roughness


def test_an_undefined_coefficient_is_nan():
    assert np.isnan(
        [pearson([1, 2], [3, 5])[0], pearson([1, 2, 3], [0.1 + 0.2, 0.3, 0.3])[0]]
    ).all()
    assert pearson([1, 2, 3, 4], [1e200, np.nan, 3e200, 4e200]) == (pytest.approx(1), 3)


def test_the_plot_has_points_mean_deviation_and_median(study):
    ax = study.plot(ax=Figure().add_subplot())
    summary = rows(study.summary, parameter="physical_mean")
    lines = {line.get_label(): line.get_ydata() for line in ax.lines}
    mean, _, (bars,) = ax.containers[0]
    assert_allclose(lines["images"], rows(study.images).physical_mean)
    assert_allclose(lines["median"], summary["median"])
    assert_allclose(mean.get_ydata().astype(float), summary["mean"])
    assert_allclose(np.ptp(bars.get_segments(), axis=1)[:, 1], 2 * summary["sd"])
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("dose (µM)", "Mean width (µm)")


def test_photographs_are_prepared_in_the_order_of_the_thesis(tmp_path, rng):
    photo = (np.array([30, 40, 90]) + rng.integers(0, 30, (30, 30, 3))).astype(np.uint8)
    photo[5:12, 5:12] = 200, 180, 20
    iio.imwrite(tmp_path / "a.png", photo)
    table = pd.DataFrame({"file": [tmp_path / "a.png"], "load": [8]})
    options = {"background": (30, 40, 90), "equalize": True, "otsu": True, "pixel_size": 2}
    study = mm.run_study(table, spectra=[("pattern", {"element": "square"})], **options)
    ((spectrum,),) = study.spectra.values()
    assert (spectrum.values.tolist(), spectrum.sizes[-1]) == ([0, 0, 0, 49], 14)


def test_units_are_converted_and_unlike_pixels_are_not_pooled(tmp_path):
    pictures = [
        Picture(square(side), "YX", "", dict.fromkeys("YX", size), unit)
        for side, size, unit in [(3, 0.5, "µm"), (5, 500, "nm"), (3, 1, "µm"), (3, 2, "µm")]
    ]
    spectra = [("pattern", {"element": "square"})]
    study = mm.run_study(listed(tmp_path, pictures, [1, 1, 2, 2]), spectra=spectra)
    assert_allclose(study.images.physical_mean, [1.5, 2.5, 3, 6])
    assert_allclose(study.pooled.physical_mean, [(9 * 1.5 + 25 * 2.5) / 34, np.nan])
    assert "at 2.0 are not pooled" in study.notes[-1]
    pictures[1] = Picture(square(3), "YX", "", {})
    with pytest.raises(ValueError, match=r"1\.tif has none"):
        mm.run_study(listed(tmp_path, pictures, [1, 1, 2, 2]))


def test_one_channel_of_a_volume(tmp_path):
    data = np.zeros((9, 2, 15, 15), np.uint16)
    data[3:6, 1, 5:10, 5:10] = 7
    picture = Picture(data, "ZCYX", "", {"Z": 1, "Y": 0.5, "X": 0.5}, "µm")
    (found,) = mm.run_study(listed(tmp_path, [picture], [1]), channel=1).spectra["pattern"]
    expected = mm.pattern_spectrum(data[:, 1], "ball", 25, spacing=(1, 0.5, 0.5))
    assert_array_equal(found.values, expected.values)


def test_a_channel_is_never_called_gray(tmp_path, capsys):
    table = tmp_path / "study.csv"
    picture = Picture(np.stack([square(5), np.pad(square(3), 1)]), "CYX", "", {})
    listed(tmp_path, [picture], [1]).to_csv(table, index=False)
    command = ["study", str(table), "--spectrum", "pattern:element=square"]
    assert main([*command, "--channel", "1", "--out", str(tmp_path / "out")]) == 0
    assert pd.read_csv(tmp_path / "out" / "study-images.csv").physical_mean.item() == 3
    assert "averaged" not in capsys.readouterr().err
    assert main([*command, "--gray", "1"]) == 2
    assert "as channel" in capsys.readouterr().err
    with pytest.raises(ValueError, match="either gray or channel"):
        mm.run_study(table, gray="mean", channel=0)


def test_the_numbers_of_labels_are_no_weights(tmp_path):
    labels = np.hstack([square(5) // 900, np.pad(square(3), 1)])
    table = listed(tmp_path, [Picture(labels, "YX", "", {})], [1])
    study = mm.run_study(table, spectra=[("pattern", {"element": "square"})], labels=True)
    assert_array_equal(study.pooled.physical_mean, [(25 * 5 + 9 * 3) / 34])
    command = ["spectrum", str(tmp_path / "0.tif"), "--element", "square", "--labels"]
    assert main([*command, "--out", str(tmp_path / "out")]) == 0
    assert pd.read_csv(tmp_path / "out" / "results.csv").value.tolist()[:3] == [0, 9, 25]
    with pytest.raises(ValueError, match="leave out"):
        mm.run_study(table, labels=True, otsu=True)
    with pytest.raises(ValueError, match="leave out"):
        mm.run_study(table, labels=True, spectra=("pattern", {"ordering": "hue"}))


def test_ome_zarr_is_refused_as_such(tmp_path):
    (tmp_path / "a.ome.zarr").mkdir()
    with pytest.raises(ValueError, match="names OME-Zarr"):
        mm.run_study(pd.DataFrame({"file": [tmp_path / "a.ome.zarr"], "dose": [1]}))


def test_saved_text_is_never_a_formula(tmp_path):
    pictures = [Picture(square(3), "YX", "", {})] * 2
    study = mm.run_study(listed(tmp_path, pictures, ["=1+1", "$\\frac$"]))
    study.save(tmp_path / "out")
    assert study.correlations.empty
    for name in ("images", "pooled", "summary", "spectra"):
        saved = pd.read_csv(tmp_path / "out" / f"study-{name}.csv")
        assert set(saved.condition) == {"'=1+1", "$\\frac$"}


def test_a_damaged_image_stops_the_study(tmp_path):
    (tmp_path / "a.tif").write_text("no image")
    with pytest.raises(ValueError, match=r"a\.tif cannot be read"):
        mm.run_study(pd.DataFrame({"file": [tmp_path / "a.tif"], "dose": [1]}))


def test_the_command_prints_the_table(study, table, capsys):
    assert main(["study", str(table), "--max-size", "16"]) == 0
    printed = capsys.readouterr().out.split("\n\n")[0].removeprefix("Images\n")
    images = pd.read_csv(io.StringIO(printed), sep=r"\s+")
    assert_allclose(images.physical_mean, rows(study.images).physical_mean, rtol=1e-3)
    assert main(["study", str(table), "--spectrum", "nonsense"]) == 2
    assert "nonsense" in capsys.readouterr().err


def test_one_pair_of_spectrum_and_arguments_and_a_depth_of_ones_own(tmp_path):
    table = listed(tmp_path, [Picture(np.stack([square(3)] * 5), "QYX", "", {})], [1])
    study = mm.run_study(table, spectra=("pattern", {"element": "square"}), pixel_size=(2, 1, 1))
    ((spectrum,),) = study.spectra.values()
    assert (spectrum.settings["element"], spectrum.settings["spacing"]) == ("cube", [2, 1, 1])
    with pytest.raises(TypeError, match="Each of spectra must be a name"):
        mm.run_study(table, spectra=[mm.area_spectrum])


def test_the_names_of_the_saved_files_and_of_their_columns_stay(study, tmp_path):
    paths = study.save(tmp_path)
    found = {path.name: set(pd.read_csv(path)) for path in paths if path.suffix == ".csv"}
    parameters = "physical_mean physical_median max_size average_size std roughness "
    parameters += "normalized_roughness shapiness skewness kurtosis energy remainder_share"
    promised = {
        "study-images.csv": f"file condition spectrum unit {parameters}",
        "study-pooled.csv": f"condition spectrum unit {parameters}",
        "study-summary.csv": "spectrum parameter condition n mean sd median pooled",
        "study-correlations.csv": "spectrum parameter r n r_pooled n_pooled",
        "study-between-spectra.csv": "spectrum other parameter r n r_pooled n_pooled",
        "study-spectra.csv": "file condition spectrum bin polarity size unit value fraction "
        f"cumulative curve remainder {parameters}",
    }
    assert found == {name: set(columns.split()) for name, columns in promised.items()}
    others = {path.name for path in paths} - set(promised)
    assert others == {"study-plot.png", "study-plot.pdf", "study-settings.json"}
