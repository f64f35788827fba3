"""Ask where to save."""

from collections.abc import Callable, Mapping
from pathlib import Path

from qtpy.QtWidgets import QFileDialog, QWidget

from napari_morphology.plugin.run_panel import explain


def ask_and_save(
    parent: QWidget, name: str, formats: Mapping[str, str], write: Callable[[Path], None]
) -> str:
    """Write to a file that the user names, and say how it went. `formats` has filters' endings."""
    answer, chosen = QFileDialog.getSaveFileName(parent, "Save", name, ";;".join(formats))
    if not answer:
        return ""
    path = Path(answer)
    try:
        if path.suffix.lower() not in formats.values():
            path = path.with_name(path.name + formats.get(chosen, next(iter(formats.values()))))
            if path.exists():
                # The dialog asked about the name without its ending only.
                raise FileExistsError(f"{path.name} exists; choose it by name to replace it.")
        write(path)
    except Exception as error:
        return explain(error)
    return f"Saved {path}"
