"""From a study's picture to its spectra."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_morphology.color.driver import is_ordered
from napari_morphology.core.catalog import Operation, all_operations
from napari_morphology.core.checks import describe, one_of, whole_number
from napari_morphology.core.parameters import Kind
from napari_morphology.core.signature import REQUIRED
from napari_morphology.granulometry.spectrum import Spectrum
from napari_morphology.preprocessing.blackening import blacken_background
from napari_morphology.preprocessing.gray import to_gray
from napari_morphology.preprocessing.histogram import equalize_histogram, threshold
from napari_morphology.workflow.arguments import FROM_THE_IMAGE
from napari_morphology.workflow.pictures import Picture

SpectrumRequest = str | tuple[str, Mapping[str, Any]]

GRAY_METHODS = ("auto", "luminance", "mean", "maximum", "red", "green", "blue")
_IN_3D = {"disk": "ball", "square": "cube"}
_FROM_THE_FILE = (*FROM_THE_IMAGE, "progress")


def spectrum_operations() -> dict[str, Operation]:
    """The catalog's spectra that need nothing but an image, by their short names."""
    found = {
        op.name.removesuffix("_spectrum"): op
        for op in all_operations()
        if op.gives is Kind.SPECTRUM
        and all(p is op.source or p.default is not REQUIRED for p in op.parameters.values())
    }
    return {"pattern": found.pop("pattern"), **found}


def as_requests(spectra: Any) -> list[SpectrumRequest]:
    """One request or several, as a list."""

    def is_request(value: Any) -> bool:
        is_pair = isinstance(value, list | tuple) and len(value) == 2
        return isinstance(value, str) or (is_pair and isinstance(value[1], Mapping))

    several = isinstance(spectra, Iterable) and not is_request(spectra)
    requests = list(spectra) if several else [spectra]
    for request in requests:
        if not is_request(request):
            raise TypeError(
                'Each of spectra must be a name such as "area", or a pair such as '
                f'("pattern", {{"element": "square"}}), not {describe(request)}.'
            )
    return requests


@dataclass(frozen=True)
class Preparation:
    """What is done to each picture, in the order of Ledda §5.2.4."""

    background: float | Sequence[float] | None
    tolerance: float
    gray: str
    channel: int | None
    equalize: bool
    otsu: bool
    labels: bool
    planes: bool

    def __post_init__(self) -> None:
        if str(self.gray).isdigit():
            raise ValueError(f"gray names a method, such as mean; give {self.gray} as channel.")
        one_of("gray", self.gray, GRAY_METHODS)
        if self.channel is not None:
            whole_number("channel", self.channel, 0)
            if self.gray != "auto":
                raise ValueError("Give either gray or channel: one channel is gray already.")
        if self.labels and (self.background is not None or self.equalize or self.otsu):
            raise ValueError("labels are a mask already; leave out background, equalize and otsu.")

    def space_letters(self, picture: Picture) -> str:
        return "YX" if self.planes else picture.space_letters

    def blackened(self, picture: Picture) -> Picture:
        """With all of its channels, but without opacity."""
        data = picture.data[..., :3] if picture.axes.endswith("S") else picture.data
        # One value is a gray level, which has a meaning only after the conversion.
        if np.size(self.background) > 1:  # type: ignore[arg-type]
            data = self._blacken(data, _layout(picture, "YX"))
        return replace(picture, data=data)

    def in_gray(self, picture: Picture) -> Picture:
        """The blackened picture in gray, equalized and thresholded as asked."""
        data, letters = picture.data, picture.axes
        for letter in "SC":
            if letter in letters:
                data = self._one_channel(data, letters.index(letter), letter)
                letters = letters.replace(letter, "", 1)
        if letters == picture.axes and self.channel:
            raise ValueError(f"It has one channel, so it has no channel {self.channel}.")
        if self.labels:
            data = data > 0
        axes = [letters.index(letter) for letter in self.space_letters(picture)]
        if self.background is not None and np.size(self.background) == 1:
            data = self._blacken(data, {"axes": axes})
        if self.equalize:
            # One white level for all pictures gives them equal weight when they are pooled.
            white = min(np.iinfo(data.dtype).max, 65535) if data.dtype.kind in "iu" else 1
            data = equalize_histogram(data, max_value=white, axes=axes)
        if self.otsu:
            data = threshold(data, axes=axes)
        return replace(picture, data=data, axes=letters)

    def _blacken(self, data: NDArray, layout: Mapping[str, Any]) -> NDArray:
        assert self.background is not None
        return blacken_background(data, self.background, self.tolerance, **layout)

    def _one_channel(self, data: NDArray, axis: int, letter: str) -> NDArray:
        if self.channel is not None:
            index = whole_number(
                "The channel, counted from 0,", self.channel, 0, data.shape[axis] - 1
            )
            return data.take(index, axis)
        automatic = "luminance" if letter == "S" else "mean"
        method: Any = automatic if self.gray == "auto" else self.gray
        return to_gray(data, method, channel_axis=axis)


@dataclass(frozen=True)
class Measure:
    """One kind of spectrum with its arguments. `label` tells it from the study's others."""

    label: str
    operation: Operation
    arguments: Mapping[str, Any]

    @classmethod
    def of(cls, request: SpectrumRequest, max_size: int | None, polarity: str) -> "Measure":
        name, own = (request, {}) if isinstance(request, str) else request
        known = spectrum_operations()
        name = str(name).lower().removesuffix("_spectrum")
        one_of("spectra", name, tuple(known))
        takes = known[name].parameters
        settable = [key for key, p in takes.items() if key not in _FROM_THE_FILE and not p.takes]
        for key in own:
            one_of(f"A setting of the {name} spectrum", key, settable)
        # As in the widgets: sieved to the end, a gray image's spectrum describes its background.
        arguments = {
            key: takes[key].setting.initial
            for key in settable
            if takes[key].setting.initial is not None and not callable(takes[key].setting.initial)
        }
        if (
            max_size is not None
            and "max_size" in takes
            and takes["max_size"].setting.unit == "bins"
        ):
            arguments["max_size"] = max_size
        if "polarity" in takes:
            arguments["polarity"] = polarity
        arguments = {key: takes[key].check(value) for key, value in {**arguments, **own}.items()}
        details = ", ".join(f"{key}={value}" for key, value in own.items())
        return cls(f"{name} ({details})" if own else name, known[name], arguments)

    @property
    def in_color(self) -> bool:
        return is_ordered(self.arguments)

    def take(self, picture: Picture, letters: str) -> Spectrum:
        """The spectrum of a prepared picture, in 3D if the letters and the method allow it."""
        arguments = dict(self.arguments)
        if self.operation.ndim == 2:
            letters = "YX"
        if "element" in self.operation.parameters:
            element = arguments.get("element", self.operation.parameters["element"].default)
            if isinstance(element, str) and len(letters) == 3:
                arguments["element"] = _IN_3D.get(element, element)
        if picture.pixel_sizes:
            arguments["spacing"] = [picture.pixel_sizes[letter] for letter in letters]
            arguments["unit"] = picture.unit
        return self.operation.function(picture.data, **arguments, **_layout(picture, letters))


def _layout(picture: Picture, letters: str) -> dict[str, Any]:
    channels = [picture.axes.index(letter) for letter in "SC" if letter in picture.axes]
    return {
        "axes": [picture.axes.index(letter) for letter in letters],
        "channel_axis": channels[0] if channels else None,
    }
