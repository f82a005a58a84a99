"""Parts a list of towers into lines, and puts each in order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...core.common.arrays import Floats
from ...core.common.errors import RoutingError
from ...core.common.language import quoted, tr
from . import ordering
from .features import in_metres
from .ordering import Order
from .point_lists import PointList, Row, Warn


class _UnclearOrder(RoutingError):
    """The towers may be of several lines."""


def lines_in(
    listed: PointList, line_field: str, order_field: str, label_field: str, warn: Warn
) -> list[tuple[str, list[Row]]]:
    """Each line's name, and its rows in order. Every row has one point; any field may be empty."""
    try:
        return _lines(listed, line_field, order_field, label_field, warn)
    except _UnclearOrder as error:
        parting = [column for column in listed.columns if _parts(listed, column, order_field)]
        hint = tr("If they are of several lines, name those in a field, and give it as LINE_FIELD.")
        if parting:
            hint = tr(
                "If {fields} tells several lines apart, give it as LINE_FIELD.",
                fields=quoted(parting),
            )
        raise RoutingError(f"{error} {hint}") from None


def too_few(listed: PointList) -> RoutingError:
    return RoutingError(
        tr("“{name}” must hold at least two towers for each line.", name=listed.name)
    )


def _parts(listed: PointList, column: str, order_field: str) -> bool:
    """Whether the column parts the towers into lines that leave no doubt."""
    doubts: list[str] = []
    try:
        lines = _lines(listed, column, order_field, "", doubts.append)
    except RoutingError:
        return False
    return not doubts and 3 * len(lines) <= len(listed.rows)


def _lines(
    listed: PointList, line_field: str, order_field: str, label_field: str, warn: Warn
) -> list[tuple[str, list[Row]]]:
    named: dict[str, list[Row]] = {}
    for row in listed.rows:
        named.setdefault(row.text(line_field), []).append(row)
    if len(named) == 2 and "" in named:  # a tower added by hand to the only line
        unnamed = named.pop("")
        named = {name: rows + unnamed for name, rows in named.items()}
    elif len(named) > 2 and "" in named:
        problem = tr("“{field}” is empty. Say which line it belongs to.", field=line_field)
        raise RoutingError(f"{named[''][0].where}: {problem}")
    if min(map(len, named.values())) < 2:
        raise too_few(listed)
    places = [np.array([row.points[0] for row in rows]) for rows in named.values()]
    lines = []
    for (name, rows), points in zip(named.items(), in_metres(places, listed.crs)):
        fields = order_field, label_field, listed.column("station_m")
        towers = _Towers(name or listed.name, rows, points, *fields, warn)
        orders = towers.in_order()
        lines += [(name or listed.name, [rows[index] for index in order]) for order in orders]
    return lines


class _Towers:
    """Those that share a line's name."""

    def __init__(
        self,
        name: str,
        rows: Sequence[Row],
        points: Floats,
        field: str,
        labels: str,
        stations: str,
        warn: Warn,
    ) -> None:
        self._name, self._rows, self._points, self._field = name, rows, points, field
        self._labels = [row.text(labels) or row.text(field) or f"#{row.id}" for row in rows]
        self._stations, self._warn = [row.text(stations) for row in rows], warn

    def in_order(self) -> list[Order]:
        """More than one order where several lines share the name."""
        if not self._field:
            order = list(range(len(self._rows)))
            if ordering.better_order(order, self._points):  # the names may at least show the way
                order = ordering.by_names(self._labels, self._points)
            return [self._confirmed(order)]
        keys = [row.text(self._field) for row in self._rows]
        counts = Counter(keys)
        # Two that are both called Gantry are as good as unnamed.
        keys = [key if counts[key] == 1 or re.search(r"\d", key) else "" for key in keys]
        named = [index for index, key in enumerate(keys) if key]
        added = [index for index, key in enumerate(keys) if not key]
        if len(added) >= len(named):
            raise self._repeated(added[0])
        names, points = [keys[index] for index in named], self._points[named]
        if len(set(names)) == len(names):
            order = [named[at] for at in ordering.by_names(names, points)]
            return [self._confirmed(ordering.with_added(order, added, self._points))]
        runs = [[named[at] for at in run] for run in _runs(names, points)]
        lines = self._joined(runs) if runs else []
        if not lines or (added and len(lines) > 1):
            raise self._repeated(next(at for n, at in enumerate(named) if keys[at] in names[:n]))
        return [self._confirmed(ordering.with_added(line, added, self._points)) for line in lines]

    def _joined(self, runs: list[Order]) -> list[Order]:
        lines = runs[:1]
        for run in runs[1:]:
            last = self._labels[lines[-1][-1]]
            if self._stations[run[0]] in ("0", "0.0"):  # as in our own results
                lines.append(run)
            elif ordering.carries_on(self._points[lines[-1]], self._points[run]):
                lines[-1] = lines[-1] + run
                self._warn(
                    tr(
                        "{label}: the numbers restart after tower {tower}, one span further on, so "
                        "the line was taken to go on. To part it there, use LINE_FIELD.",
                        label=self._name,
                        tower=last,
                    )
                )
            else:
                lines.append(run)
                self._warn(
                    tr(
                        "{label}: the numbers restart after tower {tower}, and what follows was "
                        "taken for another line. To join them, number the towers through.",
                        label=self._name,
                        tower=last,
                    )
                )
        return lines

    def _confirmed(self, order: Order) -> Order:
        """That order, unless the towers' places show another."""
        if ordering.is_chained([self._stations[index] for index in order], self._points[order]):
            return order
        own = sorted(order)
        points, labels = self._points[own], [self._labels[index] for index in own]
        order = np.searchsorted(own, order).tolist()
        if better := ordering.better_order(order, points):
            one, other = (labels[at] for at in ordering.first_difference(order, better))
            if not ordering.is_beyond_doubt(better, order, points):
                raise self._unclear(one, other)
            order = better
            self._warn(
                tr(
                    "{label}: the list and the map disagree about the order: tower {other} does "
                    "not stand next to {one}. The towers were taken as they stand, from {first} "
                    "to {last}.",
                    label=self._name,
                    one=one,
                    other=other,
                    first=labels[order[0]],
                    last=labels[order[-1]],
                )
            )
        for at in ordering.jumps_back(points[order]):
            raise self._unclear(labels[order[at]], labels[order[at + 1]])
        if turns := ordering.sharp_turns(points[order]):
            self._warn(
                tr(
                    "{label} doubles back at tower {tower}. Check the towers' order.",
                    label=self._name,
                    tower=labels[order[turns[0]]],
                )
            )
        return [own[at] for at in order]

    def _unclear(self, one: str, other: str) -> RoutingError:
        return _UnclearOrder(
            tr(
                "{label}: the order is unclear. Tower {other} follows {one} in the list, but not "
                "on the map. Number the towers along the line, and give that as ORDER_FIELD.",
                label=self._name,
                one=one,
                other=other,
            )
        )

    def _repeated(self, index: int) -> RoutingError:
        return _UnclearOrder(
            tr(
                "{where}: “{field}” is empty or repeated, so the order is unclear. Give each "
                "tower its own value, or choose another ORDER_FIELD.",
                where=self._rows[index].where,
                field=self._field,
            )
        )


def _runs(names: Sequence[str], points: Floats) -> list[Order]:
    """The stretches that each count from the same name, down the rows or else along the map."""
    rows = list(range(len(names)))
    if runs := ordering.restarts(names, rows) or ordering.restarts(names, rows[::-1]):
        return runs
    chain = ordering.by_places(points)
    return ordering.restarts(names, chain) or ordering.restarts(names, chain[::-1])
