"""The first page: the answer in words and figures, and what a reader must be warned of."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.common.language import figure, tr
from ..core.spotting import Spotting
from .checks import not_checked, short_names, verdict_on
from .contents import Heading, Report
from .estimate import estimate_section
from .markup import Markup, alarm, note, section, tag, warning_list
from .measures import Measures
from .numbers import money_decimals, ungrouped
from .summary import options_in_words


def title_block(heading: Heading) -> Markup:
    return tag("header", tag("h1", heading.title), note(heading.provenance))


def cautions(heading: Heading) -> list[Markup]:
    """The warnings about the answer, and where to find those about the inputs."""
    count = len(heading.input_notes)
    pointer = tr("Notes on the inputs: {count:,}. Read them with the inputs, below.", count=count)
    link = tag("p", tag("a", pointer, href="#notes"), class_="note")
    return [*warning_list(heading.warnings), *[link] * bool(count)]


def front_page(report: Report, measures: Measures) -> Markup:
    body: list[Markup] = cautions(report.heading)
    if report.sections:
        body += report.sections
    elif report.is_choice:
        body = [*options_in_words(report, measures), *body, note(" ".join(_limits(report)))]
    elif report.spottings:
        ((label, spotting),) = report.spottings
        body = [_key_figures(report, spotting), *_in_words(report, measures, label), *body]
        details = estimate_section(report, label, spotting), _checks(report, spotting)
        body.append(tag("div", *details, class_="details"))
    else:
        body = [*_in_words(report, measures, report.lines[-1].label), *body]
        body.append(note(" ".join(_limits(report))))
    return tag("div", title_block(report.heading), *body, class_="front")


def _key_figures(report: Report, spotting: Spotting) -> Markup:
    total, km, verdict = spotting.built_cost, spotting.line.length_km, verdict_on(report, spotting)
    shown: dict[str, str] = {tr("Estimate"): tr("none")}
    if total is not None:
        shown = {
            name: report.in_money(amount, money_decimals(total))
            for name, amount in ((tr("Estimate"), total), (tr("Per km"), total / km))
        }
    shown[tr("Length")] = f"{figure(km, 2)} km"
    if spotting.line.cable_km:
        shown[tr("Cable")] = f"{figure(spotting.line.cable_km, 2)} km"
    shown[tr("Towers")] = figure(len(spotting.standing))
    shown[tr("Checks passed")] = verdict.in_words()
    if verdict.unchecked:
        shown[tr("Checks not made")] = figure(len(verdict.unchecked))
    if spotting.findings:
        shown[tr("Broken rules")] = alarm(figure(len(spotting.findings)))
    boxes = (tag("div", tag("dt", name), tag("dd", value)) for name, value in shown.items())
    return tag("dl", *boxes)


def _in_words(report: Report, measures: Measures, label: str) -> list[Markup]:
    at = [line.label for line in report.lines].index(label)
    near = [f"{each.name}: {each.in_words(at)}." for each in measures.counts if each.values[at]]
    return [tag("p", text) for text in (" ".join(near), *report.remarks) if text]


def _checks(report: Report, spotting: Spotting) -> Markup:
    verdict, said = verdict_on(report, spotting), list[Markup]()
    names = short_names()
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


def _limits(report: Report) -> Iterator[str]:
    if report.spottings:
        yield _caution()
        yield not_checked(verdict_on(report, report.spottings[0][1]))
    else:
        yield tr(
            "There is no estimate, and no span or clearance was checked, because these lines have "
            "no towers. A route's cost counts tangent towers at an average rate, and its angle "
            "towers."
        )
