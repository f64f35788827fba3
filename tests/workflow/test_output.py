import pandas as pd
import pytest

import napari_morphology as mm
from napari_morphology.workflow.output import atomic_folder, atomic_path, export_spectra, write_csv

SPECTRUM = mm.Spectrum(bins=[0, 1], sizes=[0.5, 1.5], values=[1, 3], unit="µm", name="=cells")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "result.csv"
    target.write_text("old")
    with pytest.raises(OSError, match="disk full"), atomic_path(target) as partial:
        partial.write_text("half")
        raise OSError("disk full")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_text_never_becomes_a_formula(tmp_path):
    table = pd.DataFrame({"=a": ["=1+1", " @x", "plain"], "b": [-1, 2, 3]})
    write_csv(table, tmp_path / "t.csv")
    read = pd.read_csv(tmp_path / "t.csv")
    assert read.to_dict("list") == {"'=a": ["'=1+1", "' @x", "plain"], "b": [-1, 2, 3]}
    assert table.iloc[0, 0] == "=1+1"


def test_csv_export(tmp_path):
    export_spectra([SPECTRUM], tmp_path / "s.csv")
    table = pd.read_csv(tmp_path / "s.csv")
    assert table[["name", "size", "unit", "value", "physical_mean"]].values.tolist() == [
        ["'=cells", 0.5, "µm", 1, 1.25],
        ["'=cells", 1.5, "µm", 3, 1.25],
    ]


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.PDF", b"%PDF")]
)
def test_figure_export(name, start, tmp_path):
    export_spectra([SPECTRUM], tmp_path / name, log=True)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_folder_that_cannot_be_replaced_stays(tmp_path):
    (tmp_path / "old").mkdir()
    with pytest.raises(FileNotFoundError), atomic_folder(tmp_path / "old"):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
