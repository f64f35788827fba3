import importlib.util
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest

SOURCE = """
from napari_morphology.kernels.compiler import kernel

@kernel
def first(values):
    return values[0] + {offset}
"""
ROWS = [np.array([7], dtype) for dtype in ("u1", "i4", "f8")]


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Each call gives the kernel as a new process sees it: with only the cache on disk."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    path = tmp_path / "sample_kernel.py"
    path.write_text(SOURCE.format(offset=1))

    def load():
        spec = importlib.util.spec_from_file_location("sample_kernel", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "sample_kernel", module)
        spec.loader.exec_module(module)
        return module.first

    return load


def test_writers_at_the_same_moment_keep_every_signature(fresh_kernel):
    compiled = fresh_kernel()
    compiled._cache.disable()
    assert [compiled(row) for row in ROWS] == [8, 8, 8]
    together = Barrier(len(ROWS))

    def save(cache, signature):
        together.wait()
        cache.save_overload(signature, compiled.overloads[signature])

    with ThreadPoolExecutor(len(ROWS)) as pool:
        list(pool.map(save, [fresh_kernel()._cache for _ in ROWS], compiled.signatures))
    reader = fresh_kernel()
    assert [reader(row) for row in ROWS] == [8, 8, 8]
    assert not reader.stats.cache_misses


def test_a_damaged_or_misplaced_entry_is_compiled_again(fresh_kernel, tmp_path):
    writer = fresh_kernel()
    for row in ROWS:
        writer(row)
    cut, replaced, intact = tmp_path.glob("__pycache__/*.nbc")
    cut.write_bytes(cut.read_bytes()[:-100])
    replaced.write_bytes(intact.read_bytes())
    reader = fresh_kernel()
    assert [reader(row) for row in ROWS] == [8, 8, 8]
    assert len(reader.stats.cache_misses) == 2


def test_an_edit_is_noticed(fresh_kernel, tmp_path):
    assert fresh_kernel()(ROWS[0]) == 8
    (tmp_path / "sample_kernel.py").write_text(SOURCE.format(offset=100))
    assert fresh_kernel()(ROWS[0]) == 107


def test_an_edit_in_an_imported_kernel_is_noticed(tmp_path):
    package = tmp_path / "sample"
    package.mkdir()
    (package / "outer.py").write_text(
        "from napari_morphology.kernels.compiler import kernel\n"
        "from sample.inner import first\n"
        "twice = kernel(lambda values: 2 * first(values))\n"
    )
    script = "import numpy, sample.outer; print(sample.outer.twice(numpy.array([7])))"
    for offset, expected in (1, 16), (100, 214):
        (package / "inner.py").write_text(SOURCE.format(offset=offset))
        printed = subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path)
        assert int(printed) == expected


def test_kernels_work_where_no_cache_can_be_written(fresh_kernel, tmp_path, monkeypatch):
    # A file in a folder's place stops even the superuser.
    (tmp_path / "__pycache__").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "__pycache__"))
    assert fresh_kernel()(ROWS[0]) == 8
