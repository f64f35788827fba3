"""Write the files that are made from the catalog: `make generate`."""

import importlib
import pkgutil
from collections import defaultdict
from pathlib import Path

import yaml

import napari_morphology
from napari_morphology.core.catalog import all_operations
from napari_morphology.plugin.manifest import manifest

ROOT = Path(__file__).resolve().parent.parent
NOTICE = "# Made by `make generate` from the catalog. Do not edit.\n"


def public_stub():
    """The public names: every operation, and whatever a module lists in `__all__`."""
    names = defaultdict(set)
    for operation in all_operations():
        names[operation.function.__module__].add(operation.name)
    for module in pkgutil.walk_packages(napari_morphology.__path__, "napari_morphology."):
        names[module.name].update(vars(importlib.import_module(module.name)).get("__all__", ()))
    lines = [
        f"from {module.removeprefix('napari_morphology')} import {name} as {name}\n"
        for module in sorted(names)
        for name in sorted(names[module])
    ]
    return NOTICE + "# isort: off\n# fmt: off\n" + "".join(lines)


def generated_files():
    text = yaml.safe_dump(manifest(), sort_keys=False, allow_unicode=False, width=200)
    return {
        ROOT / "src/napari_morphology/__init__.pyi": public_stub(),
        ROOT / "napari.yaml": NOTICE + text,
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.write_text(text, encoding="utf-8", newline="\n")
