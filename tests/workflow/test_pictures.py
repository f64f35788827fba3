import struct
import zlib

import imageio.v3 as iio
import numpy as np
import PIL.Image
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


@pytest.mark.parametrize(
    ("format", "metadata", "interval"),
    [
        ("imagej", {"finterval": 2, "tunit": "min", "Labels": list("abcdefghij")}, 120),
        ("imagej", {"finterval": 2, "tunit": "frames"}, None),
        ("ome", {"TimeIncrement": 250, "TimeIncrementUnit": "ms"}, 0.25),
    ],
)
def test_intervals_are_seconds_and_plane_labels_name_no_channels(
    format, metadata, interval, tmp_path
):
    data, metadata = np.zeros((5, 2, 6, 7), np.uint8), {"axes": "TCYX", **metadata}
    tifffile.imwrite(tmp_path / "a.tif", data, metadata=metadata, **{format: True})
    picture = read_picture(tmp_path / "a.tif")
    assert (picture.interval, picture.channel_names) == (interval, ())


def test_further_series_are_pointed_out_and_thumbnails_are_not(tmp_path):
    for image in STACK[0], STACK[0, :2]:
        tifffile.imwrite(tmp_path / "a.tif", image, append=True)
    assert read_picture(tmp_path / "a.tif").notes == ()
    tifffile.imwrite(tmp_path / "a.tif", STACK[0], append=True)
    assert "holds 2 separate images" in read_picture(tmp_path / "a.tif").notes[0]


def test_inks_become_colors(tmp_path):
    PIL.Image.new("CMYK", (8, 8), (0, 255, 255, 0)).save(tmp_path / "red.jpg")
    assert read_picture(tmp_path / "red.jpg").data[0, 0].tolist() == [255, 0, 0]


def test_a_png_never_loses_bits(tmp_path):
    iio.imwrite(tmp_path / "gray.png", np.array([[1, 2, 4095]], np.uint16))
    content = (tmp_path / "gray.png").read_bytes()
    assert read_picture(tmp_path / "gray.png").data.tolist() == [[1, 2, 4095]]
    # The same bytes as one RGB pixel, which Pillow cannot write.
    header = b"IHDR" + struct.pack(">IIBBBBB", 1, 1, 16, 2, 0, 0, 0)
    checksum = struct.pack(">I", zlib.crc32(header))
    (tmp_path / "color.png").write_bytes(content[:12] + header + checksum + content[33:])
    with pytest.raises(ValueError, match="16 bits would lose 8"):
        read_picture(tmp_path / "color.png")
