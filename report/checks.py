"""Which rules the towers keep, which they break, and which were not checked."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..core.common.language import figure, tr
from ..core.costs.zones import RasterZone
from ..core.spotting import Spotting
from ..core.spotting.conductor import MOST_TENSION
from ..core.spotting.findings import checks_not_made, rule_names
from ..core.spotting.loads import loads_on
from .contents import Report
from .markup import Markup, alarm, note, section, table, without_empty_columns
from .numbers import brief

_NEED_TERRAIN = ("clearance", "side_clearance", "object_clearance", "uplift", "weight_span")


class Verdict(NamedTuple):
    """Each rule that concerns the line is in exactly one of the first three."""

    passed: list[str]
    broken: Counter[str]
    unchecked: list[str]
    reasons: list[str]  # for all that was left out
    measured: dict[str, tuple[str, float]]  # by rule: the limit in words, and the worst value

    def in_words(self) -> str:
        """Of the checks that were made."""
        count = len(self.passed) + len(self.broken)
        return tr("{passed} of {count}", passed=len(self.passed), count=count)


def verdict_on(report: Report, spotting: Spotting) -> Verdict:
    skipped = checks_not_made(report.model, spotting)
    if not report.has_terrain:
        flat = tr("clearances, uplift and weight spans on the real ground (no DEM)")
        skipped |= {rule: flat for rule in _NEED_TERRAIN if rule not in skipped}
    broken = Counter(finding.rule for finding in spotting.findings)
    measured = _limits_and_worst(report, spotting)
    kept = [rule for rule in rule_names() if rule not in broken]
    kept = [rule for rule in kept if rule != "min_cable" or spotting.line.cable_km]
    passed = [rule for rule in kept if rule in measured and rule not in skipped]
    unchecked, reasons = [rule for rule in kept if rule not in passed], [*skipped.values()]
    if idle := [short_names()[rule].lower() for rule in unchecked if rule not in skipped]:
        reasons.append(tr("{rules} (no limit, or nothing to test)", rules=", ".join(idle)))
    return Verdict(passed, broken, unchecked, list(dict.fromkeys(reasons)), measured)


def short_names() -> dict[str, str]:
    """Of the rules, without units."""
    names = {rule: name.partition(" (")[0] for rule, name in rule_names().items()}
    return names | {"no_tower": tr("No-tower ground"), "forbidden": tr("Forbidden ground")}


def not_checked(verdict: Verdict) -> str:
    return tr("Not checked: {checks}.", checks="; ".join(verdict.reasons))


def check_sections(report: Report, label: str, spotting: Spotting) -> list[Markup]:
    verdict, rows = verdict_on(report, spotting), []
    for rule, name in rule_names().items():
        if rule in verdict.unchecked:
            rows.append([name, "", "", tr("not checked")])
            continue
        count = verdict.broken[rule]
        if not (count or rule in verdict.passed):
            continue
        result = alarm(tr("broken: {count:,}", count=count)) if count else tr("passed")
        name = short_names()[rule] if rule == "end_type" else name
        limit, worst = verdict.measured.get(rule, ("", math.nan))
        decimals = 0 if rule == "no_tower" else 2 if count else 1
        shown = figure(worst, decimals) if math.isfinite(worst) else ""
        rows.append([name, limit, shown, result])
    notes = [not_checked(verdict)]
    if radius := report.terminal_radius:
        notes.append(tr("Bans are lifted within {radius:,.0f} m of each end.", radius=radius))
    header = [tr("Rule"), tr("Limit"), tr("Nearest the limit"), tr("Result")]
    checks = section(f"{tr('Checks')}: {label}", table(header, rows, "checks"), *map(note, notes))
    return [checks, _findings(label, spotting)] if spotting.findings else [checks]


def _limits_and_worst(report: Report, spotting: Spotting) -> dict[str, tuple[str, float]]:
    """By rule: the limit in words, and the value that comes nearest to it or goes furthest past.

    A rule with no limit, or with nothing on this line to hold to it, is left out.
    """
    rules, spans, hangings = spotting.rules, spotting.strung, [s.hanging for s in spotting.overhead]
    carried = [span for own in hangings for span in own.weight_spans()[~own.is_strain].tolist()]
    lengths, sag, strung = [span.length for span in spans], spotting.hanging.sag, ~spotting.buried
    cables = [1000 * (end - start) for start, end in spotting.line.cable_stations_km]
    least = {
        "min_span": (rules.min_span, lengths),
        "clearance": (rules.clearance, [span.clearance for span in spans]),
        "side_clearance": (rules.clearance, [span.side_clearance for span in spans]),
        "uplift": (0.0, carried),
        "min_cable": (report.model.underground.shortest if cables else 0.0, cables),
    }
    most = {
        "max_span": (rules.max_span, lengths),
        "tension": (MOST_TENSION, sag.tensions[strung].tolist()),
        "blowout": (rules.max_blowout, sag.blowouts[strung].tolist()),
        "run": (rules.max_run, [run for own in hangings for run in own.runs().tolist()]),
        "height": (max(rules.heights)[0], [tower.height for tower in spotting.standing]),
    }
    measured = {
        rule: (f"{sign} {brief(limit)}", worst(values))
        for sign, worst, limits in (("≥", min, least), ("≤", max, most))
        for rule, (limit, values) in limits.items()
        if values and limit < math.inf and (limit or rule == "uplift")
    }
    for rule, sign, cases in _limits_that_vary(spotting):
        if cases := [case for case in cases if case[1] < math.inf]:
            name, limit, value = min(cases, key=lambda case: sign * (case[2] - case[1]))
            bound = f"{'≥' if sign > 0 else '≤'} {brief(limit)}"
            measured[rule] = f"{name}: {bound}" if name else bound, value
    measured["end_type"] = spotting.tower_types.types[spotting.tower_types.terminal].name, math.nan
    for rule in ("no_tower", "forbidden")[: 2 if _has_bans(report, spotting) else 1]:
        measured[rule] = "0", sum(each.value for each in spotting.findings if each.rule == rule)
    return measured


def _has_bans(report: Report, spotting: Spotting) -> bool:
    """Whether the study forbids any ground, or the line has left the map."""
    return spotting.line.forbidden_km > 0 or any(
        zone.values.max() == math.inf if isinstance(zone, RasterZone) else zone.price == math.inf
        for mode in report.model.modes
        for zone in mode.zones
    )


def _limits_that_vary(
    spotting: Spotting,
) -> Iterator[tuple[str, int, list[tuple[str, float, float]]]]:
    """A rule, 1 if its limit is a least value or else -1, and each case's name, limit and value."""
    widest, heights = {kind.name: kind.max_angle for kind in spotting.tower_types.types}, []
    for own in spotting.overhead:
        gaps = own.conductor_at(own.profile.stations) - own.profile.tracks
        heights += [
            (each.name, each.clearance, float(over.min()))
            for each in own.profile.crossed
            if len(over := gaps[each.track][each.covers(own.profile.stations)])
        ]
    yield "object_clearance", 1, heights
    angles = [(each.name, each.min_angle, each.angle) for each in spotting.crossings]
    yield "crossing_angle", 1, [angle for angle in angles if angle[1]]
    turning = [tower for tower in spotting.standing if tower.angle >= 0.05]
    yield "angle", -1, [(tower.kind, widest[tower.kind], tower.angle) for tower in turning]
    table, rules = spotting.tower_types, spotting.rules
    loads = [
        load for own in spotting.overhead for load in loads_on(own.towers, own.kinds, table, rules)
    ]
    for rule in ("wind_span", "weight_span"):
        yield rule, -1, [(one.whose, one.limit, one.span) for one in loads if one.rule == rule]


def _findings(label: str, spotting: Spotting) -> Markup:
    names = rule_names()
    rows: list[list[object]] = [
        [tr("Rule"), tr("Concerns"), tr("Tower"), tr("Station (m)"), tr("Value"), tr("Limit")]
    ]
    rows += [
        [
            names[rule],
            subject,
            spotting.labels[tower],
            figure(station),
            alarm(figure(value, 2)),
            figure(limit, 2),
        ]
        for rule, tower, value, limit, station, subject in spotting.findings
    ]
    header, *body = without_empty_columns(rows)
    explained = note(tr("A span or a run goes by the tower that it starts at."))
    return section(f"{tr('Broken rules')}: {label}", explained, table(header, body, "long"))
