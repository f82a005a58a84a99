"""Reads COST_ITEMS."""

from __future__ import annotations

from ...core.common.errors import RoutingError, not_one_of, out_of_range
from ...core.common.language import tr
from ...core.costs.items import BASES
from ...gis.tables.records import normalised
from .values import Values

_SPELLINGS = {"ha": "hectare", "lump_sum": "lump", "cent": "percent", "%": "percent"}
_LARGEST_PERCENT = 1000


def read_items(values: Values) -> tuple[tuple[str, str, float], ...]:
    """Each with a name, one of BASES and a rate."""
    if values.raw("COST_ITEMS") is None:
        return ()
    rows = values.table("COST_ITEMS")
    items = tuple(_item(number, *row) for number, row in enumerate(rows, 1))
    for name, basis, rate in items:
        if basis == "hectare" and not values.number("RIGHT_OF_WAY"):
            raise RoutingError(
                tr(
                    "COST_ITEMS, “{name}”: a price per hectare needs a width. Set RIGHT_OF_WAY.",
                    name=name,
                )
            )
        if basis == "percent" and 0 < rate < 1:
            values.feedback.warn(
                tr(
                    "COST_ITEMS, “{name}” adds {rate:g} %. For {meant:g} %, write {meant:g}.",
                    name=name,
                    rate=rate,
                    meant=100 * rate,
                )
            )
    return items


def _item(number: int, name: str, basis: str, rate: float) -> tuple[str, str, float]:
    where = tr("{table}, row {row}", table="COST_ITEMS", row=number)
    word = (normalised(basis) or basis.strip()).removeprefix("per_")
    word = _SPELLINGS.get(word, word).removesuffix("s")
    if not name:
        raise RoutingError(tr("{where}: this value has no name. Give one.", where=where))
    if word not in BASES:
        raise not_one_of(where, basis, BASES)
    if rate < 0:
        raise RoutingError(tr("{where} is negative. Give zero or more.", where=where))
    if word == "percent" and rate > _LARGEST_PERCENT:
        raise out_of_range(where, 0, _LARGEST_PERCENT)
    return name, word, rate
