"""Find the structures behind some bins of a spectrum."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import saturate
from napari_morphology.core.checks import require_memory
from napari_morphology.core.options import space_of
from napari_morphology.core.progress import steps
from napari_morphology.granulometry.area import ByArea
from napari_morphology.granulometry.erosion import ByErosions
from napari_morphology.granulometry.fourier import ByFrequency
from napari_morphology.granulometry.ground import Ground
from napari_morphology.granulometry.lengths import ByLines, ByOneLine, ByPaths
from napari_morphology.granulometry.method import Method
from napari_morphology.granulometry.pattern import ByOpenings
from napari_morphology.granulometry.reconstruction import ByReconstruction
from napari_morphology.granulometry.specimen import Index, Specimen
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.granulometry.statistics import mirrored

_METHODS: dict[str, type[Method]] = {
    "pattern": ByOpenings,
    "normalized": ByOpenings,
    "element-normalized": ByOpenings,
    "erosion": ByErosions,
    "reconstruction": ByReconstruction,
    "area": ByArea,
    "line": ByOneLine,
    "oriented": ByLines,
    "path": ByPaths,
    "fourier": ByFrequency,
}


def structures_in(
    bins: NDArray, spectrum: Spectrum, image: NDArray, options: Mapping[str, Any]
) -> NDArray:
    """What each pixel adds to a run of bins, as float32, with the channels added up.

    The spectrum was measured on the image with these options, which name the spatial axes. For a
    Fourier spectrum, the result is the signed image of those frequencies.
    """
    chosen = _METHODS[spectrum.kind]
    space = space_of(image, options)  # type: ignore[arg-type]
    method = chosen(space, **{name: spectrum.settings[name] for name in chosen.setting_names()})
    specimen = Specimen(image, space, options, method.framed)
    require_memory(8 * specimen.image.size, "Showing these sizes")
    out = np.zeros(specimen.image.shape, np.float32)

    def add(index: Index, frame: NDArray, ground: Ground) -> None:
        sizes = mirrored(bins[(bins < 0) == ground.dark])
        band = method.band(frame, ground, int(sizes.min()), int(sizes.max()) + 1)
        specimen.frames_of(out)[index] += saturate(band, np.float32)

    for dark in steps(set((bins < 0).tolist())):
        specimen.each(add, dark, extra_bytes=28)
    return out if space.channel_axis is None else out.sum(space.channel_axis)
