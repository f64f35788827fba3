import imageio.v3 as iio
import numpy as np
import pytest
import tifffile

from napari_morphology.workflow.pictures import read_picture

STACK = np.zeros((5, 6, 7), np.uint16)


@pytest.mark.parametrize(
    ("keywords", "sizes"),
    [
        (
            {
                "imagej": True,
                "resolution": (4, 2),
                "metadata": {"axes": "ZYX", "unit": "micron", "spacing": 3},
            },
            {"Z": 3, "Y": 0.5, "X": 0.25},
        ),
        (
            {
                "ome": True,
                "metadata": {
                    "axes": "ZYX",
                    "PhysicalSizeX": 0.25,
                    "PhysicalSizeY": 0.5,
                    "PhysicalSizeZ": 300,
                    "PhysicalSizeZUnit": "nm",
                },
            },
            {"Z": 0.3, "Y": 0.5, "X": 0.25},
        ),
        ({"resolution": (20000, 20000), "resolutionunit": "centimeter"}, {"Y": 0.5, "X": 0.5}),
        ({"resolution": (72, 72), "resolutionunit": "inch"}, {}),
        ({"resolution": (28.35, 28.35), "resolutionunit": "centimeter"}, {}),
    ],
)
def test_calibration(keywords, sizes, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", STACK, **keywords)
    picture = read_picture(tmp_path / "a.tif")
    assert picture.pixel_sizes == pytest.approx(sizes)
    assert picture.unit == ("µm" if sizes else None)


def test_color_comes_last(tmp_path):
    planes = np.zeros((3, 6, 7), np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", planes, photometric="rgb", planarconfig="separate")
    iio.imwrite(tmp_path / "a.png", np.moveaxis(planes, 0, -1))
    for name in "a.tif", "a.png":
        picture = read_picture(tmp_path / name)
        assert (picture.axes, picture.data.shape) == ("YXS", (6, 7, 3))


@pytest.mark.parametrize("format", ["imagej", "ome"])
def test_half_a_stack_is_not_taken_for_one_plane(format, tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(
        path, np.ones((6, 40, 40), np.uint8), metadata={"axes": "ZYX"}, **{format: True}
    )
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(ValueError, match=r"a\.tif cannot be read as an image: it is cut off"):
        read_picture(path)
