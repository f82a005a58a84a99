"""The rules, as tests on measured towers. Nothing here searches."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..common.arrays import Floats
from ..common.language import figure, tr
from ..costs.land import bars_tower, trespasses
from ..costs.model import CostModel
from .conductor import MOST_TENSION
from .loads import loads_on, weight_limits
from .records import Finding, Spotting

# Limits are missed by no more than this when a file rounds the towers' coordinates.
LENGTH_ROOM = 0.01  # metres
ANGLE_ROOM = 0.01  # degrees


def findings_of(model: CostModel, spotting: Spotting) -> tuple[Finding, ...]:
    found = [
        *_of_span_lengths(spotting),
        *_of_clearances(spotting),
        *_of_weather(spotting),
        *_of_towers(spotting),
        *(_of_strain(spotting) if spotting.tower_types.has_strain else ()),
        *_of_loads(spotting),
        *_of_crossing_angles(spotting),
        *_of_no_tower_ground(model, spotting),
        *_of_forbidden_ground(model, spotting),
    ]
    return tuple(sorted(found, key=lambda finding: finding.station))


def rule_names() -> dict[str, str]:
    """Each `Finding.rule`, with what its value measures."""
    return {
        "min_span": tr("Shortest span (m)"),
        "max_span": tr("Longest span (m)"),
        "clearance": tr("Ground clearance (m)"),
        "side_clearance": tr("Ground clearance of the outer conductors (m)"),
        "object_clearance": tr("Clearance over a constraint (m)"),
        "uplift": tr("Uplift: weight span (m)"),
        "wind_span": tr("Longest wind span (m)"),
        "weight_span": tr("Longest weight span (m)"),
        "tension": tr("Loaded tension (% of rated strength)"),
        "blowout": tr("Blowout within the right of way (m)"),
        "run": tr("Longest run between strain towers (m)"),
        "angle": tr("Line angle for the tower's type (°)"),
        "end_type": tr("Type of an end tower (row of the table)"),
        "height": tr("Tallest tower (m)"),
        "crossing_angle": tr("Crossing angle (°)"),
        "no_tower": tr("Towers on no-tower ground"),
        "forbidden": tr("Length over forbidden ground (m)"),
        "min_cable": tr("Shortest cable (m)"),
    }


def describe_finding(finding: Finding, label: str = "") -> str:
    return tr(
        "Tower {tower}, km {km:.2f}. {rule}: {value}, and the limit is {limit}.",
        tower=label or finding.tower,
        km=finding.station / 1000,
        rule=", ".join(filter(None, [rule_names()[finding.rule], finding.subject])),
        value=figure(finding.value, 2),
        limit=figure(finding.limit, 2),
    )


def checks_not_made(model: CostModel, spotting: Spotting) -> dict[str, str]:
    """Why, by rule. The keys `sag`, `creep`, `ice` and `structures` are no rule's."""
    rules, lines, table = spotting.rules, model.crossings.lines, spotting.tower_types
    no_weather = not rules.weather and tr("wind and ice on the conductor (no WEATHER)")
    wanting = {
        "sag": not rules.stringing and tr("hot and cold sag (no CONDUCTOR)"),
        "creep": not (rules.stringing and rules.stringing.creep) and tr("creep (no CREEP)"),
        "tension": no_weather,
        "ice": no_weather
        or (not any(c.ice for c in rules.weather) and tr("ice (none in WEATHER)")),
        "blowout": no_weather
        or (rules.max_blowout == math.inf and tr("blowout (no wind, or no RIGHT_OF_WAY)")),
        "side_clearance": not rules.phase_offset and tr("outer conductors (no PHASE_OFFSET)"),
        "object_clearance": not (model.tall or any(each.clearance for each in lines))
        and tr("clearance over roads, lines and trees (no row has a clearance_m)"),
        "crossing_angle": not any(each.min_angle for each in lines)
        and tr("crossing angles (no row has a min_angle)"),
        "no_tower": model.no_tower is None and tr("no-tower ground (no row bars towers)"),
        "wind_span": table.wind_spans.min() == math.inf and tr("wind spans (no TOWER_LIMITS)"),
        "weight_span": weight_limits(table, rules).min() == math.inf
        and tr("weight spans (no MAX_WEIGHT_SPAN)"),
        "run": rules.max_run == math.inf and tr("runs between strain towers (no MAX_RUN)"),
    }
    if not table.has_strain:
        why = tr("uplift, weight spans and runs (TOWER_TYPES has no strain type)")
        wanting |= {"uplift": why, "run": why, "weight_span": wanting["weight_span"] and why}
    wanting["structures"] = tr("insulator swing, galloping, and the strength of structures")
    return {rule: why for rule, why in wanting.items() if why}


def _of_span_lengths(spotting: Spotting) -> Iterator[Finding]:
    rules = spotting.rules
    for tower, span in zip(spotting.towers, spotting.spans):
        number, middle = tower.number, tower.station + span.length / 2
        if span.length < rules.min_span - LENGTH_ROOM:
            yield Finding("min_span", number, span.length, rules.min_span, middle)
        if span.length > rules.max_span + LENGTH_ROOM:
            yield Finding("max_span", number, span.length, rules.max_span, middle)


