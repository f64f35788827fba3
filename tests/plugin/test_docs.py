"""The manual's code runs, and its links lead somewhere."""

import ast
import functools
import inspect
import re
import shlex
import tomllib
from pathlib import Path

import pytest
import skimage
import yaml

import napari_morphology as mm
from napari_morphology.cli import _parser
from napari_morphology.core import catalog
from tools.examples import example
from tools.reference import PICTURES, anchor

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    """Each block of code, after as many empty lines as put it at its place in a traceback."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, match.start(2)) + match[2]
        for match in _FENCE.finditer(text)
        if match[1] == language
    ]


def prose(page):
    return _FENCE.sub("", page.read_text(encoding="utf-8"))


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose(page)))
    return [target for target in targets if not re.match(r"\w+:", target)]


@functools.cache
def anchors(page):
    return {anchor(heading) for heading in re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)}


@each([page for page in PAGES if blocks(page, "python")])
def test_the_code_runs(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    # An example may declare an operation.
    catalog.all_operations()
    monkeypatch.setattr(catalog, "_operations", dict(catalog._operations))
    names = {"__name__": "example"}
    for code in blocks(page, "python"):
        if re.search(r"\bviewer\b", code):
            names["viewer"] = request.getfixturevalue("viewer")
        exec(compile(code, page, "exec"), names)


@each([page for page in PAGES if "\nnapari-morphology " in "".join(blocks(page, "sh"))])
def test_the_commands_are_understood(page):
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        if line.startswith("napari-morphology "):
            assert callable(_parser().parse_args(shlex.split(line, comments=True)[1:]).run)


@each(PAGES)
def test_links_and_pictures_lead_somewhere(page):
    broken = []
    for link in links(page):
        name, _, fragment = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        if not target.exists() or (fragment and fragment not in anchors(target)):
            broken.append(link)
    assert not broken


def test_every_picture_is_used_and_they_stay_small():
    pictures = set((ROOT / "docs").rglob("*.png"))
    used = {(page.parent / link).resolve() for page in PAGES for link in links(page)}
    assert not pictures - used - {ROOT / "docs/images/spectrum.png"}
    assert sum(picture.stat().st_size for picture in pictures) < 4_000_000


def test_the_examples_of_the_reference_fit_their_functions():
    """Running them all would compile every kernel, which `make pictures` does."""

    for operation in catalog.all_operations():
        if (PICTURES / f"{operation.name}.png").exists():
            call = ast.parse(example(operation), mode="eval").body
            keywords = {keyword.arg: None for keyword in call.keywords}
            inspect.signature(operation.function).bind(*call.args, **keywords)


def test_the_names_in_the_migration_table_exist():

    table = prose(ROOT / "docs/migrating.md").split("\n## ")[0]
    rows = [line.split("|") for line in table.splitlines() if line.startswith("| ")]
    assert len(rows) > 20
    for _, _, theirs, ours, _ in rows:
        for name in re.findall(r"`([\w.]+)`", theirs):
            path = name if "." in name else f"morphology.{name}"
            assert functools.reduce(getattr, path.split("."), skimage)
        for name in set(re.findall(r"`(\w+)`", ours)) - {"spacing"}:
            assert hasattr(mm, name), name


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert (citation["version"], citation["license"]) == (project["version"], project["license"])
