"""How much memory this process can still take."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_MEMBERSHIP = Path("/proc/self/cgroup")
_GROUPS = Path("/sys/fs/cgroup")
# By controller, which is "" in version 2: the files of the limit and of what is in use, and the
# prefix of the statistics that include subgroups.
_FILES = {
    "": ("memory.max", "memory.current", ""),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
}


def free_memory() -> int:
    """In bytes. A container or a cluster job is killed at its own limit, whatever is free."""
    return max(0, min([psutil.virtual_memory().available, *_room_in_control_groups()]))


def _room_in_control_groups() -> Iterator[int]:
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controller, name = line.split(":", 2)
            group = PurePosixPath(name.lstrip("/"))
            for level in (group, *group.parents) if controller in _FILES else ():
                # A level may be hidden from a container, or have the limit "max".
                with suppress(OSError, ValueError, KeyError):
                    yield _room(_GROUPS / controller / level, *_FILES[controller])


def _room(folder: Path, limit_file: str, usage_file: str, prefix: str) -> int:
    room = int((folder / limit_file).read_text()) - int((folder / usage_file).read_text())
    statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    # Cached files count as used, but give way.
    return room + sum(int(statistics[f"{prefix}{age}_file"]) for age in ("active", "inactive"))
