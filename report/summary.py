"""Options in words: which is cheapest, which scores best, and what each gains and gives up."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..core.common.language import figure, tr
from .contents import Report
from .lines import Standing
from .markup import Markup, alarm, joined, note, section, swatch, table, tag
from .measures import Measure, Measures
from .numbers import money_decimals

_MOST_OPTIONS, _MOST_POINTS, _MOST_TOWNS = 8, 5, 3
_SAMPLES = 400  # along a line
_CLOSE = 0.02  # of a score
_LEAST_KM = 0.1  # a smaller difference is not worth a word
_SAME_PLACE, _NEAR = 250.0, 2000.0  # metres


def options_in_words(report: Report, measures: Measures) -> list[Markup]:
    order, names = measures.standing.order, [line.label for line in report.lines]
    verdict = tag("p", ranking(names, measures.standing, report.currency), class_="verdict")
    said = [tag("p", text) for text in (*_doubts(report, measures, order), *report.remarks)]
    if measures.standing.is_weighted:
        said.append(note(measures.standing.score_means()))
    else:
        said.append(note(tr("No weight bears on these options, so they rank by cost alone.")))
    towns = _towns_by_line(report)
    rows = [_option(report, measures, at, order, towns[at]) for at in order[:_MOST_OPTIONS]]
    how = tr(
        "{best} is set against the best of the others in each respect, and they against it. Only "
        "the largest differences are named.",
        best=names[order[0]],
    )
    if len(order) > len(rows):
        cut = tr(
            "These are the first {shown} of {count:,} lines.", shown=len(rows), count=len(order)
        )
        how = f"{cut} {how}"
    listed = table([tr("Option"), tr("Gains"), tr("Gives up")], rows, "options")
    return [section(tr("Summary"), verdict, *said, listed, note(how))]


def ranking(names: Sequence[str], standing: Standing, currency: str) -> str:
    """Which is cheapest and which scores best; and by what, unless that is the estimate."""
    said = _cheapest_and_best(names, standing, currency)
    by_cost = tr("That is by route cost. Estimates with towers may rank them otherwise.")
    return said if standing.by_estimate else f"{said} {by_cost}"


def _cheapest_and_best(names: Sequence[str], standing: Standing, currency: str) -> str:
    prices, best = standing.prices, standing.order[0]
    cheapest = min(standing.order, key=lambda at: float(f"{prices[at]:.10g}"))
    least = prices[cheapest]
    price, extra = (
        f"{figure(amount, money_decimals(least))} {currency}".strip()
        for amount in (least, prices[best] - least)
    )
    if standing.is_weighted and cheapest == best:
        return tr(
            "{name} is the cheapest, at {price}, and scores best.", name=names[best], price=price
        )
    said = tr("{name} is the cheapest, at {price}.", name=names[cheapest], price=price)
    if cheapest == best:
        return said
    dearer = tr(
        "{name} scores best, and costs {extra} more, or {share:,.1f} %.",
        name=names[best],
        extra=extra,
        share=100 * (prices[best] / least - 1) if least else math.inf,
    )
    return f"{said} {dearer}"


def _doubts(report: Report, measures: Measures, order: Sequence[int]) -> Iterator[str]:
    """What a reader must know before taking the first."""
    names, scores = [line.label for line in report.lines], measures.standing.scores
    faults = {at: fault for at in order if (fault := _fault(report, at))}
    yield from (alarm(fault) for fault in list(faults.values())[:_MOST_OPTIONS])
    sound = [at for at in order if at not in faults]
    if sound and order[0] in faults:
        yield tr("Of the options with no such fault, {name} comes first.", name=names[sound[0]])
    if len(sound) > 1 and scores[sound[1]] - scores[sound[0]] < _CLOSE * scores[sound[0]]:
        yield tr(
            "{one} and {other} are within {share:g} % of each other in {what}, which is less than "
            "a planning estimate can tell apart.",
            one=names[sound[0]],
            other=names[sound[1]],
            share=100 * _CLOSE,
            what=tr("score") if measures.standing.is_weighted else tr("cost"),
        )
    if (gap := _gap_between_ends(report)) > _SAME_PLACE:
        yield tr(
            "The lines do not all join the same two places: their ends lie up to {km:,.1f} km "
            "apart.",
            km=gap / 1000,
        )


def _fault(report: Report, at: int) -> str:
    (name, route, *_), own = report.lines[at], report.towered[at]
    if own and own.findings:
        return tr(
            "{name} breaks rules as it stands: {count:,}.", name=name, count=len(own.findings)
        )
    if not own and route.forbidden_km > 1e-9:
        return tr("{name} runs over forbidden or unmapped ground.", name=name)
    if route.cost == math.inf or (report.spottings and not own):
        return tr("No towers fit {name} as it is drawn.", name=name)
    return ""


def _gap_between_ends(report: Report) -> float:
    """Metres. A line may be drawn in either direction."""
    ends = np.array([line.drawn[[0, -1]] for line in report.lines])
    gaps = [np.linalg.norm(ends - first, axis=2).max(axis=1) for first in (ends[0], ends[0, ::-1])]
    return float(np.minimum(*gaps).max()) * report.model.cell_size


def _towns_by_line(report: Report) -> list[list[str]]:
    """Of the places that no other line is much nearer to, the nearest few, in its order."""
    towns = np.array([town.point for town in report.towns]).reshape(-1, 1, 2)
    gaps, places = np.empty((2, len(report.lines), len(towns)))
    for at, line in enumerate(report.lines):
        apart = np.linalg.norm(towns - line.points(_SAMPLES), axis=2) * report.model.cell_size
        gaps[at], places[at] = apart.min(axis=1), apart.argmin(axis=1)
    found = []
    for own, place in zip(gaps, places):
        near = np.flatnonzero((own <= gaps.min(axis=0) + _SAME_PLACE) & (own < _NEAR))
        near = near[np.argsort(own[near])[:_MOST_TOWNS]]
        found.append([report.towns[town].label for town in near[np.argsort(place[near])]])
    return found


def _option(
    report: Report, measures: Measures, at: int, order: Sequence[int], towns: Sequence[str]
) -> list[Markup]:
    line, own, price = report.lines[at], report.towered[at], measures.standing.prices[at]
    sizes = f"{figure(line.route.length_km, 2)} km"
    if own:
        sizes = tr("{length}, {count:,} towers", length=sizes, count=len(own.standing))
    if km := line.route.cable_km:
        sizes += ", " + tr("{km:,.2f} km of cable", km=km)
    facts = [tag("strong", swatch(line.colour, line.label))]
    texts = [report.in_money(price, money_decimals(price)), sizes]
    if measures.standing.is_weighted:
        score = figure(measures.standing.scores[at], money_decimals(price))
        texts.append(f"{measures.standing.score_name}: {score}")
    facts += [tag("div", text) for text in texts]
    if towns:
        facts.append(note(tr("By {places}", places=", ".join(towns))))
    gains, losses = _differences(report, measures, at, order[1:] if at == order[0] else order[:1])
    return [joined(facts), _points(gains), _points(losses)]


def _points(texts: Sequence[str]) -> Markup:
    items = [tag("li", text) for text in texts[:_MOST_POINTS]]
    return tag("ul", *items) if items else joined([tr("Nothing of note.")])


def _differences(
    report: Report, measures: Measures, at: int, rivals: Sequence[int]
) -> tuple[list[str], list[str]]:
    """Gains and losses: money, what is counted, and then by what the study puts at stake."""
    gains, losses = list[str](), list[str]()
    prices = measures.standing.prices
    least = min(prices[rival] for rival in rivals)
    if least and math.isfinite(extra := prices[at] - least) and abs(extra) > 1e-9 * least:
        money, share = report.in_money(abs(extra), money_decimals(least)), 100 * abs(extra) / least
        if extra < 0:
            gains.append(tr("Costs {money} less ({share:,.1f} %)", money=money, share=share))
        else:
            losses.append(tr("Costs {money} more ({share:,.1f} %)", money=money, share=share))
    found, named = [], set()
    for place, each in enumerate(_weighed(report, measures)):
        rival = max(rivals, key=lambda rival: each.better * each.values[rival])
        lead = each.better * (each.values[at] - each.values[rival])
        # Of a row's bands, the nearest that differs speaks for the others that differ its way.
        subject = each.subject or each.name, lead > 0
        if abs(lead) >= (_LEAST_KM if each.unit else 1) and subject not in named:
            named.add(subject)
            stake = abs(each.stakes[at] - each.stakes[rival]) if each.stakes else math.inf
            own, other = each.in_words(at), each.in_words(rival)
            text = tr("{name}: {own} against {other}", name=each.name, own=own, other=other)
            found.append((-stake, place, lead, text))
    for _, _, lead, text in sorted(found):
        (gains if lead > 0 else losses).append(text)
    return gains, losses


def _weighed(report: Report, measures: Measures) -> Iterator[Measure]:
    kms = [line.route.length_km for line in report.lines]
    yield from measures.counts
    yield Measure(tr("Length"), kms, "km", stakes=[km * report.model.base_cost for km in kms])
    yield from (*measures.beside, *measures.land)
    for each in measures.crossings:
        yield each._replace(name=tr("{name} crossed", name=each.name))
