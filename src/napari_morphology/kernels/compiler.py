"""The one way that kernels are compiled."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile on first use, without the GIL, and keep the result on disk.

    Kernels never use Numba's own parallel loops. Under its workqueue layer those abort the process
    when two threads enter them, and napari runs one of its own to color labels.
    """
    decorate = njit(nogil=True, cache=True, **options)
    return decorate if function is None else decorate(function)
