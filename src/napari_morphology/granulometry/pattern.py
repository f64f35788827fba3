"""The pattern spectrum."""

from typing import Annotated, Literal, Unpack

from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family, operation
from napari_morphology.core.element import as_element
from napari_morphology.core.parameters import Image, Kind, Setting
from napari_morphology.granulometry.families import ElementFamily, resolve_family, sieve_reach
from napari_morphology.granulometry.measure import (
    MaxSize,
    Polarity,
    SpectrumOptions,
    measure_spectrum,
)
from napari_morphology.granulometry.sieve import sieve_curve
from napari_morphology.granulometry.spectrum import Spectrum

FrameBorder = Annotated[Literal["ignore", "floor"], Setting(advanced=True)]


@operation(
    "Pattern spectrum",
    Family.GRANULOMETRY,
    reach=sieve_reach,
    gives=Kind.SPECTRUM,
    keywords=["size distribution", "granulometry", "how big", "sieve", "grain size", "width"],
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
    and channels of a stack are added up. With an ordering, its value map is measured instead, which
    gives Ledda's color and majority spectra (§4.2.1).

    Digital disks are not unions of smaller ones, so each size keeps whatever a larger one up to
    `max_size + 1` keeps. No bin is negative, and bins depend slightly on `max_size`.

    Parameters
    ----------
    image : array
        A mask or a gray image.
    element : str or Element
        The shape of the sieve's holes: "disk", "square" or "octagon" (2D), "ball" or "cube" (3D),
        or "diamond". Size n has a radius of n times the smallest pixel size. An element B is
        sieved by its multiples nB.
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
    space, meshes = resolve_family(array, element, options)

    described = element if isinstance(element, str) else as_element(element).offsets.tolist()
    return measure_spectrum(
        array,
        space,
        lambda frame, ground: sieve_curve(frame, meshes, ground, max_size),
        meshes.width,
        polarity=polarity,
        max_size=max_size,
        framed=border == "floor",
        options=options,
        kind="pattern",
        settings={"element": described, "border": border},
    )
