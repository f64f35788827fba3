"""Write the files that are made from the catalog: `make generate`."""

import importlib
import pkgutil
from collections import defaultdict
from pathlib import Path

import yaml

import napari_morphology
from napari_morphology.core.catalog import all_operations
from napari_morphology.plugin.manifest import manifest
from tools.reference import reference_pages

ROOT = Path(__file__).resolve().parent.parent
NOTICE = "# Made by `make generate` from the catalog. Do not edit.\n"


def public_names():
    """By module: every operation, and whatever the module lists in `__all__`."""
    names = defaultdict(set)
    for operation in all_operations():
        names[operation.function.__module__].add(operation.name)
        # Modules imported below look operations up, and the stub may have an old place for one.
        setattr(napari_morphology, operation.name, operation.function)
    for module in pkgutil.walk_packages(napari_morphology.__path__, "napari_morphology."):
        names[module.name].update(vars(importlib.import_module(module.name)).get("__all__", ()))
    return [(module, name) for module in sorted(names) for name in sorted(names[module])]


def public_stub(names):
    lines = [
        f"from {module.removeprefix('napari_morphology')} import {name} as {name}\n"
        for module, name in names
    ]
    return NOTICE + "# isort: off\n# fmt: off\n" + "".join(lines)


def generated_files():
    text = yaml.safe_dump(manifest(), sort_keys=False, allow_unicode=False, width=200)
    names = public_names()
    public = {name: getattr(importlib.import_module(module), name, None) for module, name in names}
    return {
        ROOT / "src/napari_morphology/__init__.pyi": public_stub(names),
        ROOT / "napari.yaml": NOTICE + text,
        **reference_pages(public),
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8", newline="\n")
