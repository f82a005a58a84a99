"""The results' fields and the rules. Their names come from the code, and each needs a meaning."""

from collections.abc import Iterable, Iterator

from powerline_router.algorithms import (
    alternatives,
    connections,
    corridor,
    evaluate,
    impacts,
    resolutions,
    sensitivity,
    tradeoff,
)
from powerline_router.core.spotting.findings import ANGLE_ROOM, LENGTH_ROOM, rule_names
from powerline_router.gis.results.schemas import routes, sections, towers

from .markup import table

_ANYWHERE = {
    "line": "The line's name.",
    "name": "The line's name.",
    "number": "Counts from 1.",
    "station_m": "From the line's start, in plan.",
    "length_km": "In plan.",
    "length_3d_km": "Over the ground.",
    "angle": "The line's deflection, in degrees.",
    "type": "The tower's type.",
    "turn_cost": "What angle towers cost above tangent towers.",
    "built_cost": "The whole line's [estimate](estimate.md).",
}
_ROUTES = {
    "method": "`SPP`, `AQSPP`, `Alignment` or `Evaluated`.",
    "cost": "`line_cost` + `turn_cost`. Infinite if a turn is sharper than every type allows.",
    "line_cost": "All but the turns: terrain, slope, constraints, crossings and the like.",
    "angle_points": "Bends too sharp for the first tower type.",
    "max_angle": "The largest deflection, in degrees.",
    "score": "`cost` plus the weights. The searches make this as low as they can.",
    "cable_km": "The length that is buried.",
    "transitions": "Changes between overhead line and cable.",
}
_TOWERS = {
    "ground_m": "The ground's height.",
    "height_m": "The lowest conductor's attachment, above the ground. Z is their sum.",
    "span_m": "To the next tower.",
    "cost": "Its own full price. Never add it to a route's `cost`.",
    "uplift": "1 if the weight span is negative.",
    "wind_span_m": "Half of its two spans.",
    "weight_span_m": "Between the cold conductor's low points on either side.",
    "strain_reason": "Why it is no suspension tower: `end`, `angle`, `uplift`, `wind_span`, "
    "`weight_span`, `run`, `ruling_span` if it keeps two tensions apart, or `given`.",
    "cell_m": "The cell size that it was placed on, which a check with no raster keeps.",
    "locked": "1 fixes its place, and 2 its height and type too.",
    "label": "Its owner's name for it.",
}
_SPANS = {
    "from_tower": "The `number` of its first tower.",
    "to_tower": "That of its second.",
    "span_m": "In plan.",
    "clearance_m": "The centre conductor's least height above the ground, at the greatest sag.",
    "side_clearance_m": "The same for the outer conductors.",
    "hot_clearance_m": "The lower of the two.",
    "margin_m": "The least room left over any clearance that applies.",
    "catenary_m": "Its run's catenary constant at the greatest sag.",
    "cold_catenary_m": "The same when cold.",
    "ruling_span_m": "Its run's ruling span.",
    "from_label": "The name of its first tower.",
    "to_label": "That of its second.",
    "tension_pct": "The greatest under `WEATHER`, as per cent of the rated strength.",
    "blowout_m": "The furthest that `WEATHER` blows the conductor aside.",
}
_FINDINGS = {
    "rule": "The [rule](#rules) that is broken.",
    "tower": "The tower's `number`; for a span, its first tower's.",
    "value": "What was measured.",
    "limit": "What the rule allows.",
    "subject": "The constraint or tower type.",
    "message": "All this as a sentence.",
    "label": "The tower's name.",
}
_SECTIONS = {
    "mode": "`overhead` or `cable`.",
    "cost": "Its part of the route's `cost`. A cable's includes its transitions.",
}
_MORE_OF_ROUTES = {
    "rank": "1 for the best. Empty for your own options.",
    "extra_cost_pct": "Over the first route, by estimates if there are any.",
    "built_score": "`built_cost` plus the weights: the report's *score with towers*.",
    "separate_pct": "The share of its length that keeps the `SEPARATION`.",
    "from": "A substation's name.",
    "to": "The other's.",
    "reason": "Why a pair has no route.",
    "forbidden_km": "On forbidden ground or off the map, where it pays every rate but the ban.",
    "rate_from": "The least rate of the row at which this route is the best.",
    "rate_to": "The greatest. The last route has none.",
    "row_km": "Its length in the cells that the row touches.",
    "other_cost": "Its cost without the row's `cost_per_km`.",
    "label": "Its name in the report.",
    "share_pct": "The share of the runs that it wins. Route 1 is the study's own, even with none.",
    "worst_regret_pct": "The most that it is over a run's best route.",
    "least_regret": "1 for the route whose worst regret is least.",
    "resolution_m": "The cell size.",
    "share_0_pct": "The share of its steps that end in no turn.",
    "share_45_pct": "In a turn of 45°.",
    "share_90_pct": "In one of 90°.",
    "share_sharper_pct": "In a sharper one.",
    "seconds": "For both searches.",
}
_CORRIDOR = {
    "tolerance_pct": "The `TOLERANCE`.",
    "optimum_cost": "The best route's cost.",
    "area_km2": "The corridor's area.",
    "optimum_score": "The best route's score.",
}
_STRIP = {"width_m": "The `RIGHT_OF_WAY`.", "area_ha": "With its round ends."}
_AFFECTED = {
    "layer": "The layer's name.",
    "feature": "The feature's id.",
    "label": "Its `LABEL_FIELD`, or else its display name.",
    "station_m": "Where the line first meets it, or comes nearest.",
    "distance_m": "From the centre line; 0 if they meet.",
    "length_m": "Of the centre line over an area, or of a line inside the strip.",
    "area_ha": "Of an area inside the strip. Features that overlap each count in full.",
}
_SET_BY = {
    "min_span": "`MIN_SPAN`",
    "max_span": "`MAX_SPAN`",
    "clearance": "`CLEARANCE`, hot or iced",
    "side_clearance": "`CLEARANCE`, at `PHASE_OFFSET`",
    "object_clearance": "a row's `clearance_m`; the highest holds",
    "uplift": "the cold conductor may not lift a suspension tower",
    "wind_span": "`TOWER_LIMITS`",
    "weight_span": "`TOWER_LIMITS`; for all suspension types, `MAX_WEIGHT_SPAN`",
    "tension": "`WEATHER`, at the higher tower",
    "blowout": "`WEATHER`, `RIGHT_OF_WAY`, `PHASE_OFFSET`",
    "run": "`MAX_RUN`",
    "angle": "`TOWER_TYPES`",
    "end_type": "the ends are of the strain type with the widest angle",
    "height": "`TOWER_HEIGHTS`",
    "crossing_angle": "a row's `min_angle`",
    "no_tower": "a row's `towers`, and `NO_TOWERS`; the ends are excused",
    "forbidden": "bans, grown by half of `RIGHT_OF_WAY`",
    "min_cable": "`MIN_CABLE`",
}


