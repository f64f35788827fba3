"""The one way that kernels are compiled, and their cache on disk."""

import functools
import hashlib
import inspect
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile on first use, without the GIL, and keep the result on disk.

    Kernels never use Numba's own parallel loops. Under its workqueue layer those abort the process
    when two threads enter them, and napari runs one of its own to color labels.
    """

    def decorate(source: Callable[..., Any]) -> Any:
        compiled = numba.njit(nogil=True, **options)(source)
        # Numba raises this if no folder can be written to, as in a cluster's read-only container.
        with suppress(RuntimeError, OSError):
            compiled._cache = _SharedCache(source)
        return compiled

    return decorate if function is None else decorate(function)


class _SharedCache(FunctionCache):
    """A kernel's cache, which any number of processes may fill at once."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        own = self._impl.locator.get_source_stamp()
        stamp = numba.__version__, own, *_imported_sources(function.__module__)
        self._cache_file = _Entries(Path(self.cache_path), self._impl.filename_base, stamp)


@functools.cache
def _imported_sources(module: str) -> tuple[str, ...]:
    """Digests of the sibling modules whose code a module's kernels may have compiled in.

    Numba notices edits only in a kernel's own file.
    """
    package = module.rpartition(".")[0]
    origins = {getattr(value, "__module__", "") for value in vars(sys.modules[module]).values()}
    digests: list[str] = []
    for name in sorted(origins - {module, __name__, "", None}):
        if name.startswith(f"{package}."):
            source = Path(inspect.getfile(sys.modules[name])).read_bytes()
            digests += hashlib.sha256(source).hexdigest(), *_imported_sources(name)
    return tuple(digests)


class _Entries:
    """One self-contained file for each signature, named after it and replaced in one step.

    Numba numbers its files and lists them in an index. Two processes can take the same number, and
    the index then hands out the machine code of one dtype for another. With no index there is
    nothing to lock, which suits the network drives of clusters and workers that get killed.
    """

    def __init__(self, folder: Path, name: str, stamp: Any) -> None:
        self._folder, self._name, self._stamp = folder, name, stamp

    def load(self, key: Any) -> Any:
        # Whatever is missing, damaged or out of date is compiled again.
        with suppress(Exception), self._path(key).open("rb") as file:
            if pickle.load(file) == self._stamp and pickle.load(file) == key:
                return pickle.load(file)
        return None

    def save(self, key: Any, code: Any) -> None:
        draft = self._folder / f"{uuid.uuid4().hex}.tmp"
        # A full disk costs the next start some time, and must not stop this one.
        with suppress(OSError):
            try:
                draft.write_bytes(dumps(self._stamp) + dumps(key) + dumps(code))
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.nbc"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{digest}.nbc"
