import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_morphology as mm

# People have files like this one. Never change it; add one for each new version.
VERSION_1 = Path(__file__).parent / "files" / "version-1.spectrum.json"


def test_version_1_opens():
    spectrum = mm.load_spectrum(VERSION_1)
    assert (spectrum.name, spectrum.unit, spectrum.remainder) == ("two frames", "µm", 55)
    assert spectrum.values.tolist() == [4, 7, 2**53 + 1]
    assert spectrum.bright.sizes.tolist() == [0.5, 1.5]
    assert spectrum.dark.frames[1].curve.tolist() == [23]
    fresh = mm.pattern_spectrum(np.eye(5, dtype="u1"), "square", 1, "both", spacing=0.5, unit="µm")
    assert (spectrum + fresh).bright.values[0] == 12


@pytest.mark.parametrize(
    "measure",
    [
        lambda image: mm.pattern_spectrum(image, mm.box((1, 2)), 3, "both", channel_axis=-1),
        lambda image: mm.area_spectrum(image, channel_axis=-1, edges=np.array([1, 5, 9])),
        lambda image: mm.fourier_spectrum(image, channel_axis=-1, spacing=(0.1, 0.3), unit="nm"),
        lambda image: mm.line_spectrum(image, channel_axis=-1, ordering="luminance"),
        lambda image: mm.Spectrum(bins=[0], sizes=[1], values=[2**70], name='"\n\ud800'),
    ],
)
def test_a_spectrum_comes_back_as_it_was(measure, rng, tmp_path):
    spectrum = measure(rng.integers(0, 9, (8, 9, 3), np.uint8))
    mm.save_spectrum(spectrum, tmp_path / "s.json")
    loaded = mm.load_spectrum(tmp_path / "s.json")
    assert loaded.frame_table().equals(spectrum.frame_table())
    assert (loaded.name, loaded.kind) == (spectrum.name, spectrum.kind)
    assert_array_equal((loaded + spectrum).values, 2 * spectrum.values)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "Update"),
        ({"version": "1"}, "damaged"),
        ({"format": "recipe"}, "not a saved spectrum"),
        ({"values": [1, 2]}, "same length"),
        ({"values": [1, "2", 3]}, "values cannot be"),
        ({"values": [1, float("nan"), 3]}, "finite"),
        ({"bins": [1, 0, 2]}, "rising"),
        ({"unit": None}, "unit cannot be"),
        ({"frames": {}}, "lacks 'axes'"),
        ({"frames": 3}, "damaged"),
    ],
)
def test_a_bad_file_is_refused_by_name(change, message, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(VERSION_1.read_bytes()) | change))
    with pytest.raises(ValueError, match=f"bad.json.*{message}"):
        mm.load_spectrum(tmp_path / "bad.json")


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "short.json").write_bytes(VERSION_1.read_bytes()[:200])
    with pytest.raises(ValueError, match="cut short"):
        mm.load_spectrum(tmp_path / "short.json")
