"""Mends an edited line, with as little change to the other towers as the rules allow."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..common.arrays import Ints, stations_of
from ..common.language import tr
from ..common.progress import Progress
from ..spotting import assess
from ..spotting.hanging import Hanging
from ..spotting.pinning import (
    FREE,
    LEAST_CHANGE,
    LEAST_COST,
    NEW,
    WHOLLY_LOCKED,
    Leeway,
    Tolls,
    TowerList,
    spot_among,
)
from ..spotting.profile import ground_at
from ..spotting.program import NoFitError
from ..spotting.records import Finding
from .edited import OF_THE_LINE, EditedLine, Respotted, with_moved

_REACHES = 3, 9, 27  # towers to either side of the faults that may change, tried in turn


class Mender(EditedLine):
    def mend(self, changed: Sequence[int] | None, progress: Progress) -> Respotted:
        """The faults of the runs that hold `changed` towers; with None, those of every run."""
        towers, origins = self._given, np.arange(len(self._given.points))
        waiting = origins if changed is None else np.array(changed, np.int64)
        while len(at := np.flatnonzero(np.isin(origins, waiting))):
            first, last = _runs_round(self._run_ends(towers), at[0], at[0])
            # The tower that ends this run also starts the next.
            waiting = origins[at[at >= last]] if last < len(origins) - 1 else at[:0]
            towers, origins = self._mended(towers, origins, first, last, progress)
        return Respotted(towers, with_moved(origins, towers.points, self._given.points))

    def mend_carried(self, carried: Sequence[int], progress: Progress) -> Respotted:
        """These towers, all in a row, have moved already. Sliding them beats adding new ones."""
        towers, origins = self._given, np.arange(len(self._given.points))
        own = origins[np.isin(origins, carried)]
        if len(own) and self._faults(towers, *_runs_round(self._run_ends(towers), own[0], own[-1])):
            with suppress(NoFitError):  # the towers beyond them may have to give way too
                low, high = max(own[0] - 1, 0), min(own[-1] + 1, origins[-1])
                found, origins = self._spliced(towers, origins, low, high, progress, LEAST_COST)
                return Respotted(found, with_moved(origins, found.points, towers.points))
        return self.mend(carried, progress)

    def _mended(
        self, towers: TowerList, origins: Ints, first: int, last: int, progress: Progress
    ) -> tuple[TowerList, Ints]:
        """With no fault between two ends of runs."""
        faults, measured = self._faults(towers, first, last), (first, last)
        if not faults:
            return towers, origins
        stations = stations_of(towers.points) * self._model.cell_size
        for reach in _REACHES:
            at_faults = np.searchsorted(stations, [fault.station for fault in faults])
            low = max(at_faults.min() - reach, 0)
            high = min(at_faults.max() + reach, len(stations) - 1)
            # Where a fault lies in the runs that this reaches into, it must be mended too.
            if (runs := _runs_round(self._run_ends(towers), low, high)) != measured:
                faults, measured = self._faults(towers, *runs), runs
            at_faults = np.searchsorted(stations, [fault.station for fault in faults])
            low, high = min(low, max(at_faults.min() - 1, 0)), max(high, at_faults.max())
            try:
                return self._spliced(towers, origins, low, high, progress)
            except NoFitError as error:
                failure = self._no_answer(towers, origins, error, faults)
        raise failure

    def _spliced(
        self,
        towers: TowerList,
        origins: Ints,
        low: int,
        high: int,
        progress: Progress,
        tolls: Tolls = LEAST_CHANGE,
    ) -> tuple[TowerList, Ints]:
        """With the towers from `low` to `high` spotted again, and the rest as they are."""
        first, last = _runs_round(self._run_ends(towers), low, high)
        numbers, hanging = np.arange(first, last + 1), self._hanging(towers)
        stretch = towers.part(slice(first, last + 1))
        frozen = (numbers < low) | (numbers > high)
        held = stretch._replace(locked=np.where(frozen, WHOLLY_LOCKED, stretch.locked))
        leeway, start = (
            _leeway(hanging, first, low, high, last)._replace(tolls=tolls),
            float(hanging.stations[first]),
        )
        try:
            found, came_from = spot_among(self._model, held, self._rules, leeway, progress)
        except NoFitError as error:
            raise NoFitError(start + error.start, start + error.end, error.rule) from None
        found = found._replace(locked=np.where(came_from == NEW, FREE, stretch.locked[came_from]))
        whole = TowerList._make(
            np.concatenate([old[:first], new, old[last + 1 :]]) for old, new in zip(towers, found)
        )
        inner = np.where(came_from == NEW, NEW, origins[first + came_from])
        for fault in self._faults(whole, first, first + len(inner) - 1):
            raise NoFitError(fault.station, fault.station, tr("the rules cannot all be kept"))
        return whole, np.concatenate([origins[:first], inner, origins[last + 1 :]])

    def _faults(self, towers: TowerList, first: int, last: int) -> list[Finding]:
        """Between two ends of runs, as a whole check would find them, if towers can mend them."""
        before, after = _runs_round(self._run_ends(towers), first, last)
        stations = stations_of(towers.points) * self._model.cell_size
        stretch, is_end = towers.part(slice(before, after + 1)), (0, len(stations) - 1)
        found = assess(
            self._model, *stretch[:3], self._rules, range(before + 1, after + 2)
        ).findings
        found = tuple(each._replace(station=each.station + stations[before]) for each in found)
        return [
            each
            for each in found
            if stations[first] - 1e-6 <= each.station <= stations[last] + 1e-6
            and each.rule not in OF_THE_LINE
            and (each.rule != "end_type" or each.tower - 1 in is_end)
        ]

    def _hanging(self, towers: TowerList) -> Hanging:
        model = self._model
        stations = stations_of(towers.points) * model.cell_size
        tops = ground_at(model, towers.points) + towers.heights
        return Hanging(stations, tops, model.towers.is_strain[towers.kinds], self._rules)

    def _run_ends(self, towers: TowerList) -> Ints:
        is_strain = self._model.towers.is_strain[towers.kinds]
        return np.flatnonzero(np.pad(is_strain[1:-1], 1, constant_values=True))


def _runs_round(ends: Ints, low: int, high: int) -> tuple[int, int]:
    """The nearest ends of runs before one tower and after another, or the line's own ends."""
    first = ends[max(int(np.searchsorted(ends, low)) - 1, 0)]
    last = ends[min(int(np.searchsorted(ends, high, side="right")), len(ends) - 1)]
    return int(first), int(last)


def _leeway(hanging: Hanging, first: int, low: int, high: int, last: int) -> Leeway:
    """For the stretch from tower `first` to `last`, in which `low` to `high` may change."""
    stations, halves = hanging.stations, np.pad(hanging.lengths / 2, 1)
    lowest = np.r_[stations[0], hanging.lowest_stations(), stations[-1]]
    start, end = stations[[max(low - 1, first), min(high + 1, last)]] - stations[first]
    weights = stations[first] - lowest[first], lowest[last + 1] - stations[last]
    return Leeway(start, end, (halves[first], halves[last + 1]), weights)
