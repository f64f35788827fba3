"""The widget of a study."""

import tempfile
from pathlib import Path
from typing import Any

from magicgui.widgets import CheckBox, ComboBox, LineEdit, PushButton, SpinBox
from napari.layers import Image
from qtpy.QtWidgets import QFileDialog, QSizePolicy

from napari_morphology.granulometry.measure import DEFAULT_MAX_SIZE
from napari_morphology.plugin.controls.color import Eyedropper
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.gui.numbers import float_box, parse_numbers
from napari_morphology.plugin.gui.rows import labeled_column, narrow, side_by_side
from napari_morphology.plugin.gui.run_panel import Task, explain
from napari_morphology.plugin.model.channels import Channels
from napari_morphology.plugin.model.layers import is_preview, is_rgb
from napari_morphology.plugin.samples import layer_data_of
from napari_morphology.plugin.tools import tool
from napari_morphology.plugin.views.study_view import study_view
from napari_morphology.preprocessing.blackening import DEFAULT_TOLERANCE
from napari_morphology.workflow.example_study import write_example_study
from napari_morphology.workflow.output import as_path
from napari_morphology.workflow.pictures import read_picture
from napari_morphology.workflow.study import run_study
from napari_morphology.workflow.study_measures import (
    GRAY_METHODS,
    SpectrumRequest,
    spectrum_operations,
)
from napari_morphology.workflow.study_result import Study
from napari_morphology.workflow.study_table import condition_columns, read_study_table

_SUMMARY = "Relate the sizes in many images to a dose or a time, from a table of files."
_COLOR_ORDERINGS = ("luminance", "saturation", "hue", "majority")
_MOST_CHANNELS = 8
_MOST_NOTES = 3


