"""The first page, which stands alone: the figures, the map, the estimate and the checks."""

from __future__ import annotations

from ..core.common.language import figure, tr
from ..core.spotting import Spotting
from ..core.spotting.findings import rule_names
from .checks import not_checked, verdict_on
from .contents import Heading, Report
from .estimate import estimate_sections, estimate_table, parts_of
from .legend import Legend
from .map import is_tall, route_map
from .markup import Markup, alarm, note, section, swatch, table, tag
from .numbers import money_decimals, ungrouped

# More would not fit on the page, and follow it.
_MOST_ROWS, _MOST_LINES, _MOST_WARNINGS = 13, 8, 3
_LETTERS_TO_A_ROW = 26  # of a part's name


def title_block(heading: Heading) -> Markup:
    return tag("header", tag("h1", heading.title), note(heading.provenance))


def warning_list(warnings: list[str]) -> list[Markup]:
    items = [tag("li", text) for text in warnings]
    return [tag("ul", *items, class_="warnings")] if items else []


def front_page(report: Report, legend: Legend) -> list[Markup]:
    """The page, and then what had no room on it."""
    warnings, overflow = list(report.heading.warnings), []
    if report.sections:
        top = [title_block(report.heading), *warning_list(warnings)]
        return [*top, *report.sections, route_map(report, legend, upright=False)]
    if len(warnings) > _MOST_WARNINGS:
        overflow.append(section(tr("Warnings"), *warning_list(warnings)))
        more = tr("All {count} warnings follow this page.", count=len(warnings))
        warnings[_MOST_WARNINGS - 1 :] = [more]
    if len(report.spottings) == 1:
        spotting = report.spottings[0][1]
        parts = parts_of(spotting.estimate) if spotting.estimate else []
        grouped = sum(1 + len(part.name) // _LETTERS_TO_A_ROW for part in parts) > _MOST_ROWS
        figures = _key_figures(report, spotting)
        details = [_estimate(report, spotting, grouped), _checks(report, spotting)]
        overflow += estimate_sections(report) if grouped else []
    elif report.spottings:
        figures, details = _towered_lines(report), []
        overflow += estimate_sections(report)
    else:
        figures, details = _bare_lines(report), []
    upright = bool(details) and is_tall(report.lines)
    lower = [route_map(report, legend, upright), tag("div", *details, class_="details")]
    body = tag("div", *lower, class_="beside" if upright else "beneath")
    top = [title_block(report.heading), figures, *warning_list(warnings)]
    return [tag("div", *top, body, class_="front"), *overflow]


def _key_figures(report: Report, spotting: Spotting) -> Markup:
    total, km, verdict = spotting.built_cost, spotting.line.length_km, verdict_on(report, spotting)
    shown: dict[str, str] = {tr("Estimate"): tr("none")}
    if total is not None:
        shown = {
            name: f"{figure(amount, money_decimals(total))} {report.currency}".strip()
            for name, amount in ((tr("Estimate"), total), (tr("Per km"), total / km))
        }
    shown[tr("Length")] = f"{figure(km, 2)} km"
    shown[tr("Towers")] = figure(len(spotting.towers))
    shown[tr("Checks passed")] = verdict.in_words()
    if verdict.unchecked:
        shown[tr("Checks not made")] = figure(len(verdict.unchecked))
    if spotting.findings:
        shown[tr("Broken rules")] = alarm(figure(len(spotting.findings)))
    boxes = (tag("div", tag("dt", name), tag("dd", value)) for name, value in shown.items())
    return tag("dl", *boxes)


def _estimate(report: Report, spotting: Spotting, grouped: bool) -> Markup:
    title = f"{tr('Estimate')}: {report.spottings[0][0]}"
    if not (estimate := spotting.estimate):
        return section(title, tag("p", spotting.no_estimate))
    parts = parts_of(estimate, grouped)
    return section(title, estimate_table(report, parts, estimate.total, spotting.line.length_km))


def _checks(report: Report, spotting: Spotting) -> Markup:
    verdict, said = verdict_on(report, spotting), list[Markup]()
    names = {rule: name.partition(" (")[0] for rule, name in rule_names().items()}  # no units
    names |= {"no_tower": tr("No-tower ground"), "forbidden": tr("Forbidden ground")}
    if verdict.broken:
        listed = "; ".join(f"{names[rule]} ({count})" for rule, count in verdict.broken.items())
        said.append(alarm(tr("Broken: {rules}.", rules=listed)))
    if verdict.passed:
        listed = "; ".join(names[rule] for rule in verdict.passed)
        said.append(tag("span", tr("Passed: {rules}.", rules=listed)))
    start, end = (
        f"{ungrouped(x, 0)} {ungrouped(y, 0)}"
        for x, y in report.frame.to_map(spotting.points[[0, -1]])
    )
    ends = tr("From {start} to {end}, in {crs}.", start=start, end=end, crs=report.frame.crs)
    paragraphs = [tag("p", text) for text in [*said, not_checked(verdict)]]
    return section(tr("Checks"), *paragraphs, note(f"{ends} {_caution()}"))


def _caution() -> str:
    return tr("This is a planning estimate, not a design for construction.")


def _towered_lines(report: Report) -> Markup:
    header = [tr("Line"), report.in_currency(tr("Estimate")), tr("Per km"), tr("Length (km)")]
    header += [tr("Towers"), tr("Checks passed"), tr("Broken rules")]
    colours, rows = {line.label: line.colour for line in report.lines}, []
    for label, spotting in report.spottings[:_MOST_LINES]:
        total, km, faults = spotting.built_cost, spotting.line.length_km, len(spotting.findings)
        costs = [
            tr("none") if total is None else figure(total / by, money_decimals(total))
            for by in (1, km)
        ]
        row = [swatch(colours.get(label, "none"), label), *costs, figure(km, 2)]
        row += [figure(len(spotting.towers)), verdict_on(report, spotting).in_words()]
        rows.append([*row, alarm(figure(faults)) if faults else tr("none")])
    said = [not_checked(verdict_on(report, report.spottings[0][1])), _caution()]
    return _listed(header, rows, len(report.spottings), said)


def _bare_lines(report: Report) -> Markup:
    header = [tr("Route"), report.in_currency(tr("Route cost")), tr("Per km"), tr("Length (km)")]
    rows = []
    for label, route, colour, _ in report.lines[:_MOST_LINES]:
        decimals = money_decimals(route.cost)
        costs = [figure(route.cost / by, decimals) for by in (1, route.length_km)]
        counts = [figure(route.length_km, 2), figure(route.angle_points)]
        rows.append([swatch(colour, label), *costs, *counts])
    why = tr(
        "There is no estimate, and no span or clearance was checked, because these lines have no "
        "towers. A route's cost counts tangent towers at an average rate, and its angle towers."
    )
    return _listed([*header, tr("Angle towers")], rows, len(report.lines), [why])


def _listed(header: list[str], rows: list[list[str]], count: int, said: list[str]) -> Markup:
    if count > len(rows):
        cut = tr("These are the first {shown} of {count:,} lines.", shown=len(rows), count=count)
        said = [cut, *said]
    return tag("div", table(header, rows), note(" ".join(said)), class_="lines")
