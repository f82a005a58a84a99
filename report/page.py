"""Puts the report together."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.common.arrays import Floats
from ..core.common.language import tr
from ..core.costs.surface import CostSurface
from ..core.spotting import Spotting
from . import costs, towers
from .lines import Line
from .map import route_map
from .markup import Markup, note, section, table, tag

_STYLE = Path(__file__).resolve().parent.parent / "resources" / "report.css"


@dataclass(frozen=True)
class Report:
    title: str
    provenance: str
    warnings: Sequence[str]
    surface: CostSurface
    to_map: Callable[[Floats], Floats]
    lines: Sequence[Line]
    spottings: Sequence[tuple[str, Spotting]]
    tables: Sequence[tuple[str, list[list[str]]]]  # titled, each with its header first
    inputs: Sequence[tuple[str, list[list[str]]]]
    sections: Sequence[Markup] = ()  # an algorithm's own answer, which comes first


def render(report: Report) -> str:
    lines, spottings = report.lines, report.spottings
    body = [tag("h1", report.title), note(report.provenance)]
    if report.warnings:
        body.append(tag("ul", *(tag("li", text) for text in report.warnings), class_="warnings"))
    body += [*report.sections, route_map(report.surface, lines), costs.summary(lines)]
    body += [section(title, table(rows[0], rows[1:])) for title, rows in report.tables]
    body += [costs.cost_split(lines), costs.land_crossed(lines), costs.deflections(lines)]
    for label, spotting in spottings:
        body += [towers.tower_summary(label, spotting), towers.ground_profile(label, spotting)]
        body.append(towers.tower_schedule(label, spotting, report.to_map))
    body += [section(title, table(rows[0], rows[1:], "words")) for title, rows in report.inputs]
    method = tr(
        "SPP is the cheapest grid route when turns are ignored, and AQSPP the cheapest with angle "
        "towers priced in; both are exact. An alignment runs at any bearing and is a heuristic. "
        "The method follows Vilela, Fanzeres, Martinelli and Moreno, "
        "doi:10.1109/TPWRS.2022.3207666."
    )
    body.append(section(tr("Method"), tag("p", method)))
    return document(report.title, body)


def document(title: str, body: Sequence[Markup]) -> str:
    head = [Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">')]
    head += [tag("title", title), tag("style", Markup(_STYLE.read_text(encoding="utf-8")))]
    return "<!DOCTYPE html>\n" + tag("html", tag("head", *head), tag("body", *body))
