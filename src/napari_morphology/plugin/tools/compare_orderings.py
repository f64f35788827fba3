"""One operator under several orderings, side by side, with what each does to the colors."""

from dataclasses import dataclass, replace
from typing import Any

from napari.layers import Layer
from numpy.typing import NDArray

from napari_morphology.color.measures import count_false_colors, nmse, psnr
from napari_morphology.color.names import NAMES, as_ordering
from napari_morphology.color.pixels import without_alpha
from napari_morphology.core.arrays import as_array
from napari_morphology.core.catalog import Family
from napari_morphology.core.progress import Progress, steps, tracking
from napari_morphology.plugin.controls.ordering import TITLES
from napari_morphology.plugin.gui.check_list import CheckList
from napari_morphology.plugin.gui.numbers import float_box
from napari_morphology.plugin.gui.run_panel import Task
from napari_morphology.plugin.gui.score_table import ScoreTable, remove_results
from napari_morphology.plugin.model.call import Call
from napari_morphology.plugin.presenters import finish
from napari_morphology.plugin.tools import tool
from napari_morphology.plugin.tools.orderings import FILTERS, OperatorChoiceWidget

_SUMMARY = (
    "Run one operator under several orderings, and see the results side by side. NMSE (lower is "
    "closer) and PSNR (higher is closer) compare each with the image before any added noise. "
    "False colors are those that the operator was not given."
)
_TICKED_AT_FIRST = ("marginal", "lexicographic", "luminance", "difference-rgb", "difference-lab")
_COLUMNS = ("NMSE\n%", "PSNR\ndB", "False\ncolors")


@dataclass(frozen=True)
class _Outcome:
    name: str
    call: Call
    result: NDArray
    measures: tuple[str, str, str]


@tool("compare_orderings", "Compare orderings", Family.ORDERINGS)
class CompareOrderingsWidget(OperatorChoiceWidget):
    """Run one filter with each color ordering, and see which suits the image."""

    def __init__(self, viewer: Any) -> None:
        orderings = CheckList("Orderings")
        orderings.fill([(name, name) for name in NAMES], _TICKED_AT_FIRST)
        noise = float_box(0, 0, 100)
        noise.label = "Add noise to"
        noise.tooltip = "First add salt and pepper, to see which ordering removes it best."
        noise.native.setSuffix(" % of pixels")
        super().__init__(viewer, _SUMMARY, FILTERS, [orderings, noise])
        self.orderings, self.noise = orderings, noise
        self.operator.value = "alternating_filter"
        self.form.controls["element"].radius.value = 1  # type: ignore[attr-defined]
        self.ordering.combo.label = "Also compare"
        self.ordering.combo.native.setItemText(0, "no other")
        self.table = ScoreTable()
        self.native.layout().insertWidget(1, self.table)
        self._shown: list[Layer] = []

    def task(self) -> Task:
        chosen = {name: NAMES[name] for name in self.orderings.entries(ticked_only=True)}
        own = self.ordering.value()
        if own is not None and own not in chosen.values():
            chosen[f"{TITLES[type(own)]}, as set"] = as_ordering(own)
        if not chosen:
            raise ValueError("Tick the orderings to compare.")
        calls = {name: self.call(self.operator.value, ordering=o) for name, o in chosen.items()}
        noise = self.call("impulse_noise", probability=self.noise.value / 100, seed=0)

        def work(progress: Progress) -> tuple[list[_Outcome], list[str]]:
            with tracking(progress):
                return _compare(calls, noise)

        return work, lambda found: self._show(*found)

    def _show(self, outcomes: list[_Outcome], refusals: list[str]) -> str:
        """The results take the place of the last ones."""
        first = outcomes[0].call
        sources = first.channels or (first.layer,)
        remove_results(self.viewer, self._shown, sources)
        self._shown = []
        for outcome in outcomes:
            made = finish(outcome.result, outcome.call)
            for layer, source in zip(
                made if outcome.call.channels else [made], sources, strict=True
            ):
                # The grid cuts a long name off at its end.
                layer.name = f"{outcome.name}: {source.name}"
                layer.name_overlay.visible = source is sources[0]
                self._shown.append(layer)
        # At the bottom of the list, each result's channels fall into one cell of the grid.
        for index, layer in enumerate(self._shown):
            self.viewer.layers.insert(index, layer)
        self.viewer.layers.selection = {
            source for source in sources if source in self.viewer.layers
        }
        self.table.fill(_COLUMNS, {outcome.name: outcome.measures for outcome in outcomes})
        self.viewer.canvas.grid.stride = len(self._shown) // len(outcomes)
        self.viewer.canvas.grid.enabled = True
        self.viewer.reset_view()
        return " ".join(["The results are side by side; the grid button ends that.", *refusals])


def _compare(calls: dict[str, Call], noise: Call) -> tuple[list[_Outcome], list[str]]:
    """The outcome under each ordering that suits the image, and why the others do not."""
    clean = given = as_array(noise.load("image"))
    axis, white = noise.arguments.get("channel_axis"), noise.arguments.get("max_value")

    def outcome(name: str, call: Call, result: NDArray) -> _Outcome:
        false = count_false_colors(given, result, channel_axis=axis)
        pair = [without_alpha(image, noise.arguments.get("alpha")) for image in (clean, result)]
        errors = f"{nmse(*pair):.3g}", f"{psnr(*pair, max_value=white):.1f}"
        return _Outcome(name, call, result, (*errors, str(false)))

    outcomes, refusals = [], {}
    if noise.arguments["probability"]:
        given = noise.compute()
        outcomes.append(outcome("noisy", noise, given))
    for name, call in steps(calls.items()):
        history = call.history
        if given is not clean:
            history = replace(history, arguments={**history.arguments, "image": noise.history})
        call = replace(call, arguments={**call.arguments, "image": given}, history=history)
        try:
            outcomes.append(outcome(name, call, call.compute()))
        except ValueError as error:
            refusals[name] = error
    if len(refusals) == len(calls):
        raise next(iter(refusals.values()))
    return outcomes, [f"Left out {name}: {error}" for name, error in refusals.items()]
