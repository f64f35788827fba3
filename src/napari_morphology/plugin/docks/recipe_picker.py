"""The choice of a recipe: that of a result in the viewer, or one from a file."""

from pathlib import Path
from typing import Any

from magicgui.widgets import Container
from psygnal import Signal
from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QComboBox, QFileDialog

from napari_morphology.plugin.gui.rows import (
    holding,
    labeled_column,
    show_name_ends,
    side_by_side,
    small_button,
    text_label,
)
from napari_morphology.plugin.gui.run_panel import explain
from napari_morphology.plugin.model.call import origin_of
from napari_morphology.plugin.model.layers import is_preview
from napari_morphology.plugin.presenters import recent_measurements
from napari_morphology.workflow.history import Source, Step, history_of
from napari_morphology.workflow.recipes import Recipe

RECIPE_FILES = "Recipes (*.json)"
_NOTHING = "Run an operation first, or open a saved recipe."
# Neither a measurement nor a brush stroke on some layer changes the list of layers.
_POLL_MS = 300
_LONGEST_LABEL = 10


def short_name(name: str) -> str:
    """A layer's name for a row's label, which must stay narrow and may be read as markup."""
    shown = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"
    return f"“{' '.join(shown.replace('<', '‹').replace('&', '+').split())}”"


def _latest_step(layer: Any) -> Step | None:
    """The last measurement, if it used this layer; else the step that made the layer."""
    if layer is not None and recent_measurements:
        step, origin = recent_measurements[-1][1], origin_of(layer)
        for used in step.arguments.values():
            if used is origin or (isinstance(used, Source) and used == origin):
                return step
    return history_of(layer)


class RecipePicker(Container):
    """Offers each recipe, turns to the newest, and lists its steps. `picked` follows changes."""

    picked = Signal()
    # A few times a second, for whoever else must look in on something.
    polled = Signal()
    refused = Signal(str)

    def __init__(self, viewer: Any) -> None:
        super().__init__(labels=False)
        self.margins = (0, 0, 0, 0)
        self._viewer = viewer
        self._opened: list[tuple[str, Recipe]] = []
        self._offered: list[tuple[str, Step | Recipe]] = []
        self._chosen: Step | Recipe | None = None
        self.recipe: Recipe | None = None
        self.combo = QComboBox(toolTip="A result in the viewer, or a recipe from a file.")
        self.combo.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        show_name_ends(self.combo)
        self.open_button = small_button("Open…", "Open a saved recipe.")
        self.steps = text_label(_NOTHING)
        row = side_by_side(holding(self.combo), self.open_button, label="Recipe")
        self.extend([labeled_column([row]), self.steps])
        self.combo.currentIndexChanged.connect(self._follow_choice)
        self.open_button.clicked.connect(self._ask_for_file)
        self._timer = QTimer(self.native)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(_POLL_MS)
        self.refresh()
        self.choose(_latest_step(viewer.layers.selection.active))

    def value(self) -> Recipe:
        self.refresh()
        if self.recipe is None:
            raise ValueError(_NOTHING)
        return self.recipe

    def open(self, path: str | Path) -> None:
        self.offer(Path(path).name, Recipe.load(path))

    def offer(self, name: str, recipe: Recipe) -> None:
        self._opened = [(name, recipe), *(entry for entry in self._opened if entry[0] != name)]
        self.refresh()
        self.choose(recipe)

    def choose(self, wanted: Step | Recipe | None) -> None:
        for index, (_, entry) in enumerate(self._offered):
            if entry is wanted:
                self.combo.setCurrentIndex(index)
                break
        self._follow_choice()

    def refresh(self) -> None:
        self.polled.emit()
        layers = [layer for layer in reversed(self._viewer.layers) if not is_preview(layer)]
        offered: list[tuple[str, Step | Recipe]] = [
            *self._opened,
            *((layer.name, step) for layer in layers if (step := history_of(layer))),
            *reversed(recent_measurements),
        ]
        before = [(name, id(entry)) for name, entry in self._offered]
        if before == [(name, id(entry)) for name, entry in offered]:
            return
        known = {key for _, key in before}
        new = [entry for _, entry in offered if id(entry) not in known]
        self._offered, box = offered, self.combo
        box.blockSignals(True)
        box.clear()
        box.addItems([name for name, _ in offered])
        box.blockSignals(False)
        # A recipe that the user has opened stays, whatever else is computed meanwhile.
        self.choose(new[0] if new and not isinstance(self._chosen, Recipe) else self._chosen)

    def _follow_choice(self) -> None:
        index = self.combo.currentIndex()
        chosen = self._offered[index][1] if index >= 0 else None
        if chosen is not self._chosen:
            self._chosen = chosen
            self.recipe = Recipe.of(chosen) if isinstance(chosen, Step) else chosen
            self.steps.value = str(self.recipe or _NOTHING)
            self.picked.emit()

    def _ask_for_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self.native, "Open a recipe", "", RECIPE_FILES)
        try:
            if name:
                self.open(name)
        except (ValueError, OSError) as error:
            self.refused.emit(explain(error))
