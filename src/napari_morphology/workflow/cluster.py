"""Spread a batch over a `dask.distributed` cluster."""

import sys
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from napari_morphology.core.checks import describe
from napari_morphology.core.threads import single_threaded
from napari_morphology.workflow.ome_zarr import is_zarr, read_ome_zarr, require_big

_CONNECT_SECONDS = 15
# An image with more pixels than this is shared out by tiles, and not given to one worker.
LARGE_IMAGE = 2**26


@contextmanager
def connected(scheduler: str | None) -> Iterator[Any]:
    """A client of the scheduler at an address; without one, the user's own client or None."""
    if scheduler is None:
        yield _own_client()
        return
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise TypeError(
            f'scheduler must be an address, "tcp://HOST:PORT", not {describe(scheduler)}.'
        )
    try:
        client = require_big("distributed").Client(scheduler, timeout=_CONNECT_SECONDS)
    except OSError as error:
        raise ConnectionError(f"No dask scheduler answers at {scheduler}.") from error
    with client:
        yield client


def _own_client() -> Any:
    if "distributed" not in sys.modules:
        return None
    from napari_morphology.chunked.scheduling import current_client

    return current_client()


def is_large(path: Path) -> bool:
    try:
        return is_zarr(path) and read_ome_zarr(path).data.size > LARGE_IMAGE
    except ValueError:
        return False  # Its job says what is wrong with it.


def spread(
    client: Any, function: Callable[[Any], Any], jobs: Sequence[Any]
) -> Iterator[tuple[int, Any]]:
    """Yield each job's index with its result as it finishes, or with the error that lost it."""
    from napari_morphology.chunked.scheduling import as_they_finish

    name = f"file-{uuid.uuid4().hex}"
    futures = [
        client.submit(_on_one_thread, function, job, key=f"{name}-{index}")
        for index, job in enumerate(jobs)
    ]
    for index, future in as_they_finish(client, futures):
        yield index, future.exception() or future.result()


def _on_one_thread(function: Callable[[Any], Any], job: Any) -> Any:
    with single_threaded():
        return function(job)
