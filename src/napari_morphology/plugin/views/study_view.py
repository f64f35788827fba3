"""The docked result of a study: a plot against the condition, and its tables."""

from typing import Any

import pandas as pd
from qtpy.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from napari_morphology.plugin.gui.rows import text_label
from napari_morphology.plugin.gui.run_panel import explain
from napari_morphology.plugin.views.table_model import TableModel, compact_rows
from napari_morphology.plugin.views.themed_canvas import ThemedCanvas, docked
from napari_morphology.workflow.study_plot import parameter_title
from napari_morphology.workflow.study_result import PARAMETERS, Study

DOCK_NAME = "Study result"
_TABLES = ("By condition", "Images", "Correlations", "Between spectra")


class _StudyModel(TableModel):
    def digits(self, column: str) -> int:
        # Conditions that are close must still read as different.
        return 12 if column == "condition" else 4


class StudyView(QWidget):
    """Shows one parameter of one kind of spectrum of `study`."""

    def __init__(self, viewer: Any) -> None:
        super().__init__()
        self.study: Study | None = None
        self.canvas = ThemedCanvas(viewer)
        self.ax = self.canvas.figure.add_subplot()
        self.spectrum, self.parameter, self.which_table = QComboBox(), QComboBox(), QComboBox()
        self.which_table.addItems(_TABLES)
        self.pooled = QCheckBox("Pooled", toolTip="Add up each condition's spectra first.")
        self.save_button = QPushButton("Save…", toolTip="Write this plot and all tables.")
        self.model = _StudyModel(pd.DataFrame())
        self.table = QTableView(minimumWidth=310)
        self.table.setModel(self.model)
        self.message = text_label()
        self._lay_out()
        self.spectrum.currentIndexChanged.connect(self._name_parameters)
        self.parameter.currentIndexChanged.connect(self._redraw)
        self.pooled.toggled.connect(self._redraw)
        self.which_table.currentIndexChanged.connect(self._fill_table)
        self.save_button.clicked.connect(self._ask_where_to_save)

    def _lay_out(self) -> None:
        compact_rows(self.table)
        toolbar, body, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.spectrum, self.parameter, self.pooled):
            toolbar.addWidget(widget)
        toolbar.addStretch()
        for widget in (self.which_table, self.save_button):
            toolbar.addWidget(widget)
        self.parameter.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.spectrum.setMinimumContentsLength(8)
        body.addWidget(self.canvas, stretch=1)
        body.addWidget(self.table, stretch=1)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.addLayout(toolbar)
        layout.addLayout(body, stretch=1)
        layout.addWidget(self.message.native)

    def set_study(self, study: Study) -> None:
        self.study = study
        self._say("")
        self.spectrum.clear()
        self.spectrum.addItems(list(study.spectra))

    def save(self, folder: str) -> None:
        """Write the tables, and the plot as it is set."""
        assert self.study is not None
        chosen = self.parameter.currentData(), self.spectrum.currentText()
        try:
            paths = self.study.save(folder, *chosen, pooled=self.pooled.isChecked())
            self._say(f"Saved {len(paths)} files in {folder}")
        except Exception as error:
            self._say(explain(error))

    def _say(self, text: str) -> None:
        self.message.value = text
        self.message.visible = bool(text)

    def _name_parameters(self) -> None:
        if self.study is None or not self.spectrum.count():
            return
        example = self.study.spectra[self.spectrum.currentText()][0]
        chosen = max(self.parameter.currentIndex(), 0)
        self.parameter.blockSignals(True)
        self.parameter.clear()
        for name in PARAMETERS:
            self.parameter.addItem(parameter_title(name, example), name)
        self.parameter.setCurrentIndex(chosen)
        self.parameter.blockSignals(False)
        self._redraw()

    def _redraw(self) -> None:
        assert self.study is not None
        self.ax.clear()
        chosen = self.parameter.currentData(), self.spectrum.currentText()
        self.study.plot(*chosen, pooled=self.pooled.isChecked(), ax=self.ax)
        self.canvas.refresh()
        self._fill_table()

    def _fill_table(self) -> None:
        study, label, parameter = (
            self.study,
            self.spectrum.currentText(),
            self.parameter.currentData(),
        )
        assert study is not None
        tables = (study.summary, study.images, study.correlations, study.between_spectra)
        table = tables[self.which_table.currentIndex()]
        if table is not study.between_spectra:
            table = table[table["spectrum"] == label].drop(columns="spectrum")
        if "parameter" in table and self.which_table.currentText() != "Correlations":
            table = table[table["parameter"] == parameter].drop(columns="parameter")
        elif "parameter" in table:
            example = study.spectra[label][0]
            table = table.assign(
                parameter=[parameter_title(p, example) for p in table["parameter"]]
            )
        self.model.set_table(table)
        self.table.resizeColumnsToContents()

    def _ask_where_to_save(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Save the study in"):
            self.save(folder)


def study_view(viewer: Any) -> StudyView:
    """The viewer's study result, docked and shown."""
    return docked(viewer, DOCK_NAME, StudyView)
