import numpy as np
import pytest
from numpy.testing import assert_array_equal

import napari_morphology as mm


def test_blackening():
    image = np.array([[[30, 40, 90, 255], [79, 0, 41, 9], [80, 40, 90, 255]]], np.uint8)
    result = mm.blacken_background(image, (30, 40, 90), 50, channel_axis=-1, alpha=True)
    assert result.tolist() == [[[0, 0, 0, 255], [0, 0, 0, 9], [80, 40, 90, 255]]]
    picked = mm.blacken_background(image, image[0, 0], channel_axis=-1, alpha=True)
    assert_array_equal(picked, result)
    gray = np.array([[1, np.nan, np.inf, 7]], ">f2")
    assert_array_equal(mm.blacken_background(gray, 2, 3), [[0, np.nan, np.inf, 7]])
    with pytest.raises(ValueError, match="color has 2 channels"):
        mm.blacken_background(gray, (1, 2))
