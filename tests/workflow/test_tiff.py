from dataclasses import replace

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

from napari_morphology.workflow.pictures import Picture, read_picture
from napari_morphology.workflow.tiff import write_tiff


def noise(*shape):
    return np.random.default_rng(0).integers(0, 255, shape, np.uint8)


@pytest.mark.parametrize("dtype", ["?", "u1", ">u2", "i2", "i8", "f2", "f4", "f8"])
@pytest.mark.parametrize("axes", ["YX", "YXS", "ZYX", "TZCYX", "CZYX", "QZYX", "ZYXS"])
def test_a_written_tiff_keeps_values_axes_and_calibration(axes, dtype, tiff):
    data = noise(*[{"Y": 5, "X": 4, "S": 3}.get(letter, 3) for letter in axes]).astype(dtype)
    sizes = {
        letter: size for letter, size in {"Z": 700, "Y": 94.1, "X": 30}.items() if letter in axes
    }
    for known in sizes, {"Y": 2, "X": 3}, {}:
        picture = read_picture(tiff(data, axes, "nm" if known else None, **known))
        assert_array_equal(picture.data, data)
        assert (picture.axes, picture.unit) == (axes, "nm" if known else None)
        assert picture.pixel_sizes == pytest.approx(known)


def test_imagej_reads_the_usual_result(tiff):
    with tifffile.TiffFile(tiff(noise(2, 5, 5), "ZYX", "µm", Z=2, Y=0.5, X=0.5)) as file:
        assert (file.imagej_metadata["unit"], file.imagej_metadata["spacing"]) == ("micron", 2)


@pytest.mark.parametrize("dtype", ["u2", "i4", "i8"])
@pytest.mark.parametrize("names", [("DAPI", 'α-tubulin <&> "µ"'), ("", "b"), ()])
def test_time_interval_and_channel_names_are_kept_in_each_format(dtype, names, tmp_path):
    sizes = {"Z": 2.0, "Y": 0.5, "X": 0.5}
    picture = Picture(noise(3, 2, 2, 5, 6).astype(dtype), "TZCYX", "a", sizes, "µm", 1.5, names)
    write_tiff(picture, tmp_path / "a.tif")
    assert replace(read_picture(tmp_path / "a.tif"), data=None) == replace(picture, data=None)
