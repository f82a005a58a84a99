"""The pairs of substations to connect."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path

from qgis.core import QgsProcessingFeatureSource

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..tables.cells import as_name, unshielded
from ..tables.records import Layout, Record, normalised, read_records
from .features import as_text, features_of

_LAYOUT = Layout(("from", "to"), required="from", others=".*", has_numbers=False)
_MOST_PAIRS = 10_000


def read_pairs(
    table: Path | QgsProcessingFeatureSource, names: Collection[str], warn: Callable[[str], None]
) -> list[tuple[str, str]]:
    known = {as_name(name): name for name in names}
    if isinstance(table, Path):
        records = read_records(table, _LAYOUT, warn, lambda name: as_name(name) in known)
    else:
        records = _records_of(table)
    if len(records) > _MOST_PAIRS:
        raise RoutingError(
            tr(
                "PAIRS has {count:,} rows, and the limit is {limit:,}. Split the table.",
                count=len(records),
                limit=_MOST_PAIRS,
            )
        )
    pairs = []
    for record in records:
        start, end = (unshielded(as_name(record.values.get(c, ""))) for c in _LAYOUT.columns)
        for name in (start, end):
            if name not in known:
                raise RoutingError(
                    tr(
                        "{where}: no substation is called “{name}”. Fill the columns from and to "
                        "with values of NAME_FIELD.",
                        where=record.where,
                        name=name,
                    )
                )
        pairs.append((known[start], known[end]))
    return pairs


def _records_of(source: QgsProcessingFeatureSource) -> list[Record]:
    columns, records = list(map(normalised, source.fields().names())), []
    for number, feature in enumerate(features_of(source), 1):
        cells = list(map(as_text, feature.attributes()))
        if any(cells):
            where = tr("{table}, row {row}", table="PAIRS", row=number)
            records.append(Record(where, dict(zip(columns, cells))))
    return records
