"""What the driver needs to know of a granulometry."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from numpy.typing import NDArray

from napari_morphology.core.progress import portion
from napari_morphology.core.space import Space
from napari_morphology.granulometry.ground import Ground

# The volume that is left at sizes 0, 1, 2, …. The last one holds on.
Curve = Sequence[int | float] | NDArray


@dataclass(frozen=True)
class Method(ABC):
    """One way to sieve a frame, which comes with its missing pixels hidden.

    The fields after `space` are plain values. They become the spectrum's settings, from which the
    method can be made again.
    """

    kind: ClassVar[str]

    space: Space
    max_size: int | None

    @abstractmethod
    def curve(self, frame: NDArray, ground: Ground) -> Curve:
        """The volume beyond the floor at each size, up to `max_size + 1` at most."""

    @abstractmethod
    def remains(self, frame: NDArray, ground: Ground, size: int) -> NDArray:
        """The heights that are left at one size."""

    @abstractmethod
    def sizes(self, indices: NDArray) -> NDArray:
        """The physical sizes of the bins with these indices, from 0 up."""

    def band(self, frame: NDArray, ground: Ground, first: int, stop: int) -> NDArray:
        """What each pixel adds to the bins from `first` up to `stop`."""
        with portion(0, 0.5):
            finer = self.remains(frame, ground, first)
        with portion(0.5, 1):
            return finer - self.remains(frame, ground, stop)

    @property
    def framed(self) -> bool:
        return False

    @property
    def quantity(self) -> str:
        return "width"

    def unit(self, length_unit: str) -> str:
        return length_unit

    @classmethod
    def setting_names(cls) -> list[str]:
        return [field.name for field in fields(cls)[1:] if field.init]

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.setting_names()}
