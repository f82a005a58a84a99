"""What every algorithm says and writes of a line that may have cable."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.common.arrays import cell_of, stations_of
from ...core.common.language import quoted, tr
from ...core.costs.pricing import Route
from ...core.costs.turns import deflections_of
from ...core.costs.zones import ClaimedZone
from ...core.spotting.findings import LENGTH_ROOM
from ...gis.results.display import cable_styles
from ...gis.results.schemas.sections import section_table
from ...gis.sources.ordering import SHARP
from ...gis.study.study import Study
from ...gis.study.terms import row_key
from ..framework.job import Job
from ..settings import fields

Named = Sequence[tuple[str, Route]]
_UNCOMPENSATED_KM = 30.0  # AC cable needs compensation from 30 to 40 km on


def sections_sink() -> fields.Definition:
    text = tr("A line for each stretch of overhead line or of cable, with its length and cost.")
    sink = fields.sink("SECTIONS", tr("Sections"), text, fields.LINES)
    sink.setCreateByDefault(False)
    return sink


def write_sections(job: Job, study: Study, lines: Named) -> None:
    if job.outputs.wants("SECTIONS"):
        cable = study.model.cable
        table = section_table(study.grid, lines, cable.transition_cost if cable else 0.0)
        job.outputs.table("SECTIONS", table, cable_styles.sections())


def log_cable(job: Job, study: Study, lines: Named) -> None:
    for label, route in lines if study.model.cable else ():
        _warn_if_surfaced(job, study, label, route)
        if not route.cable_km:
            job.say(tr("{label}: no cable.", label=label))
            continue
        job.say(
            tr(
                "{label}: cable at km {places}, which is {km:,.2f} km of {total:,.2f}. "
                "Transitions: {count:,}.",
                label=label,
                places="; ".join(f"{a:,.2f}–{b:,.2f}" for a, b in route.cable_stations_km),
                km=route.cable_km,
                total=route.length_km,
                count=route.transitions,
            )
        )
        least = 1000 * min(end - start for start, end in route.cable_stations_km)
        if route.method not in ("SPP", "AQSPP"):
            _warn_if_short(job, label, least, study.model.underground.shortest)
            _warn_if_folded(job, label, route, study.model.cell_size)
        if route.cable_km > _UNCOMPENSATED_KM:
            job.feedback.warn(
                tr(
                    "{label} has {km:,.1f} km of cable. From 30 to 40 km on, AC cable needs "
                    "reactive compensation, which is not priced. Add it to COST_ITEMS.",
                    label=label,
                    km=route.cable_km,
                )
            )


def _warn_if_surfaced(job: Job, study: Study, label: str, route: Route) -> None:
    """A row that asks for cable is a ban on overhead line, and is lifted like any other."""
    model, ends = study.model, route.vertices[[0, -1]][~route.buried[[0, -1]]]
    ends = ends[[model.contains(cell_of(end)) for end in ends]]
    asking = [
        row_key(index, claim.row)
        for index, claim in enumerate(study.inputs.claims)
        if claim.row.asks_for_cable
    ]
    zones = [zone for zone in model.zones if isinstance(zone, ClaimedZone) and zone.key in asking]
    if model.terminal_radius and (names := [one.name for one in zones if one.holds(ends).any()]):
        job.feedback.warn(
            tr(
                "{label} ends overhead in {layers}, because TERMINAL_RADIUS lifts that ban too. "
                "To bury it all the way, set TERMINAL_RADIUS to 0.",
                label=label,
                layers=quoted(names),
            )
        )


def _warn_if_folded(job: Job, label: str, route: Route, cell_size: float) -> None:
    """Its bends are free, so a cable may take a loop to reach its least length."""
    angles, kms = deflections_of(route.vertices), stations_of(route.vertices) * cell_size / 1000
    for at in np.flatnonzero((angles > SHARP) & route.buried[:-1] & route.buried[1:]):
        job.feedback.warn(
            tr(
                "{label}: the cable turns by {angle:.0f}° at km {km:.2f}, perhaps only to reach "
                "MIN_CABLE or a waypoint. Lower that, move the waypoint, or redraw the stretch.",
                label=label,
                angle=angles[at],
                km=kms[at + 1],
            )
        )


def _warn_if_short(job: Job, label: str, metres: float, shortest: float) -> None:
    if metres < shortest - LENGTH_ROOM:
        said = tr(
            "{label} has a cable of {metres:,.0f} m, under MIN_CABLE.", label=label, metres=metres
        )
        job.feedback.warn(said)
