"""Find the controls, presenters and tools, so that adding one touches its own file only."""

import functools
import importlib
import pkgutil
from types import ModuleType


@functools.cache
def modules_of(package: str) -> list[ModuleType]:
    """Import every module of a subpackage of the plugin."""
    parent = importlib.import_module(f"{__package__}.{package}")
    found = pkgutil.iter_modules(parent.__path__, f"{parent.__name__}.")
    return [importlib.import_module(module.name) for module in found]
