"""The table that sets lines side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ..core.common.language import figure, quoted, tr
from ..core.costs.cable import by_cable
from ..core.design.surroundings import PARALLEL
from .checks import verdict_on
from .contents import Report
from .lines import Line, against_first
from .markup import Markup, alarm, joined, note, section, swatch, table_in_parts
from .measures import Measure, Measures, with_reach
from .numbers import brief, money_decimals, never_zero

_LINES_PER_TABLE = 5  # more would not fit across a printed page
_Row = list[str]  # a name, and a cell for each line


def side_by_side(report: Report, measures: Measures) -> Markup:
    land = tr("Land under the centre line: km")
    if report.right_of_way:
        land = tr("Land under the centre line: km (hectares of right of way)")
    counted = {each.subject for each in measures.counts if not each.is_nil}
    parts = [
        ("", [*_money(report, measures), *_sizes(report)]),
        (
            tr("Near the centre line"),
            [_row(each) for each in measures.counts if each.subject in counted],
        ),
        (tr("Running beside: km"), list(_beside(report, measures))),
        (land, [_land(report, each) for each in measures.land if not each.is_nil]),
        (tr("Crossings"), [_row(each) for each in measures.crossings if not each.is_nil]),
    ]
    title = tr("Routes side by side") if len(report.lines) > 1 else tr("Land and lines crossed")
    explained = map(note, _explanations(report, measures, counted))
    return section(title, by_line(report.lines, parts), *explained)


def by_line(
    lines: Sequence[Line], parts: Sequence[tuple[str, Sequence[_Row]]], style: str = ""
) -> Markup:
    """A column for each line, in as many tables as that takes."""
    tables = []
    for first in range(0, len(lines), _LINES_PER_TABLE):
        shown = slice(first, first + _LINES_PER_TABLE)
        header = ["", *(swatch(line.colour, line.label) for line in lines[shown])]
        cut = [(title, [[name, *cells[shown]] for name, *cells in rows]) for title, rows in parts]
        tables.append(table_in_parts(header, cut, f"compared {style}".strip()))
    return joined(tables)


def _row(measure: Measure, name: str = "") -> _Row:
    return [name or measure.name, *map(measure.bare, range(len(measure.values)))]


def _figures(name: str, values: Iterable[float | None], decimals: int = 0) -> list[_Row]:
    """No row if all are zero or unknown."""
    known = list(values)
    cells = ["" if value is None else never_zero(value, decimals) for value in known]
    return [[name, *cells]] if any(known) else []


def _money(report: Report, measures: Measures) -> Iterator[_Row]:
    standing = measures.standing
    decimals = money_decimals(max(line.route.line_cost for line in report.lines))
    yield from _figures(report.in_currency(tr("Estimate")), report.estimates, decimals)
    if not standing.by_estimate:
        costs = (figure(price, decimals) for price in standing.prices)
        yield [report.in_currency(tr("Route cost")), *costs]
    against, changes = against_first(report.lines, standing.prices)
    if any(changes):
        yield [against, *changes]
    if standing.is_weighted:
        yield [standing.score_name, *(figure(score, decimals) for score in standing.scores)]


def _sizes(report: Report) -> Iterator[_Row]:
    routes, towered = [line.route for line in report.lines], report.towered
    yield from _figures(tr("Length (km)"), (route.length_km for route in routes), 2)
    if report.has_terrain:
        yield from _figures(tr("3D length (km)"), (route.length_3d_km for route in routes), 2)
    yield from _figures(tr("Cable (km)"), (route.cable_km for route in routes), 2)
    yield from _figures(tr("Transitions"), (route.transitions for route in routes))
    hectares = (route.length_km * report.right_of_way / 10 for route in routes)
    yield from _figures(tr("Right of way (ha)"), hectares, 1)
    yield from _figures(tr("Towers"), (len(own.standing) if own else None for own in towered))
    yield from _figures(tr("Angle towers"), (route.angle_points for route in routes))
    yield from _figures(tr("Largest angle") + " (°)", (route.max_angle for route in routes), 1)
    banned = (round(route.forbidden_km, 9) for route in routes)
    yield from _figures(tr("Forbidden or unmapped ground (km)"), banned, 2)
    if report.is_choice and report.spottings:
        verdicts = [verdict_on(report, own).in_words() if own else "" for own in towered]
        yield [tr("Checks passed"), *verdicts]
        if any(faults := [len(own.findings) if own else 0 for own in towered]):
            yield [tr("Broken rules"), *(alarm(figure(count)) if count else "" for count in faults)]


def _beside(report: Report, measures: Measures) -> Iterator[_Row]:
    followed = [each for each in measures.beside if not each.is_nil]
    for each in followed:
        metres = brief(report.row(each.name).buffer)
        yield _row(each, tr("{name}, within {metres} m", name=each.name, metres=metres))
    if len(followed) > 1:
        yield from _figures(tr("Any of these"), (s.beside_any for s in report.surroundings), 2)


def _land(report: Report, measure: Measure) -> _Row:
    name, *cells = _row(measure, with_reach(report, measure.name))
    for at, km in enumerate(measure.values):
        if report.right_of_way and km > 1e-9:
            cells[at] += f" ({never_zero(km * report.right_of_way / 10, 1)})"
    return [name, *cells]


def _explanations(report: Report, measures: Measures, counted: set[str]) -> Iterator[str]:
    rows = *measures.land, *measures.crossings
    met, of_cable = {each.name for each in rows if not each.is_nil}, set(map(by_cable, report.rows))
    idle = (each.name for each in rows if each.is_nil and each.name not in of_cable)
    if avoided := [name for name in idle if by_cable(name) not in met]:
        yield tr("The centre line neither enters nor crosses {names}.", names=quoted(avoided))
    if absent := {e.subject: e.name for e in measures.counts if e.subject not in counted}:
        yield tr("None: {names}.", names="; ".join(absent.values()))
    if counted:
        yield tr(
            "A feature counts by its nearest point, and in every band that reaches it. Only what "
            "the study's layers hold is counted."
        )
    if not all(each.is_nil for each in measures.beside):
        yield tr("Beside means within {degrees}° of parallel.", degrees=brief(PARALLEL))
    if not all(each.is_nil for each in measures.land):
        yield tr(
            "Lengths go by the true, buffered shapes of vector layers, and by the cells of "
            "rasters. Rows may overlap."
        )
        if width := report.right_of_way:
            yield tr("Hectares are lengths times the right of way, {width} m.", width=brief(width))
        else:
            yield tr("There are no hectares, because RIGHT_OF_WAY is 0.")
    if measures.standing.is_weighted and not report.is_choice:
        yield measures.standing.score_means()
    if report.spottings and not measures.standing.by_estimate:
        yield tr(
            "A route's cost counts tangent towers at an average rate. The estimate counts the "
            "real towers in their place, so the two are never added."
        )
