"""Which files a batch reads, and under which names it writes."""

import glob
import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from napari_morphology.workflow.ome_zarr import is_zarr
from napari_morphology.workflow.output import PathLike, as_path, atomic_path, remove_leftovers
from napari_morphology.workflow.pictures import SUFFIXES, stem_of
from napari_morphology.workflow.recipe_format import unused

# In the output folder: which name belongs to which input, and a record of each finished file.
STATE = ".morphology"
_TABLE = "results"
# In bytes. File systems allow 255, and a number and an ending must fit too.
_LONGEST_NAME = 200


def find_files(files: PathLike | Iterable[PathLike]) -> list[Path]:
    """Each file once, with folders and patterns spelled out. What is missing stays, to be named."""
    if not isinstance(files, os.PathLike | Iterable):
        raise TypeError(f"files must be paths, not {type(files).__name__}.")
    found: dict[str, Path] = {}
    for item in [files] if isinstance(files, str | os.PathLike) else files:
        for path in _spelled_out(as_path(item, "Each of files")):
            found.setdefault(identity(path), path)
    return list(found.values())


def is_plain_folder(path: Path) -> bool:
    """An OME-Zarr folder is one image, and counts as a file."""
    return path.is_dir() and not is_zarr(path)


def _spelled_out(path: Path) -> list[Path]:
    if is_plain_folder(path):
        inside = [
            p
            for p in path.iterdir()
            if (p.suffix.lower() in SUFFIXES and p.is_file()) or is_zarr(p)
        ]
        # macOS leaves a hidden twin beside each file on a shared drive.
        matches = [p for p in inside if not p.name.startswith(".")]
    elif path.exists():
        return [path]
    else:
        # A Windows shell passes patterns on as they are.
        matches = [Path(match) for match in glob.glob(str(path), recursive=True)]  # noqa: PTH207
        matches = [match for match in matches if not is_plain_folder(match)]
    return sorted(matches, key=_as_people_count) or [path]


def _as_people_count(path: Path) -> list[Any]:
    parts = re.split(r"(\d+)", str(path).casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def identity(path: Path) -> str:
    """The same text for every way to spell a file's path."""
    return os.path.normcase(os.path.realpath(path))


def beside(pattern: PathLike, file: Path) -> Path:
    """The path of a second input, in which {folder} and {name} stand for those of the file."""
    parts = {"{folder}": str(file.parent), "{name}": stem_of(file)}
    return Path(re.sub(r"\{(folder|name)\}", lambda m: parts[m[0]], str(as_path(pattern))))


def read_state(path: Path) -> dict[str, Any]:
    """A file of the batch's own, or nothing if it is missing or damaged."""
    try:
        state = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return state if isinstance(state, dict) else {}


def write_state(state: dict[str, Any], path: Path) -> None:
    with atomic_path(path) as partial:
        partial.write_text(json.dumps(state), encoding="ascii")


def record_path(out: Path, file: Path) -> Path:
    return out / STATE / f"{hashlib.sha256(os.fsencode(identity(file))).hexdigest()[:24]}.json"


def earlier_results(out: Path, files: Iterable[Path]) -> set[str]:
    """What a batch has written for these files. In their own folder, that would be found too."""
    records = (read_state(record_path(out, file)) for file in files)
    return {identity(out / name) for record in records for name in record.get("images", ())}


def tidy_up(out: Path) -> None:
    for folder in out, out / STATE:
        remove_leftovers(folder)


def claim_names(out: Path, files: Sequence[Path], inputs: Iterable[Path]) -> tuple[list[str], str]:
    """A name in `out` for each file's result, and one for the table, without their endings.

    A file keeps its name from one batch to the next. No name is that of one of the `inputs`, of
    another file's result, or of anything else that was there before.
    """
    (out / STATE).mkdir(parents=True, exist_ok=True)
    tidy_up(out)
    top = Path(identity(out))
    inside = [p.relative_to(top) for p in map(Path, map(identity, inputs)) if top in p.parents]
    read = {_stem(path.parts[0]) for path in inside if path.parts}
    claims = {
        key: name
        for key, name in read_state(out / STATE / "names.json").items()
        if isinstance(name, str) and name == Path(name).name and name.casefold() not in read
    }
    taken = {_stem(path.name) for path in out.iterdir()} | {n.casefold() for n in claims.values()}
    taken |= read
    keys = [identity(file) for file in files]
    for key, wish in zip([_TABLE, *keys], [_TABLE, *_telling_names(files)], strict=True):
        if key not in claims:
            short = os.fsencode(wish)[-_LONGEST_NAME:].decode(errors="ignore").strip(". ")
            short = short or "image"
            if short.casefold() in read:
                short += "_result"
            claims[key] = unused(short, lambda name: name.casefold() in taken)
            taken.add(claims[key].casefold())
    write_state(claims, out / STATE / "names.json")
    return [claims[key] for key in keys], claims[_TABLE]


def _stem(name: str) -> str:
    """Without an ending that a result may have, and without case, which some disks ignore."""
    return re.sub(r"\.(tif|csv|ome\.zarr|zarr)$", "", name.casefold())


def _telling_names(files: Sequence[Path]) -> list[str]:
    """The files' own names; equal ones begin with as many of their folders as tell them apart."""
    paths = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100
    groups: dict[str, list[Path]] = {}
    for path in paths:
        groups.setdefault(stem_of(path).casefold(), []).append(path)
    names = {}
    for group in groups.values():
        folders = Counter(path.parent for path in group)
        depth = 0
        while len({folder.parts[len(folder.parts) - depth :] for folder in folders}) < len(folders):
            depth += 1
        for path in group:
            leading = path.parent.parts[1:][-depth:] if depth else ()
            ending = [path.suffix.lstrip(".")] if folders[path.parent] > 1 else []
            names[path] = "_".join([*leading, stem_of(path), *ending])
    return [names[path] for path in paths]
