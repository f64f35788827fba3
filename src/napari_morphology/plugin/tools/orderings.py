"""A widget for each color ordering: its settings, an operator, and its map."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from magicgui.widgets import CheckBox, ComboBox, Widget

from napari_morphology.chunked.viewing import ready_to_show
from napari_morphology.color import orderings
from napari_morphology.color.ordering import Ordering
from napari_morphology.core.catalog import Family, find_operation
from napari_morphology.core.progress import Progress, steps, tracking
from napari_morphology.plugin.controls.ordering import TITLES, OrderingControl, summary_of
from napari_morphology.plugin.docks.dock_widget import DockWidget
from napari_morphology.plugin.docks.form import Form
from napari_morphology.plugin.gui.rows import labeled_column, narrow
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.model.call import Call, prepare
from napari_morphology.plugin.presenters import finish
from napari_morphology.plugin.tools import tool

FILTERS = (
    "erosion", "dilation", "opening", "closing", "alternating_filter", "opening_by_reconstruction",
    "closing_by_reconstruction", "toggle_contrast", "conditional_toggle",
)  # fmt: skip
_RESIDUES = ("morphological_gradient", "white_tophat", "black_tophat")


class OperatorChoiceWidget(DockWidget):
    """The controls that flat operators share, and a choice of one of them."""

    def __init__(
        self,
        viewer: Any,
        summary: str,
        operators: tuple[str, ...],
        own_rows: Sequence[Widget] = (),
    ) -> None:
        super().__init__(viewer, summary)
        self.operator = ComboBox(
            choices=[(find_operation(name).title, name) for name in operators],
            value="opening",
            label="Operator",
        )
        self.form = Form(
            find_operation("white_tophat"), self.viewer, [narrow(self.operator), *own_rows]
        )
        ordering = self.form.controls["ordering"]
        assert isinstance(ordering, OrderingControl)
        self.ordering = ordering
        self.form.controls["element"].rows[0].tooltip = "The structuring element."
        self.add_part(self.form)

    def call(self, name: str, **changes: Any) -> Call:
        """A call of an operation with those of the form's arguments that it takes."""
        operation = find_operation(name)
        source, arguments = self.form.source_and_arguments()
        taken = {key: value for key, value in arguments.items() if key in operation.parameters}
        return prepare(operation, source, taken | changes)


class OrderingWidget(OperatorChoiceWidget):
    def __init__(self, viewer: Any, kind: type[Ordering]) -> None:
        super().__init__(viewer, summary_of(kind), FILTERS + _RESIDUES)
        self.ordering.fix(kind)
        self.with_map = CheckBox(
            value=kind is not orderings.Marginal,
            text="Add the ordering map",
            tooltip=find_operation("ordering_map").summary,
        )
        self.add_part(labeled_column([self.with_map]))
        self.add_preview(self.form, lambda: self.call(self.operator.value))
        self.operator.changed.connect(self.preview.request)

    def task(self) -> Task:
        calls = [self.call("ordering_map")] if self.with_map.value else []
        calls.append(self.call(self.operator.value))

        def work(progress: Progress) -> list[Any]:
            with tracking(progress):
                return [ready_to_show(call.compute()) for call in steps(calls)]

        def show(results: list[Any]) -> str:
            layers = []
            for made in map(finish, results, calls):
                layers += made if isinstance(made, list) else [made]
            return self.present(layers)

        return work, show


for _kind, _title in TITLES.items():
    _name = re.sub(r"\B([A-Z])", r"_\1", _kind.__name__).lower() + "_ordering"
    _declare = tool(_name, _title.capitalize(), Family.ORDERINGS, summary=summary_of(_kind))
    _declare(partial(OrderingWidget, kind=_kind))
