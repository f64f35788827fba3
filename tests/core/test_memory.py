from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import napari_morphology as mm
from napari_morphology.core import memory
from napari_morphology.core.checks import format_bytes

GB = 10**9


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """64 GB are free. Call it with the lines of /proc/self/cgroup, and the groups' files."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=64 * GB))
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)

    def write(membership, files):
        for name, text in {"membership": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return write


def test_without_control_groups_the_machine_decides(machine):
    assert memory.free_memory() == 64 * GB
    machine("0::/user", {"user/memory.max": "max"})
    assert memory.free_memory() == 64 * GB


def test_a_job_is_held_to_the_limit_of_a_group_above_it(machine):
    files = {
        "job/step/memory.max": "max",
        "job/memory.max": 4 * GB,
        "job/memory.current": 4 * GB,
        "job/memory.stat": f"anon {GB}\ninactive_file {2 * GB}\nactive_file {GB}",
    }
    machine("0::/job/step", files)
    with pytest.raises(ValueError, match="would need 30 GB of memory, and 3 GB is free"):
        mm.erosion(np.broadcast_to(np.uint8(0), (10**5, 10**5)), mm.disk(1))


def test_a_container_of_version_1_sees_its_group_as_the_root(machine):
    files = {
        "memory/memory.limit_in_bytes": 8 * GB,
        "memory/memory.usage_in_bytes": 3 * GB,
        "memory/memory.stat": f"inactive_file 0\ntotal_inactive_file {GB}\ntotal_active_file 0",
    }
    machine("5:cpu,cpuacct:/docker/a\n4:memory:/docker/a\n0::/", files)
    assert memory.free_memory() == 6 * GB


def test_sizes_are_never_written_with_an_exponent():
    assert [format_bytes(size) for size in (999, 999_700, 1.5e9)] == ["999 bytes", "1 MB", "1.5 GB"]
