"""Sample images that need no download: scikit-image's own, and generated ones."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from napari_morphology.workflow.pictures import Picture

GRAIN_DIAMETERS = (2.0, 4.0, 6.0)
_GRAIN_COUNTS = (160, 24, 7)
_GRAIN_SPACING = (0.5, 0.2, 0.2)
_GRAIN_SHAPE = (40, 160, 160)


def grain_labels() -> NDArray:
    """Separate spheres of the `GRAIN_DIAMETERS`, about an equal volume of each, numbered."""
    rng = np.random.default_rng(0)
    spacing, shape = np.array(_GRAIN_SPACING), np.array(_GRAIN_SHAPE)
    labels = np.zeros(_GRAIN_SHAPE, np.uint16)
    radii = np.repeat(GRAIN_DIAMETERS, _GRAIN_COUNTS)[::-1] / 2
    centers = np.empty((len(radii), 3))
    for index, radius in enumerate(radii):
        half = np.ceil(radius / spacing).astype(int)
        while True:
            voxel = rng.integers(half + 1, shape - half - 1)
            gaps = np.linalg.norm(centers[:index] - voxel * spacing, axis=1) - radii[:index]
            if (gaps > radius + 0.6).all():
                break
        centers[index] = voxel * spacing
        offsets = np.ix_(*(np.arange(-h, h + 1) * s for h, s in zip(half, spacing, strict=True)))
        around = tuple(slice(v - h, v + h + 1) for v, h in zip(voxel, half, strict=True))
        labels[around][sum(offset**2 for offset in offsets) <= radius**2 + 1e-9] = index + 1
    return labels


def _grain_picture(data: NDArray, name: str) -> Picture:
    return Picture(data, "ZYX", name, dict(zip("ZYX", _GRAIN_SPACING, strict=True)), "µm")


def _grains() -> Picture:
    noise = np.random.default_rng(1).normal(0, 8, _GRAIN_SHAPE)
    data = 400 + 3000 * (grain_labels() > 0) + noise
    return _grain_picture(data.astype(np.uint16), "grains")


def _bundled(name: str, pixel_size: float | None = None) -> Picture:
    import skimage.data

    data = getattr(skimage.data, name)()
    sizes = {} if pixel_size is None else dict.fromkeys("YX", pixel_size)
    # The horse comes black on white, and objects are true here.
    return Picture(
        ~data if name == "horse" else data, "YXS"[: data.ndim], name, sizes, "µm" if sizes else None
    )


# For each key: its title under File > Open Sample, its layer type, and its maker.
SAMPLES: dict[str, tuple[str, str, Callable[[], Picture]]] = {
    "gravel": ("Gravel", "image", lambda: _bundled("gravel")),
    "coins": ("Coins", "image", lambda: _bundled("coins")),
    "cell": ("Cell (calibrated)", "image", lambda: _bundled("cell", 0.107)),
    "horse": ("Horse (mask)", "image", lambda: _bundled("horse")),
    "tissue": ("Stained tissue (color)", "image", lambda: _bundled("immunohistochemistry")),
    "grains": ("Grains of 2, 4 and 6 µm (3D, calibrated)", "image", _grains),
    "grain_labels": (
        "Grains of 2, 4 and 6 µm (3D labels)",
        "labels",
        lambda: _grain_picture(grain_labels(), "grain labels"),
    ),
}
