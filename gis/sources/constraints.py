"""The constraints table: its rows, from a file or a parameter, and back to either."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...core.common.errors import RoutingError, out_of_range
from ...core.common.language import tr
from ..tables.cells import NO, YES, Value, as_name, text_of, unshielded
from ..tables.numbers import NumberReader, unambiguous, without_unit
from ..tables.records import Layout, Record, read_records
from .constraint_columns import Column, amount_columns
from .paths import file_source, relative_source, split_band
from .resolving import resolves

# A row given as a list has these, and a table is written with at least these.
_LISTED = ("name", "layer", "filter", "cost_per_km", "buffer_m", "crossing_cost", "towers")
_AMOUNTS = amount_columns()
COLUMNS = (*_LISTED, *(column.name for column in _AMOUNTS if column.name not in _LISTED))
# Any other column may be a misspelt cost, so only these are passed over.
_REMARKS = r"id|(note|remark|comment|description|source|reference|nota|observa\w+|coment\w+)s?"
LAYOUT = Layout((*COLUMNS, "notes"), required="layer", others=_REMARKS)
NUMBERS = tuple(column.name for column in _AMOUNTS if column.is_numeric)
_MAY_BE_ZERO = ("beyond_m", "cable_cost_per_km", "cable_crossing_cost")  # unlike an empty cell
MOST_ROWS = 1000
FORBIDDEN, SLOPE = "forbidden", "slope"
_FORBIDDEN_WORDS = {FORBIDDEN, "inf", "infinity", "∞", "proibido", "prohibido"}


@dataclass(frozen=True)
class Constraint:
    layer: str
    name: str = ""
    filter: str = ""
    cost_per_km: float = 0.0  # infinite where forbidden
    buffer_m: float = 0.0
    crossing_cost: float = 0.0
    towers: bool = True
    notes: str = ""
    clearance_m: float = 0.0
    min_angle: float = 0.0
    weight_pct: float = 0.0
    beyond_m: float | None = None  # 0 leaves out the features themselves
    tower_cost: float = 0.0
    label: str = ""
    count_within_m: tuple[float, ...] = ()  # rising
    cable_cost_per_km: float | None = None  # with none, cable pays what the overhead line pays
    cable_crossing_cost: float | None = None
    where: str = field(default="", compare=False)
    folder: Path | None = field(default=None, compare=False)  # what its path is relative to

    @property
    def is_idle(self) -> bool:
        """Whether it sets no cost, ban, weight or rule, and gives reports nothing."""
        uses = [column.name for column in _AMOUNTS if column.name not in ("buffer_m", "beyond_m")]
        return self.towers and not any(getattr(self, name) for name in uses)

    @property
    def bans_cable(self) -> bool:
        """By a column of cable's own."""
        return math.inf in (self.cable_cost_per_km, self.cable_crossing_cost)

    @property
    def asks_for_cable(self) -> bool:
        """Whether it bans the overhead line, and lets cable pass."""
        spares_cable = self.cable_cost_per_km is not None and not self.bans_cable
        return self.cost_per_km == math.inf and spares_cable

    @property
    def has_ban(self) -> bool:
        """For the overhead line, for cable, or for both."""
        return self.cost_per_km == math.inf or self.bans_cable

    def moved_to(self, folder: Path | None) -> Constraint:
        """For a table in `folder`; with none, its path is made whole."""
        reference, band = split_band(self.layer)
        source = file_source(reference, self.folder or Path()) if self.layer != SLOPE else None
        if source is None:
            return self
        source = relative_source(source, folder) if folder else source
        return replace(self, layer=source + f"|band={band}" * (band != 1), folder=folder)

    def cells(self) -> dict[str, Value]:
        """The values that differ from an empty cell."""
        values: dict[str, Value] = {name: getattr(self, name) for name in LAYOUT.columns}
        values["towers"] = "" if self.towers else "no"
        values["count_within_m"] = " ".join(map(unambiguous, self.count_within_m))
        return {
            name: FORBIDDEN if value == math.inf else value
            for name, value in values.items()
            if value or (name in _MAY_BE_ZERO and value is not None)
        }


def paper_constraints() -> list[Constraint]:
    """The paper's Table II, waiting to be paired with layers."""
    rates = {
        tr("Urban areas"): 9_440_000,
        tr("Water bodies"): 12_550_000,
        tr("Rural settlements"): 4_920_000,
        tr("Indigenous land"): math.inf,
        tr("Conservation units"): math.inf,
        tr("Military areas"): math.inf,
        tr("Archaeological sites"): math.inf,
        tr("Possible caves"): math.inf,
        tr("Aerodromes"): math.inf,
        tr("Roads"): 0,
        tr("Railways"): 0,
        tr("Transmission lines"): 0,
    }
    return [Constraint("", name, cost_per_km=rate) for name, rate in rates.items()]


def read_constraints(path: Path, warn: Callable[[str], None]) -> list[Constraint]:
    records = read_records(path, LAYOUT, warn, lambda layer: resolves(layer, path.parent))
    if not records:
        warn(no_rows(f"“{path.name}”"))
    return constraints_from(records, path.parent)


def no_rows(table: str) -> str:
    return tr("{table} has no rows, so it prices and forbids nothing. Add some.", table=table)


def columns_used(constraints: Sequence[Constraint]) -> list[str]:
    """The first seven, and those of the rest that some row fills."""
    filled = {*_LISTED, *(name for row in constraints for name in row.cells())}
    return [name for name in LAYOUT.columns if name in filled]


def as_parameter(rows: Sequence[dict[str, Value]]) -> str:
    """One line of JSON, which history, models and command lines all carry unchanged."""
    return json.dumps(list(rows), ensure_ascii=False) if rows else ""


