import numpy as np
import pandas as pd
import pytest
import tifffile

import napari_morphology as mm
from napari_morphology.cli import main


@pytest.fixture(autouse=True)
def _no_display(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")


def test_without_a_display_it_writes_files_and_replaces_none(tmp_path, capsys):
    assert main(["demo"]) == 0
    image = np.pad(mm.disk(4).mask, 9).astype(np.uint8)
    tifffile.imwrite("a.tif", image, imagej=True, resolution=(2, 2), metadata={"unit": "um"})
    assert main(["demo", "a.tif"]) == 0
    printed = capsys.readouterr().out
    assert "4.5 µm" in printed
    for folder, name in ("morphology-demo", "gravel"), ("morphology-demo-2", "a"):
        assert str(tmp_path / folder / "spectrum.png") in printed
        assert (tmp_path / folder / "spectrum.png").stat().st_size > 0
        assert set(pd.read_csv(f"{folder}/spectrum.csv")["name"]) == {name}


@pytest.mark.parametrize("name", ["missing.tif", "broken.tif", "broken.png"])
def test_a_bad_file_is_named(name, tmp_path, capsys):
    for broken in "broken.tif", "broken.png":
        (tmp_path / broken).write_text("no image")
    assert main(["demo", name]) == 2
    assert name in capsys.readouterr().err