@tool(
    "study",
    "Study",
    None,
    summary=_SUMMARY,
    keywords=["dose response", "experiment", "compare conditions", "correlation", "time course"],
)
class StudyWidget(DockWidget):
    def __init__(self, viewer: Any) -> None:
        super().__init__(viewer, _SUMMARY)
        self._example: tempfile.TemporaryDirectory[str] | None = None
        self.add_part(labeled_column([*self._table_rows(), *self._measuring_rows()]))
        self.more = CheckBox(text="More options")
        self._advanced = labeled_column(self._advanced_rows())
        self.add_part(self.more)
        self.add_part(self._advanced)
        self._advanced.visible = False
        self.more.changed.connect(self._show_advanced)

    def _table_rows(self) -> list[Any]:
        self.table = LineEdit(tooltip="A CSV, TSV or xlsx file: image files and their conditions.")
        self.table.native.setMinimumWidth(80)
        browse = PushButton(text="…", tooltip="Choose the table.")
        self.example = PushButton(text="Example", tooltip="Grains that grow with the dose.")
        self.show_image = PushButton(text="Show an image", tooltip="Open the table's first image.")
        self._columns: list[tuple[str, str | None]] = []
        self.condition: Any = narrow(ComboBox(choices=lambda _: self._columns, label="Condition"))
        browse.clicked.connect(self._browse)
        self.example.clicked.connect(self._load_example)
        self.show_image.clicked.connect(self._show_image)
        self.table.changed.connect(self._list_columns)
        return [
            side_by_side(self.table, browse, label="Table"),
            side_by_side(self.example, self.show_image, label=" "),
            self.condition,
        ]

    def _measuring_rows(self) -> list[Any]:
        self.background = LineEdit(tooltip="A color to make black. Show an image, and pick it.")
        self.background.native.setPlaceholderText("nothing")
        self.background.native.setMinimumWidth(80)
        self.dropper = Eyedropper(self.viewer, self._pick)
        self.dropper.native.toggled.connect(self._aim)
        self.tolerance = float_box(DEFAULT_TOLERANCE, 0)
        self.tolerance.label = "Tolerance"
        self.tolerance.tooltip = "Pixels that differ by less than this from that color go black."
        channels = [(f"channel {index} (from 0)", index) for index in range(_MOST_CHANNELS)]
        methods = [(method, method) for method in GRAY_METHODS]
        self.gray = narrow(ComboBox(choices=[*methods, *channels], label="Gray from"))
        self.equalize = CheckBox(text="Equalize", tooltip="Equalize each image's histogram.")
        self.otsu = CheckBox(text="Otsu", tooltip="Measure the mask of Otsu's threshold.")
        self.holds_labels = CheckBox(
            text="The files hold labels", tooltip="Measure all objects together as one mask."
        )
        self.spectra = {
            name: CheckBox(text=name.capitalize(), value=name == "pattern", tooltip=op.summary)
            for name, op in spectrum_operations().items()
        }
        boxes = list(self.spectra.values())
        for box in self.equalize, self.otsu, *boxes:
            # Equal shares of a row, so that the boxes form two columns.
            box.native.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        pairs = [side_by_side(*boxes[n : n + 2], label=" ") for n in range(0, len(boxes), 2)]
        pairs[0].label = "Spectra"
        self.max_size = SpinBox(value=DEFAULT_MAX_SIZE, min=0, max=10**6, label="Largest radius")
        self.max_size.tooltip = "In pixels, for the spectra that sieve by an element."
        self.polarity = narrow(ComboBox(choices=("bright", "dark", "both"), label="Structures"))
        return [
            side_by_side(self.background, self.dropper, label="Blacken"),
            self.tolerance,
            self.gray,
            side_by_side(self.equalize, self.otsu, label="Then"),
            side_by_side(self.holds_labels, label=" "),
            *pairs,
            self.max_size,
            self.polarity,
        ]

    def _advanced_rows(self) -> list[Any]:
        self.element = ComboBox(choices=[("automatic", None), *_same("disk", "square", "diamond")])
        self.element.label = "Element"
        self.ordering = ComboBox(
            choices=[("no", None), *_same(*_COLOR_ORDERINGS)],
            label="Also in color",
            tooltip="Add the pattern spectrum of the color image, with this ordering.",
        )
        self.pixel_size = float_box(0, 0)
        self.pixel_size.label = "Pixel size"
        self.pixel_size.native.setSuffix(" µm")
        self.pixel_size.native.setSpecialValueText("from the files")
        self.decimal = ComboBox(choices=[("automatic", None), ("point", "."), ("comma", ",")])
        self.decimal.label = "Decimal sign"
        self.planes = CheckBox(text="Z stacks plane by plane")
        combos = [narrow(combo) for combo in (self.element, self.ordering, self.decimal)]
        return [*combos, self.pixel_size, self.planes]

    def _show_advanced(self, shown: bool) -> None:
        self._advanced.visible = shown

    def _path(self) -> Path:
        # Windows puts quotes around a path that is copied.
        text = self.table.value.strip().strip('"')
        if not text:
            raise ValueError("Choose a table of files and conditions, or press Example.")
        return as_path(text)

    def _browse(self) -> None:
        kinds = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
        if name := QFileDialog.getOpenFileName(self.native, "Table", self.table.value, kinds)[0]:
            self.table.value = name

    def _load_example(self) -> None:
        if self._example is None:
            self._example = tempfile.TemporaryDirectory(prefix="example-study-")
            self._example_table = write_example_study(self._example.name)
        self.table.value = str(self._example_table)

    def _list_columns(self) -> None:
        names: list[str] = []
        obvious = None
        self.panel.say("")
        try:
            if self.table.value.strip() and self._path().is_file():
                names, obvious = condition_columns(self._path())
        except (ValueError, OSError) as error:
            self.panel.say(explain(error), error=True)
        self._columns = [(obvious or "(choose)", None), *_same(*(n for n in names if n != obvious))]
        self.condition.reset_choices()

    def _show_image(self) -> None:
        try:
            listed = read_study_table(self._path(), self.condition.value, None, self.decimal.value)
            data, keywords, _ = layer_data_of(read_picture(listed.files[0]))
            self.viewer.add_image(data, **keywords)
        except (ValueError, OSError) as error:
            self.panel.say(explain(error), error=True)

    def _aim(self, pressed: bool) -> None:
        """The eyedropper reads the topmost image that can be seen."""
        seen = [
            layer
            for layer in self.viewer.layers
            if isinstance(layer, Image) and layer.visible and not is_preview(layer)
        ]
        if pressed and not seen:
            self.panel.say("Press Show an image, then Pick, and click the background.")
            self.dropper.native.setChecked(False)
        elif pressed:
            labels = seen[-1].axis_labels
            axis = -1 if is_rgb(seen[-1]) else labels.index("c") if "c" in labels else None
            self.dropper.channels = Channels((seen[-1],), axis)

    def _pick(self, index: Any) -> None:
        self.background.value = ", ".join(str(n + 0) for n in self.dropper.color_at(index))

    def _requests(self) -> list[SpectrumRequest]:
        operations = spectrum_operations()
        element = {"element": self.element.value} if self.element.value else {}
        requests: list[SpectrumRequest] = [
            (name, element if "element" in operations[name].parameters else {})
            for name, box in self.spectra.items()
            if box.value
        ]
        if self.ordering.value:
            requests.append(("pattern", {**element, "ordering": self.ordering.value}))
        return requests

    def task(self) -> Task:
        path = self._path()
        plain = "condition tolerance gray equalize otsu max_size polarity planes decimal"
        arguments = {name: getattr(self, name).value for name in plain.split()}
        if not isinstance(arguments["gray"], str):
            arguments["channel"] = arguments.pop("gray")
        arguments.update(
            labels=self.holds_labels.value,
            spectra=self._requests(),
            background=parse_numbers(self.background.value, "The color to blacken"),
            pixel_size=self.pixel_size.value or None,
        )
        return lambda progress: run_study(path, **arguments, progress=progress), self._present

    def _present(self, study: Study) -> str:
        study_view(self.viewer).set_study(study)
        notes, further = study.notes[:_MOST_NOTES], len(study.notes) - _MOST_NOTES
        more = [f"There are {further} more such notes."] * (further > 0)
        return " ".join([f"Measured {len(study.conditions)} images.", *notes, *more])


def _same(*names: str) -> list[tuple[str, Any]]:
    return [(name, name) for name in names]