def parameter_records(value: Any) -> list[Record]:
    """Rows from JSON, from a list of dicts or lists, or from the cells in one flat list."""
    rows = _as_list(value)
    if not all(isinstance(row, (dict, list, tuple)) for row in rows):
        rows = [rows[i : i + len(_LISTED)] for i in range(0, len(rows), len(_LISTED))]
        if len(rows[-1]) < len(_LISTED):
            rows[-1] = None if any(rows[-1]) else []
    records = []
    for number, row in enumerate(rows, 1):
        where = tr("{table}, row {row}", table="CONSTRAINTS", row=number)
        if row is None or (not isinstance(row, dict) and len(row) > len(_LISTED)):
            raise RoutingError(
                tr(
                    "{where}: give one value for each of {columns}.",
                    where=where,
                    columns=", ".join(_LISTED),
                )
            )
        named = row if isinstance(row, dict) else dict(zip(_LISTED, row))
        cells = {LAYOUT.column_named(name, where): _as_cell(cell) for name, cell in named.items()}
        if filled := {name: cell for name, cell in cells.items() if text_of(cell)}:
            records.append(Record(where, filled))
    return records


def _as_list(value: Any) -> list[Any]:
    if not isinstance(value, str):
        is_rows = isinstance(value, Iterable) and not isinstance(value, dict)
        return list(value) if is_rows else [value] * bool(value)
    if not value.lstrip().startswith(("[", "{")):
        return [cell for row in csv.reader(io.StringIO(value)) for cell in row]
    try:
        return _as_list(json.loads(value))
    except json.JSONDecodeError as error:
        raise RoutingError(
            tr(
                "CONSTRAINTS is not valid JSON ({reason}). Check its quotes, or use "
                "CONSTRAINTS_FILE.",
                reason=error,
            )
        ) from None


def _as_cell(value: Any) -> Value:
    value = value.item() if hasattr(value, "item") else value  # NumPy's numbers and truths
    if isinstance(value, (int, float)):
        return float(value)
    return str(value.id() if hasattr(value, "id") else value or "")


def constraints_from(records: Sequence[Record], folder: Path | None) -> list[Constraint]:
    if len(records) > MOST_ROWS:
        raise RoutingError(
            tr(
                "{where}: a constraints table may have {limit:,} rows. Give features of one cost "
                "one row.",
                where=records[MOST_ROWS].where,
                limit=MOST_ROWS,
            )
        )
    numbers = NumberReader(record.values.get(name, "") for record in records for name in NUMBERS)
    return [_constraint(record, numbers, folder) for record in records]


def is_forbidden(value: Value) -> bool:
    return text_of(value).lower().lstrip("+") in _FORBIDDEN_WORDS


def allows_towers(record: Record) -> bool:
    answer = text_of(record.values.get("towers", "")).lower() or "yes"
    if answer not in YES | NO:
        raise RoutingError(
            tr("{where}: towers is “{value}”. Write yes or no.", where=record.where, value=answer)
        )
    return answer in YES


def _constraint(record: Record, numbers: NumberReader, folder: Path | None) -> Constraint:
    filled = [column for column in _AMOUNTS if text_of(record.values.get(column.name, ""))]
    row = Constraint(
        _text(record, "layer"),
        as_name(_text(record, "name")),
        _expression(record, "filter"),
        towers=allows_towers(record),
        notes=_text(record, "notes"),
        where=record.where,
        folder=folder,
        **{column.name: _cell(record, column, numbers) for column in filled},
    )
    if row.beyond_m is not None:
        _require_sound_ring(row, row.beyond_m)
    return row


def _text(record: Record, name: str) -> str:
    return unshielded(text_of(record.values.get(name, "")))


def _expression(record: Record, name: str) -> str:
    return re.sub(r"('[^']*')|\xa0", lambda match: match[1] or " ", _text(record, name))


def _cell(record: Record, column: Column, numbers: NumberReader) -> Any:
    value, where = record.values[column.name], f"{record.where}, {column.name}"
    if column.kind == "text":
        return _expression(record, column.name)
    if column.kind == "distances":
        return _distances(value, column, where)
    if column.kind == "price" and is_forbidden(value):
        return math.inf
    return _amount(value, column, numbers, where)


def _amount(value: Value, column: Column, numbers: NumberReader, where: str) -> float:
    amount = numbers.read(without_unit(value, column.unit), where)
    if amount < 0 == column.low:
        raise RoutingError(tr("{where} is negative. Give zero or more.", where=where))
    if not column.low <= amount <= column.high:
        raise out_of_range(where, column.low, column.high)
    return amount


def _distances(value: Value, column: Column, where: str) -> tuple[float, ...]:
    """Parted by spaces, semicolons, or commas that cannot be part of one number."""
    terms: list[Value] = [value]
    if isinstance(value, str):
        bare = re.sub(r"(?<=\d)\s*m\b", "", value).strip("[]() ")
        parts = r"[\s;/]+|,\s+" + "|," * (bare.count(",") > 1 and not re.search(r"[\s;]", bare))
        terms = [*filter(None, re.split(parts, bare))]
    numbers = NumberReader(terms)
    return tuple(sorted({_amount(term, column, numbers, where) for term in terms}))


def _require_sound_ring(row: Constraint, beyond: float) -> None:
    if 0 < row.buffer_m <= beyond:
        raise RoutingError(
            tr(
                "{where}: beyond_m leaves out all that buffer_m claims. Make it the smaller, or "
                "empty buffer_m to claim all the land beyond.",
                where=row.where,
            )
        )
    if row.clearance_m:
        raise RoutingError(
            tr(
                "{where}: clearance_m holds over the features, which beyond_m leaves out. Give "
                "each a row of its own.",
                where=row.where,
            )
        )
