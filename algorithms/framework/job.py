"""One run of an algorithm, and the steps that several algorithms take alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ...core.common.language import tr
from ...core.common.names import distinct
from ...core.common.progress import part
from ...core.costs.model import CostModel
from ...core.costs.pricing import loops_over_itself
from ...core.engines.engine import describe_engine
from ...gis.common.places import Area
from ...gis.results.display import styles
from ...gis.results.publishing.outputs import Outputs
from ...gis.results.publishing.rasters_out import total_rates, write_raster
from ...gis.sources.constraints import COLUMNS
from ...gis.study.claims import Claim
from ...gis.study.study import Study, StudyInputs, describe_priced, load_study
from ...gis.tables.cells import text_of
from ...report.lines import Line, Standing, as_text, comparison, meanings
from ...report.summary import ranking
from ..settings.values import Values
from .answers import Answer


class Job:
    def __init__(self, title: str, values: Values, outputs: Outputs) -> None:
        self.title, self.values, self.outputs = title, values, outputs
        self.feedback = values.feedback
        self.results: dict[str, Any] = {}  # numbers and text
        self.table: list[list[str]] = []  # ends the log, with the summary
        self.summary = ""
        self.headlines: list[str] = []  # of what was said, what the Result tab opens with
        self.remarks: list[str] = []  # and what the report's first page repeats
        self.input_notes: list[str] = []  # the warnings given before any work on the study
        self._said: list[str] = []
        self._meanings: dict[str, str] = {}
        self._priced = ""
        # Both are empty unless the user gave them.
        self.report_title = values.text("TITLE") if values.takes("TITLE") else ""
        self.currency = values.text("CURRENCY") if values.takes("CURRENCY") else ""

    def log_values(self) -> None:
        if self.values.takes("PRESET") or self.values.takes("STUDY"):
            self.feedback.info(tr("Values used, and where each came from:"))
            for name, shown, origin in self.values.record:
                self.feedback.info(f"  {name} = {shown} ({origin})")

    def say(self, text: str) -> str:
        """Log it now, and keep it for the answer."""
        self.feedback.info(text)
        self._said.append(text)
        return text

    def end_log(self) -> Answer:
        self.feedback.table(as_text(self.table))
        for sentence in (summary := self.summary.splitlines()):
            self.feedback.info(sentence)
        if self._priced:
            self.say(self._priced)
        shown = {cell for row in self.table for cell in row}
        explained = [(term, text) for term, text in self._meanings.items() if term in shown]
        said, warnings = summary + self._said, self.feedback.warnings
        return Answer(self.table, said, warnings, self.headlines, explained)

    def load(self, inputs: StudyInputs, focus: list[Area], until: int) -> Study:
        if is_first := not self._priced:
            for claim in inputs.claims:
                self.feedback.info(_describe_row(claim))
            self.feedback.info(describe_engine())
        self._priced = describe_priced(inputs)
        progress = self.feedback.step(tr("Building the cost map"), until)
        study = load_study(inputs, focus, self.feedback, progress)
        if is_first:
            warnings, of_answer = self.feedback.warnings, self.feedback.of_answer
            self.input_notes = [text for text in warnings if text not in of_answer]
        return study

    def write_cost_map(self, study: Study, model: CostModel, until: int) -> None:
        if self.outputs.wants("COST_MAP"):
            progress = self.feedback.step(tr("Writing the cost map"), until)
            rates = total_rates(model.unweighted(), part(progress, 0, 0.5))
            path = self.outputs.file("COST_MAP", styles.cost_map(rates))
            write_raster(path, "COST_MAP", rates, study.grid, part(progress, 0.5, 1))

    def compare(
        self,
        lines: Sequence[Line],
        against_first: bool = True,
        estimates: Sequence[float | None] = (),
    ) -> None:
        """Warn of anything odd about the lines, and end the log with them side by side."""
        for label, route, *_ in lines:
            if route.turn_cost == math.inf:
                self.feedback.warn(
                    tr(
                        "{label} turns by {angle:.0f}°, more than TOWER_TYPES allows. It cannot be "
                        "built, so its cost is infinite.",
                        label=label,
                        angle=route.max_angle,
                    )
                )
            if route.method in ("SPP", "AQSPP") and loops_over_itself(route):
                self.feedback.warn(
                    tr(
                        "{label} loops over itself, to dodge a sharp turn or to reach a waypoint. "
                        "Check TOWER_TYPES and WAYPOINTS.",
                        label=label,
                    )
                )
        if lines:
            self.table = [
                row if against_first else row[:-1] for row in comparison(lines, estimates)
            ]
            self._meanings = meanings(lines, estimates)

    def compare_options(
        self, lines: Sequence[Line], estimates: Sequence[float | None] = ()
    ) -> None:
        """As `compare`; and of several lines, say which is cheapest and which scores best."""
        self.compare(lines, estimates=estimates)
        if len(lines) > 1:
            names, standing = (
                distinct([line.label for line in lines]),
                Standing.of(lines, estimates),
            )
            self.headlines = [self.say(ranking(names, standing, self.currency))]


def _describe_row(claim: Claim) -> str:
    """It carries on the list of values."""
    cells = {name: cell for name, cell in claim.row.cells().items() if name in COLUMNS}
    shown = "; ".join(f"{name} = {text_of(cell)}" for name, cell in cells.items() if name != "name")
    return f"  “{claim.name}”: {shown} ({claim.row.where})"
