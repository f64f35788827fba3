"""How a result was made."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

# Where a layer keeps its `Step`, in its metadata.
HISTORY_KEY = "morphology"


@dataclass(frozen=True)
class Source:
    """An image that no operation of ours made."""

    name: str
    path: str | None = None


@dataclass(frozen=True)
class Step:
    """One call of an operation. An argument that was a layer is its own `Step` or `Source`."""

    operation: str
    arguments: Mapping[str, Any]
