"""The pattern spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.element import ElementLike
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.granulometry.families import (
    Description,
    ElementFamily,
    Meshes,
    described,
    meshes_of,
    resolve_family,
    sieve_reach,
)
from napari_morphology.granulometry.ground import Ground, heights
from napari_morphology.granulometry.measure import (
    MaxSize,
    Polarity,
    SpectrumOptions,
    measure_spectrum,
)
from napari_morphology.granulometry.method import Curve, Method
from napari_morphology.granulometry.sieve import sieve_curve, sieved_at
from napari_morphology.granulometry.spectrum import Spectrum

FrameBorder = Annotated[Literal["ignore", "floor"], Setting(advanced=True)]


@dataclass(frozen=True)
class ByOpenings(Method):
    kind = "pattern"

    element: Description
    border: str

    @classmethod
    def of(
        cls,
        image: Any,
        element: str | ElementLike,
        max_size: int | None,
        border: str,
        options: Mapping[str, Any],
    ) -> Self:
        """The method that an operation's arguments describe."""
        space, _ = resolve_family(image, element, options)  # type: ignore[arg-type]
        return cls(space, max_size, described(element), border)

    @cached_property
    def meshes(self) -> Meshes:
        return meshes_of(self.element, self.space.spacing)

    @property
    def framed(self) -> bool:
        return self.border == "floor"

    def sizes(self, indices: NDArray) -> NDArray:
        return np.array([self.meshes.width(size) for size in indices.tolist()])

    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        return sieve_curve(frame, self.meshes, ground, self.max_size)

    def remains(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        return heights(self.sieved(frame, ground, size), ground)

    def sieved(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        """The frame at one size."""
        return sieved_at(size, frame, self.meshes, ground, self.max_size)


@operation(
    "Pattern spectrum",
    Family.GRANULOMETRY,
    reach=sieve_reach,
    gives=Kind.SPECTRUM,
    keywords=[
        "size distribution",
        "granulometry",
        "how big",
        "sieve",
        "grain size",
        "width",
        "measure",
        "calibrate",
    ],
)
def pattern_spectrum(
    image: Image,
    element: ElementFamily = "disk",
    max_size: MaxSize = None,
    polarity: Polarity = "bright",
    *,
    border: FrameBorder = "ignore",
    **options: Unpack[SpectrumOptions],
) -> Spectrum:
    """Measure how wide the structures in an image are, without segmenting them.

    Bin n holds the gray value that survives the opening of size n and not that of size n + 1:
    `PS(n) = ♯[f ∘ nB − f ∘ (n + 1)B]` (Ledda §4.1). Closings fill the bins −1, −2, …. The frames
    and channels of a stack are added up, and kept apart in `.frames`. With an ordering, its value
    map is measured instead, which gives Ledda's color and majority spectra (§4.2.1).

    Digital disks are not unions of smaller ones, so each size keeps whatever a larger one up to
    `max_size + 1` keeps. No bin is negative, and bins depend slightly on `max_size`.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape of the sieve's holes: "disk", "square" or "octagon" (2D), "ball" or "cube" (3D),
        or "diamond". Size n has a radius of n times the smallest pixel size. An element B is
        sieved by its multiples nB, whose size is their longest side.
    max_size : int, optional
        The last bin, as a radius in pixels. What is larger goes into the remainder. Without it,
        sieving goes on until the image is flat.
    polarity : {"bright", "dark", "both"}
        Whether to measure bright structures on a darker background, dark ones, or both.
    border : {"ignore", "floor"}
        With "ignore", an object cut by the frame may go on outside, and can read up to twice its
        visible width. With "floor", it ends at the frame.

    Returns
    -------
    Spectrum
        Its sizes are the widths of the elements.
    """
    array = as_array(image)
    method = ByOpenings.of(array, element, max_size, border, options)
    return measure_spectrum(array, method, polarity, options)
