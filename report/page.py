"""Puts the report together."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from ..core.common.language import tr
from . import costs, schedules
from .checks import check_sections
from .comparison import side_by_side
from .contents import Heading, Report
from .estimate import estimate_section
from .front import cautions, front_page, title_block
from .legend import Legend
from .map import route_map
from .markup import Markup, note, section, table, tag
from .measures import Measures
from .sheets import how_sheets_are_drawn, plan_and_profile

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
    return _document(heading.title, [title_block(heading), *cautions(heading), *body])


def _parts(report: Report) -> Iterator[Markup]:
    legend, measures = Legend(report), Measures.of(report)
    yield front_page(report, measures)
    # One line's estimate fills the first page; otherwise the table goes on from the words.
    pages = side_by_side(report, measures), route_map(report, legend)
    yield from pages[:: -1 if report.spottings and not report.is_choice else 1]
    if len(report.lines) > 1 or not measures.standing.by_estimate:
        yield costs.cost_split(report, measures.standing)
    for title, (header, *rows) in report.tables:
        if rows:
            yield section(title, table(header, rows))
    has_schedules = not report.sections and (report.is_choice or not report.spottings)
    for line, spotting, around in zip(report.lines, report.towered, report.surroundings):
        if spotting:
            parts = [estimate_section(report, line.label, spotting)] if report.is_choice else []
            parts += check_sections(report, line.label, spotting)
            parts.append(plan_and_profile(report, legend, line.label, spotting))
            parts += schedules.crossing_schedule(report, line.label, spotting, around.crossed)
            parts += schedules.neighbour_schedule(line.label, around.neighbours)
            parts.append(schedules.tower_schedule(report, line.label, spotting))
            yield tag("article" if report.is_choice else "div", *parts)
        elif has_schedules and line.route.method != "SPP":
            yield from schedules.bare_crossing_schedule(report, line, around.crossed)
            yield from schedules.neighbour_schedule(line.label, around.neighbours)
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
        said.append(how_sheets_are_drawn(report))
    yield section(tr("Method"), *(tag("p", text) for text in said), *map(note, report.credits))
    if any(line.route.method == "SPP" for line in report.lines) and not report.tables:
        yield costs.deflections(report.lines)


def _document(title: str, body: Sequence[Markup]) -> str:
    head = [Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">')]
    head += [tag("title", title), tag("style", Markup(_STYLE.read_text(encoding="utf-8")))]
    return "<!DOCTYPE html>\n" + tag("html", tag("head", *head), tag("body", *body))
