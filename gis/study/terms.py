"""What each row of the constraints table adds to the cost model."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...core.common.language import tr
from ...core.costs.charges import WEIGHT, ZONE, Key
from ...core.costs.crossings import CrossedLines
from ...core.costs.items import TowerGround
from ...core.costs.terms import Term
from ...core.costs.weights import Weight
from ...core.costs.zones import ClaimedZone, TallGround, Zone
from ..common.feedback import Feedback
from ..sources.constraints import Constraint
from .claims import Claim, Claimed


def row_key(index: int, row: Constraint) -> Key:
    """Of a row's term per km: its price or its ban, or else its weight. Rows count from 0."""
    is_weight = row.weight_pct and not row.cost_per_km
    return Key(WEIGHT if is_weight else ZONE, f"row {index + 1}")


@dataclass
class Gathered:
    """The parts of a cost model, as the rows give them."""

    typical_span: float  # metres
    towerless: list[ClaimedZone] = field(default_factory=list)
    zones: list[Zone] = field(default_factory=list)
    others: list[Term] = field(default_factory=list)
    tall: list[TallGround] = field(default_factory=list)

    def add(self, index: int, claim: Claim, claimed: Claimed, feedback: Feedback) -> None:
        row, name, (cells, _, tall, segments) = claim.row, claim.name, claimed[:4]
        kind, source = row_key(index, row)
        _warn_if_idle(claim, claimed, feedback)
        for warning in claimed.warnings:
            feedback.warn(warning)
        if kind == ZONE:
            self.zones.append(claimed.zone(name, row.cost_per_km, source))
        if row.weight_pct:
            weight = Weight.from_mask(name, row.weight_pct, cells, source)
            self.others.append(weight.shaped(claimed.region))
        if row.crossing_cost or len(segments):
            rules = row.min_angle, row.clearance_m, row.buffer_m
            self.others.append(CrossedLines(name, row.crossing_cost, segments, *rules, source))
        if row.tower_cost:
            ground = TowerGround.from_mask(name, row.tower_cost, self.typical_span, cells, source)
            self.others.append(ground.shaped(claimed.region))
        if tall is not None:
            zone = ClaimedZone.from_mask(name, 0.0, tall).shaped(claimed.tall_region)
            self.tall.append(TallGround(zone, row.clearance_m))
        if not row.towers:
            self.towerless.append(ClaimedZone.from_mask(name, 0.0, cells).shaped(claimed.region))


def _warn_if_idle(claim: Claim, claimed: Claimed, feedback: Feedback) -> None:
    row = claim.row
    if row.is_idle:
        feedback.warn(
            tr(
                "{where}: “{name}” sets no cost, ban or rule, so it changes nothing. Fill in "
                "cost_per_km or another column, or remove the row.",
                where=row.where,
                name=claim.name,
            )
        )
    # That no land lies beyond a distance is an answer, and no sign of a mistake.
    if claimed.priced.any() or row.beyond_m is not None or claim.names_places:
        return
    if claimed.is_just_outside:
        feedback.info(tr("“{name}” lies wholly outside the study.", name=claim.name))
    else:
        feedback.warn(
            tr(
                "{where}: “{name}” touches no cell of the study. Check its filter and its "
                "coordinate system.",
                where=row.where,
                name=claim.name,
            )
        )
