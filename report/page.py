"""Puts the report together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..core.common.language import tr
from . import costs, schedules
from .checks import check_sections
from .contents import Heading, Report
from .front import front_page, title_block, warning_list
from .legend import Legend
from .markup import Markup, note, section, table, tag
from .sheets import plan_and_profile

_STYLE = Path(__file__).resolve().parent.parent / "resources" / "report.css"
_PAPER = "doi:10.1109/TPWRS.2022.3207666"


def render(report: Report) -> str:
    body = []
    for part in _parts(report):
        report.stop_if_cancelled()
        body.append(part)
    return _document(report.heading.title, body)


def render_plain(heading: Heading, body: Sequence[Markup]) -> str:
    """With no map and no lines."""
    top = [title_block(heading), *warning_list(list(heading.warnings))]
    return _document(heading.title, [*top, *body])


def _parts(report: Report) -> Iterator[Markup]:
    legend = Legend(report)
    yield from front_page(report, legend)
    yield costs.route_comparison(report)
    for title, (header, *rows) in report.tables:
        if rows:
            yield section(title, table(header, rows))
    yield costs.cost_split(report)
    for label, spotting in report.spottings:
        yield from check_sections(report, label, spotting)
        yield from schedules.crossing_schedule(report, label, spotting)
        yield plan_and_profile(report, legend, label, spotting)
        yield schedules.tower_schedule(report, label, spotting)
    for line in () if report.spottings or report.sections else report.lines:
        if line.route.method != "SPP":
            yield from schedules.bare_crossing_schedule(report, line)
    yield from report.inputs
    yield from _method(report)


def _method(report: Report) -> Iterator[Markup]:
    said = [tr("The method follows Vilela, Fanzeres, Martinelli and Moreno, {doi}.", doi=_PAPER)]
    if report.places:  # so the lines were searched for, not given
        said.append(
            tr(
                "SPP is the cheapest grid route when turns are ignored, and AQSPP the cheapest "
                "with angle towers priced in; both are exact. An alignment runs at any bearing "
                "and is a heuristic."
            )
        )
    if report.spottings:
        said.append(
            tr(
                "In the estimate, wires are the base rate over the length along the ground, less "
                "the tangent towers that it includes at TYPICAL_SPAN. Lengths and stations are "
                "measured in plan."
            )
        )
    yield section(tr("Method"), *(tag("p", text) for text in said), *map(note, report.credits))
    if any(line.route.method == "SPP" for line in report.lines) and not report.tables:
        yield costs.deflections(report.lines)


def _document(title: str, body: Sequence[Markup]) -> str:
    head = [Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">')]
    head += [tag("title", title), tag("style", Markup(_STYLE.read_text(encoding="utf-8")))]
    return "<!DOCTYPE html>\n" + tag("html", tag("head", *head), tag("body", *body))
