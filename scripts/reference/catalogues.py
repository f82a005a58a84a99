"""What a study is made from: the constraints' columns, presets, conductors, weather and tags."""

import csv
from collections.abc import Iterator

from powerline_router.algorithms.settings.presets import preset_figures, preset_names
from powerline_router.core.costs.model import DEAREST
from powerline_router.core.spotting.conductor import CONDUCTORS, WEATHERS, usual_diameter
from powerline_router.gis.sources.constraint_columns import Column, amount_columns
from powerline_router.gis.sources.constraints import NUMBERS
from powerline_router.gis.sources.osm_tags import USUAL_TAGS

from .markup import shown, table


def columns() -> Iterator[str]:
    yield "## Constraint columns"
    yield "These join the [columns that choose a row's land](inputs.md#the-constraints-table)."
    rows = ([f"`{one.name}`", one.title, _meaning(one)] for one in amount_columns())
    yield table(["column", "in the editor", "meaning"], rows)


def _meaning(column: Column) -> str:
    if column.kind == "price":
        return f"{column.tip} Or write `forbidden`."
    if column.high < DEAREST:
        return f"{column.tip} From {shown(column.low)} to {shown(column.high)}."
    return column.tip


def presets() -> Iterator[str]:
    yield "## Presets"
    yield "A table's rows have the columns that its [parameter](#shared-parameters) lists."
    for preset in preset_names():
        figures = preset_figures(preset).items()
        rows = ([f"`{name}`", shown(value), source] for name, (value, source) in figures)
        yield from (f"### {preset}", table(["parameter", "value", "source"], rows))


def conductors() -> Iterator[str]:
    yield "## Conductors"
    yield (
        "All are ACSR, and their figures are second-hand. The modulus and expansion of Lynx, Zebra "
        "and Moose are borrowed from like strandings. If your own has no diameter, it is taken as "
        f"{usual_diameter(1):g} √area."
    )
    units = ["mm²", "kg/m", "rated kN", "modulus, GPa", "expansion, 10⁻⁶/°C", "diameter, mm"]
    yield table(["`CONDUCTOR`", *units], ([*map(shown, one)] for one in CONDUCTORS))


def weather() -> Iterator[str]:
    yield "## Weather"
    yield "Each name stands for the load cases beside it. Their figures are second-hand."
    rows = (
        [f"`{name}`", *map(shown, (case.ice, case.wind, case.temperature, case.added))]
        for name, cases in WEATHERS.items()
        for case in cases
    )
    yield table(["`WEATHER`", "ice, mm", "wind, Pa", "°C", "added load, N/m"], rows)


def openstreetmap() -> Iterator[str]:
    with USUAL_TAGS.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    yield "## The OpenStreetMap table"
    yield "[fromosm](#fromosm) writes these rules and prices. Every figure is a placeholder."
    sets = [name for name in (*NUMBERS, "towers", "count_within_m") if name in rows[0]]
    effects = (
        [row["name"], f"`{row['layer']}`", "; ".join(f"`{c}` {row[c]}" for c in sets if row[c])]
        for row in rows
        if any(row[name] for name in sets)
    )
    yield table(["row", "layer", "sets"], effects)
    yield "Its layers come from [these tags](openstreetmap.md#your-own-tags)."
    tags = (
        [f"`{row['layer']}`", row["shape"], _tags(row["tags"]), _tags(row["unless"])]
        for row in rows
        if row["shape"]
    )
    yield table(["layer", "shape", "tags", "unless"], tags)


def _tags(text: str) -> str:
    return text.replace("*", r"\*").replace("|", " | ")