def rules() -> Iterator[str]:
    yield "## Rules"
    yield f"A limit may be missed by {LENGTH_ROOM} m or {ANGLE_ROOM}°, since files round places."
    rows = ([f"`{rule}`", name, _SET_BY[rule]] for rule, name in rule_names().items())
    yield table(["`rule`", "measures", "set by"], rows)


def fields() -> Iterator[str]:
    yield "## Fields of the results"
    yield "Layers are in the grid's coordinate system. Fields that end in `_m` are metres."
    yield from _layer("routes", routes.ROUTE_FIELDS, _ROUTES)
    yield (
        "Some algorithms add to these. Where your own lines have a field `score`, `cable_km` or "
        "`transitions`, `evaluate` keeps it, and puts `route_` before the name of its own."
    )
    added = (
        [f"`{module.__name__.rpartition('.')[2]}`", *_field(name, _MORE_OF_ROUTES)]
        for module, *more in (
            (alternatives, "name", "built_cost", "built_score"),
            (connections,),
            (evaluate,),
            (tradeoff,),
            (sensitivity,),
            (resolutions,),
        )
        for name in (*module._FIELDS, *more)
        if name not in routes.ROUTE_FIELDS
    )
    yield table(["algorithm", "field", "meaning"], added)
    yield from _layer("TOWERS", towers._TOWER_FIELDS, _TOWERS)
    yield from _layer("SPANS", towers._SPAN_FIELDS, _SPANS)
    yield from _layer("FINDINGS", towers._FINDING_FIELDS, _FINDINGS)
    yield from _layer("SECTIONS", sections._FIELDS, _SECTIONS)
    yield from _layer("ANGLE_POINTS", routes._ANGLE_POINT_FIELDS, {})
    yield from _layer("CORRIDOR", corridor._FIELDS, _CORRIDOR)
    yield from _layer("STRIP", impacts._STRIP, _STRIP)
    yield from _layer("AFFECTED", impacts._AFFECTED, _AFFECTED)


def _layer(title: str, names: Iterable[str], meanings: dict[str, str]) -> Iterator[str]:
    yield f"### Fields of {title}"
    yield table(["field", "meaning"], (_field(name, meanings) for name in names))


def _field(name: str, meanings: dict[str, str]) -> list[str]:
    return [f"`{name}`", (_ANYWHERE | meanings)[name]]