def _of_clearances(spotting: Spotting) -> Iterator[Finding]:
    profile, limit = spotting.profile, spotting.rules.clearance
    gaps = spotting.conductor_at(profile.stations) - profile.tracks
    yield from _lowest_in_spans(spotting, "clearance", gaps[0], limit)
    if len(gaps) > 1:
        yield from _lowest_in_spans(spotting, "side_clearance", gaps[1:].min(axis=0), limit)
    over: dict[tuple[str, float], Floats] = {}
    for crossed in profile.crossed:
        own = np.where(crossed.covers(profile.stations), gaps[crossed.track], np.inf)
        row = crossed.name, crossed.clearance
        over[row] = np.minimum(own, over.get(row, own))
    for (name, clearance), least in over.items():
        yield from _lowest_in_spans(spotting, "object_clearance", least, clearance, name)


def _lowest_in_spans(
    spotting: Spotting, rule: str, gaps: Floats, limit: float, subject: str = ""
) -> Iterator[Finding]:
    low = np.flatnonzero(gaps < limit - LENGTH_ROOM)
    low = low[np.argsort(gaps[low], kind="stable")]
    stations = spotting.profile.stations[low]
    for span, at in zip(*np.unique(spotting.hanging.span_of(stations), return_index=True)):
        value, station = float(gaps[low[at]]), float(stations[at])
        yield Finding(rule, spotting.towers[span].number, value, limit, station, subject)


def _of_towers(spotting: Spotting) -> Iterator[Finding]:
    types, terminal = spotting.tower_types.types, spotting.tower_types.terminal
    tallest = max(spotting.rules.heights)[0]
    for tower, kind in zip(spotting.towers, spotting.kinds.tolist()):
        number, is_end = tower.number, tower in (spotting.towers[0], spotting.towers[-1])
        if tower.angle > types[kind].max_angle + ANGLE_ROOM:
            limit = types[kind].max_angle
            yield Finding("angle", number, tower.angle, limit, tower.station, tower.kind)
        if is_end and kind != terminal:
            yield Finding("end_type", number, kind + 1, terminal + 1, tower.station, tower.kind)
        if tower.height > tallest + LENGTH_ROOM:
            yield Finding("height", number, tower.height, tallest, tower.station)


def _of_loads(spotting: Spotting) -> Iterator[Finding]:
    loads = loads_on(spotting.towers, spotting.kinds, spotting.tower_types, spotting.rules)
    for rule, tower, span, limit, whose in loads:
        if span > limit + LENGTH_ROOM:
            yield Finding(rule, tower.number, span, limit, tower.station, whose)


def _of_weather(spotting: Spotting) -> Iterator[Finding]:
    hanging = spotting.hanging
    for rule, values, limit in (
        ("tension", hanging.sag.tensions, MOST_TENSION),
        ("blowout", hanging.sag.blowouts, spotting.rules.max_blowout),
    ):
        for span in np.flatnonzero(values > limit + LENGTH_ROOM).tolist():
            tower, length = spotting.towers[span], spotting.spans[span].length
            yield Finding(
                rule, tower.number, float(values[span]), limit, tower.station + length / 2
            )


def _of_strain(spotting: Spotting) -> Iterator[Finding]:
    rules, hanging = spotting.rules, spotting.hanging
    for index in np.flatnonzero(~hanging.is_strain).tolist():
        tower = spotting.towers[index]
        weight, station = tower.weight_span, tower.station
        if weight < -LENGTH_ROOM:
            yield Finding("uplift", tower.number, weight, 0.0, station)
    for index, run in zip(np.flatnonzero(hanging.is_strain), hanging.runs().tolist()):
        if run > rules.max_run + LENGTH_ROOM:
            tower = spotting.towers[index]
            yield Finding("run", tower.number, run, rules.max_run, tower.station + run / 2)


def _of_crossing_angles(spotting: Spotting) -> Iterator[Finding]:
    for station, name, angle, min_angle, _, _, span in spotting.crossings:
        if angle < min_angle - ANGLE_ROOM:
            yield Finding("crossing_angle", span, angle, min_angle, station, name)


def _of_no_tower_ground(model: CostModel, spotting: Spotting) -> Iterator[Finding]:
    """The ends stand at their substations, wherever those are."""
    for index in np.flatnonzero(bars_tower(model, spotting.points[1:-1])).tolist():
        tower = spotting.towers[index + 1]
        yield Finding("no_tower", tower.number, 1.0, 0.0, tower.station)


def _of_forbidden_ground(model: CostModel, spotting: Spotting) -> Iterator[Finding]:
    for span, length, middle, names in trespasses(model, spotting.points[:-1], spotting.points[1:]):
        if length > LENGTH_ROOM:
            tower = spotting.towers[span]
            station = tower.station + middle * spotting.spans[span].length
            yield Finding("forbidden", tower.number, length, 0.0, station, ", ".join(names))
