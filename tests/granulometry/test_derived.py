import numpy as np
from numpy.testing import assert_allclose

import napari_morphology as mm


def test_curve_and_normalizations():
    image = np.zeros((30, 40), np.uint8)
    image[1:4, 1:4] = image[1:4, 6:9] = image[10:15, 1:6] = image[10:25, 20:35] = 1
    curve = mm.granulometric_curve(image, "square", max_size=2)
    assert curve.values.tolist() == [268, 268, 250]
    assert_allclose(curve.fractions, curve.values / 268)
    dark = mm.granulometric_curve(1 - image, "square", max_size=2, polarity="dark")
    assert dark.values.tolist() == [250, 268, 268]
    shares = mm.normalized_spectrum(image, "square", max_size=2)
    assert_allclose(shares.values, [0, 18 / 268, 25 / 268])
    counted = mm.normalized_spectrum(np.stack([image, image]), "square", by="element")
    assert counted.frames[1].values.tolist() == [0, 2, 1, 0, 0, 0, 0, 1]
