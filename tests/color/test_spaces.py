import colorsys
from typing import get_args

import numpy as np
import pytest
from skimage import color

import napari_morphology as mm
from napari_morphology.color.spaces import SpaceName
from tests.strategies import DTYPES, random_image


@pytest.fixture
def image(rng):
    image = rng.integers(0, 256, (8, 8, 3), np.uint8)
    image[0, :4] = (0, 0, 0), (255, 255, 255), (90, 90, 90), (255, 0, 0)
    return image


@pytest.mark.parametrize("space", get_args(SpaceName))
def test_there_and_back(image, space):
    there = mm.convert_color(image, "rgb", space)
    assert mm.convert_color(there, space, "rgb") == pytest.approx(image / 255, abs=1e-4)
    assert mm.convert_color(there, space, "lab") == pytest.approx(color.rgb2lab(image), abs=1e-2)


@pytest.mark.parametrize("space", ["xyz", "lab", "luv", "yuv", "yiq", "ycbcr"])
def test_agrees_with_scikit_image(image, space):
    expected = getattr(color, f"rgb2{space}")(image)
    assert mm.convert_color(image, "rgb", space) == pytest.approx(expected, abs=1e-9)


def test_agrees_with_colorsys(image):
    colors = image.reshape(-1, 3) / 255
    hsv = np.array([colorsys.rgb_to_hsv(*rgb) for rgb in colors]) * (360, 1, 1)
    hls = np.array([colorsys.rgb_to_hls(*rgb) for rgb in colors]) * (360, 1, 1)
    assert mm.convert_color(colors, "rgb", "hsv") == pytest.approx(hsv)
    assert mm.convert_color(colors, "rgb", "hsl") == pytest.approx(hls[:, [0, 2, 1]])


@pytest.mark.parametrize(
    ("rgb", "space", "expected"),
    [
        ((0.683, 0.1608, 0.1922), "hsi", (356.99, 0.534, 0.3453)),
        ((0.5, 0.25, 0), "cmy", (0.5, 0.75, 1)),
        ((0.5, 0.25, 0), "cmyk", (0, 0.5, 1, 0.5)),
        ((0.5, 0.25, 0), "hsl-cone", (30, 0.5, 0.25)),
        ((1.0, 0, 0), "xyy", (0.64, 0.33, 0.2127)),
        ((1.0, 0, 0), "lch-ab", (53.24, 104.55, 40)),
        ((1.0, 0, 0), "lch-uv", (53.24, 179.04, 12.17)),
    ],
)
def test_worked_values(rgb, space, expected):
    assert mm.convert_color(rgb, "rgb", space) == pytest.approx(expected, rel=1e-3)


def test_twelve_bits_alpha_and_missing_pixels(image):
    planes = np.moveaxis(np.dstack([image.astype("u2") * 16, np.full((8, 8), 65535)]), -1, 0)
    result = mm.convert_color(planes.astype(">u2"), "rgb", "hsv", channel_axis=0)
    assert result[2] == pytest.approx(image.max(axis=-1) / 4095 * 16)
    assert (result[3] == 1).all()
    floats = np.array([[np.nan, 0, 0], [np.inf, 0, 0], [0, 0, 0]], np.float16)
    assert np.isnan(mm.convert_color(floats, "rgb", "lab")).sum(axis=1).tolist() == [3, 3, 0]
    assert mm.convert_color(image[:0], "rgb", "cmyk").shape == (0, 8, 4)
    with pytest.raises(ValueError, match="3 channels"):
        mm.convert_color(image[..., 0], "rgb", "lab")


def test_gamma(rng):
    image = np.array([[0, 1024, 4095]], np.uint16)
    assert mm.adjust_gamma(image, 2).tolist() == [[0, 256, 4095]]
    assert mm.adjust_gamma([[-0.25, 0.25]], 2, inverse=True).tolist() == [[-0.5, 0.5]]
    for dtype in DTYPES:
        ascending = np.sort(random_image(rng, 50, dtype))
        result = mm.adjust_gamma(ascending, 0.5)
        assert result.dtype == dtype
        assert (result[1:] >= result[:-1]).all()


@pytest.mark.filterwarnings("error")
def test_colors_outside_every_gamut_come_back_without_a_warning():
    lab = np.array([[10.0, 0, 120], [50, -128, 127]])
    xyz = mm.convert_color(lab, "lab", "xyz")
    assert mm.convert_color(xyz, "xyz", "lab") == pytest.approx(lab)
    rgb = mm.convert_color(lab, "lab", "rgb")
    assert ((rgb >= 0) & (rgb <= 1)).all()
