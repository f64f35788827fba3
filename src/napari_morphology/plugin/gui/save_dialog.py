"""Ask where to save."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

from qtpy.QtWidgets import QFileDialog, QWidget

from napari_morphology.plugin.gui.run_panel import explain


def ask_and_save(
    parent: QWidget, name: str, formats: Mapping[str, str], write: Callable[[Path], None]
) -> str:
    """Write to a file that the user names, and say how it went."""
    try:
        if (path := ask_for_path(parent, name, formats)) is None:
            return ""
        write(path)
    except Exception as error:
        return explain(error)
    return f"Saved {path}"


def ask_for_path(
    parent: QWidget, name: str, formats: Mapping[str, str], title: str = "Save"
) -> Path | None:
    """The file that the user names, or None on Cancel. `formats` has each filter's ending."""
    answer, chosen = QFileDialog.getSaveFileName(parent, title, name, ";;".join(formats))
    if not answer:
        return None
    path = Path(answer)
    if path.suffix.lower() not in formats.values():
        path = path.with_name(path.name + formats.get(chosen, next(iter(formats.values()))))
        if path.exists():
            # The dialog asked about the name without its ending only.
            raise FileExistsError(f"{path.name} exists; choose it by name to replace it.")
    return path


def file_stem(name: str) -> str:
    """A layer's name as one that any disk takes, with room for an ending."""
    return re.sub(r"[^\w\- ]", "_", name)[:100]
