"""The pairs of substations to connect."""

from __future__ import annotations

from collections.abc import Callable, Collection
from pathlib import Path

from qgis.core import QgsProcessingFeatureSource

from ...core.common.errors import RoutingError
from ...core.common.language import tr
from ..tables.cells import text_of, unshielded
from ..tables.records import Layout, Record, normalised, read_records
from .features import as_text, features_of

_LAYOUT = Layout(("from", "to"), required="from", others=".*", has_numbers=False)
_MOST_PAIRS = 10_000


def read_pairs(
    table: Path | QgsProcessingFeatureSource, names: Collection[str], warn: Callable[[str], None]
) -> list[tuple[str, str]]:
    records = read_records(table, _LAYOUT, warn) if isinstance(table, Path) else _records_of(table)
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
        start, end = (unshielded(text_of(record.values.get(c, ""))) for c in _LAYOUT.columns)
        for name in (start, end):
            if name not in names:
                raise RoutingError(
                    tr(
                        "{where}: no substation is called “{name}”. Fill the columns from and to "
                        "with values of NAME_FIELD.",
                        where=record.where,
                        name=name,
                    )
                )
        pairs.append((start, end))
    return pairs


def _records_of(source: QgsProcessingFeatureSource) -> list[Record]:
    columns, records = list(map(normalised, source.fields().names())), []
    for number, feature in enumerate(features_of(source), 1):
        cells = list(map(as_text, feature.attributes()))
        if any(cells):
            where = tr("{table}, row {row}", table="PAIRS", row=number)
            records.append(Record(where, dict(zip(columns, cells))))
    return records
