"""The widget that applies a recipe to many files."""

from pathlib import Path
from typing import Any

from magicgui.widgets import CheckBox, ComboBox, LineEdit, PushButton
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QFileDialog, QListWidget, QListWidgetItem, QPlainTextEdit

from napari_morphology.core.progress import Progress
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.docks.recipe_picker import RecipePicker, short_name
from napari_morphology.plugin.gui.numbers import parse_pixel_size
from napari_morphology.plugin.gui.rows import holding, labeled_column, side_by_side, small_button
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.tools import tool
from napari_morphology.workflow.batch import parse_input, run_batch
from napari_morphology.workflow.batch_files import find_files, is_plain_folder
from napari_morphology.workflow.batch_reports import BatchReport, FileReport
from napari_morphology.workflow.pictures import SUFFIXES, UNITS

_SUMMARY = (
    "Apply a recipe to many files. Images are saved as TIFF (those from OME-Zarr as OME-Zarr), and "
    "measurements as one table."
)
_IMAGE_FILES = f"Images ({' '.join(f'*{s} *{s.upper()}' for s in SUFFIXES)})"
_INPUT_HELP = (
    "A channel of each file, counted from 0, such as “channel 1”; or a file, in whose path "
    "{folder} and {name} stand for those of each file, such as {folder}/{name}_mask.tif."
)


@tool("batch", "Batch", None, ["many files", "folder", "all images", "automate", "macro"])
class BatchWidget(DockWidget):
    """Apply a recipe to many files, and save the results as TIFF files or as one table."""

    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer, _SUMMARY, "Run batch")
        self.picker = RecipePicker(self.viewer)
        self.files: list[Path] = []
        self.report: BatchReport | None = None
        self.list = QListWidget(selectionMode=QListWidget.SelectionMode.ExtendedSelection)
        self.list.setFixedHeight(96)
        self.list.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setStyleSheet("QListWidget::item { padding: 0; margin: 0; }")
        self.files_button = PushButton(text="Add files…")
        self.folder_button = PushButton(text="Add folder…")
        self.remove_button = PushButton(text="Remove", tooltip="The selected files, or else all.")
        self.out = LineEdit(tooltip="The folder for the results. No input is ever replaced.")
        self.out_button = small_button("Choose…", "Choose the folder for the results.")
        self.pixel_size = LineEdit(
            tooltip="In place of the files' own: 0.1, or for z, y and x 0.5 0.1 0.1."
        )
        self.pixel_size.native.setPlaceholderText("from each file")
        self.unit = ComboBox(choices=UNITS, value="µm")
        self.unit.native.setFixedWidth(72)
        self.resume = CheckBox(
            value=True,
            text="Keep finished files",
            tooltip="Go on where an earlier batch with the same recipe stopped.",
        )
        self.inputs: dict[str, LineEdit] = {}
        self.log = QPlainTextEdit(readOnly=True, visible=False, maximumHeight=80)
        self._finished: list[FileReport] = []
        self._lay_out()
        self.files_button.clicked.connect(self._ask_for_files)
        self.folder_button.clicked.connect(self._ask_for_folder)
        self.remove_button.clicked.connect(self._remove)
        self.out_button.clicked.connect(self._ask_for_out)
        self.picker.picked.connect(self._ask_for_inputs)
        self.picker.polled.connect(self._show_finished)
        self.picker.refused.connect(self._refuse)
        self._ask_for_inputs()

    def _lay_out(self) -> None:
        for box in self.out, self.pixel_size:
            box.native.setMinimumWidth(80)
        self._rows = labeled_column(
            [
                side_by_side(self.out, self.out_button, label="Save in"),
                side_by_side(self.pixel_size, self.unit, label="Pixel size"),
                self.resume,
            ]
        )
        buttons = side_by_side(self.files_button, self.folder_button, self.remove_button, label="")
        for part in self.picker, buttons, holding(self.list), self._rows:
            self.add_part(part)
        self.panel.native.layout().addWidget(self.log)

    def _refuse(self, reason: str) -> None:
        self.panel.say(reason, error=True)

    def _ask_for_inputs(self) -> None:
        names = self.picker.recipe.inputs if self.picker.recipe else ()
        if tuple(self.inputs) == names:
            return
        for row in self.inputs.values():
            self._rows.remove(row)
        self.inputs = {}
        for index, name in enumerate(names):
            label = f"As {short_name(name)}" if index else "Use"
            self.inputs[name] = row = LineEdit(label=label, tooltip=_INPUT_HELP)
            hint = "{folder}/{name}_mask.tif" if index else "the whole file, or: channel 1"
            row.native.setPlaceholderText(hint)
            self._rows.insert(index, row)

    def add(self, paths: list[Any]) -> None:
        """Add files, and the images in folders."""
        found = find_files([*self.files, *paths])
        self._set_files([path for path in found if not is_plain_folder(path)])
        if empty := [path for path in found if is_plain_folder(path)]:
            self._refuse(f"The folder {empty[0].name} holds no TIFF, PNG or JPEG file.")
        if self.files and not self.out.value:
            self.out.value = str(self.files[0].absolute().parent / "results")

    def _set_files(self, files: list[Path]) -> None:
        self.files = files
        self.list.clear()
        for path in files:
            self.list.addItem(QListWidgetItem(str(Path(path.parent.name, path.name))))
        if not self.panel.busy:
            self.panel.say(f"{len(files)} file{'s' * (len(files) != 1)} to process.")

    def _remove(self) -> None:
        rows = {index.row() for index in self.list.selectedIndexes()}
        self._set_files([path for row, path in enumerate(self.files) if rows and row not in rows])

    def _ask_for_files(self) -> None:
        self.add(QFileDialog.getOpenFileNames(self.native, "Add files", "", _IMAGE_FILES)[0])

    def _ask_for_folder(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self.native, "Add the images of a folder"):
            self.add([folder])

    def _ask_for_out(self) -> None:
        chosen = QFileDialog.getExistingDirectory(self.native, "Save in", self.out.value)
        self.out.value = chosen or self.out.value

    def _show_finished(self) -> None:
        """The batch's thread only fills `_finished`."""
        while self._finished:
            report = self._finished.pop(0)
            name = Path(report.file.parent.name, report.file.name)
            lines = [f"Skipped {name}: {report.error}"] if report.error else []
            for line in lines + [f"{name}: {note}" for note in report.notes]:
                self.log.appendPlainText(line)
                self.log.show()

    def task(self) -> Task:
        recipe, files, out = self.picker.value(), list(self.files), self.out.value.strip()
        if not files:
            raise ValueError("Add the files to process first.")
        if not out:
            raise ValueError("Choose the folder to save in.")
        self._finished = []
        keywords: dict[str, Any] = {
            "inputs": {n: parse_input(row.value) for n, row in self.inputs.items() if row.value},
            "pixel_size": parse_pixel_size(self.pixel_size.value),
            "unit": self.unit.value,
            "resume": self.resume.value,
            "on_file": self._finished.append,
        }
        self.log.clear()
        self.log.hide()

        def work(progress: Progress) -> BatchReport:
            return run_batch(recipe, files, out, progress=progress, **keywords)

        def show(report: BatchReport) -> str:
            self.report = report
            self._show_finished()
            return str(report)

        return work, show
