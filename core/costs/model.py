"""The cost model: everything that prices a line, on one grid."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..common.arrays import Cell, Floats, Ints, Mask, cell_of, row_bands
from ..common.lazy import lazy
from ..common.progress import Progress, filled_in_parallel, in_parallel, unreported
from .charges import BASE, Key
from .crossings import CrossedLines, Crossings
from .items import PaidPerTower, PerKm
from .moves import Terrain, Underground
from .terms import Term
from .turns import TowerTable
from .weights import Preferences, Weight
from .zones import ClaimedZone, TallGround, Zone

DEFAULT_BASE_COST = 1_230_000.0
DEAREST = 1e100  # no sum of such prices overflows
BASE_KEY = Key(BASE)


class Lift(NamedTuple):
    """Forbidden cells near a substation, and their rates without the bans."""

    rows: Ints
    columns: Ints
    rates: Floats


class Cable(NamedTuple):
    """How a line may go underground. `cable.py` derives it."""

    model: CostModel  # that prices the cable itself
    transition_cost: float
    shortest: float  # metres in plan


@dataclass(frozen=True, eq=False)
class CostModel:
    """Never changed: each `with_…` gives another, which shares what is the same.

    What the searches read, `additional_cost` and `crossings`, is derived from `terms`, so they
    cannot disagree with the pricing. Points are (row, column), with cell centres at whole numbers.
    """

    elevation: Floats  # metres, NaN outside the study
    cell_size: float  # metres
    base_cost: float  # per km over the ground
    towers: TowerTable
    terms: tuple[Term, ...] = ()
    towerless: tuple[ClaimedZone, ...] = ()  # ground that takes no tower
    tall: tuple[TallGround, ...] = ()
    terminal_radius: float = 0.0  # metres round a substation in which `lifted` lifts bans
    substations: tuple[Floats, ...] = ()  # those round which bans are lifted
    cable: Cable | None = None  # heeded only by what says that it takes mixed lines

    @property
    def underground(self) -> Cable:
        """The cable of a model that is known to have it."""
        if self.cable is None:
            raise ValueError("this model has no cable")
        return self.cable

    @property
    def modes(self) -> list[CostModel]:
        """The overhead line's model, and then any cable's."""
        return [self, self.cable.model] if self.cable else [self]

    @property
    def shape(self) -> tuple[int, int]:
        return self.elevation.shape[0], self.elevation.shape[1]

    @property
    def weights(self) -> tuple[Weight, ...]:
        return tuple(term for term in self.terms if isinstance(term, Weight))

    @property
    def charged(self) -> list[Term]:
        """The terms, and the one that keeps their weights above the floor."""
        together = [Preferences.of(self.weights, self.base_cost)] if self.weights else []
        return [*self.terms, *together]

    @property
    def zones(self) -> list[Zone]:
        return [term for term in self.charged if isinstance(term, Zone)]

    @property
    def ground_rate(self) -> float:
        """All that is paid per km over the ground, wherever the line runs."""
        return self.base_cost + sum(term.per_km for term in self.terms if isinstance(term, PerKm))

    @lazy
    def additional_cost(self) -> Floats:
        """Per km in each cell, billed or steering; infinite where forbidden or with no height."""
        return self._summed(unreported)

    @lazy
    def no_tower(self) -> Mask | None:
        """The cells that `towerless` ground touches, if there is any such row."""
        if not self.towerless:
            return None
        bits = reduce(np.bitwise_or, (zone.bits for zone in self.towerless))
        return np.unpackbits(bits, axis=1, count=self.shape[1]).view(np.bool_)

    @property
    def shaped_zones(self) -> list[ClaimedZone]:
        """Those that have true shapes."""
        return [term for term in self.terms if isinstance(term, ClaimedZone) and term.region]

    @lazy
    def crossings(self) -> Crossings:
        return Crossings(_lines_among(self.terms), self.shape)

    @property
    def terrain(self) -> Terrain:
        """What a search kernel reads."""
        grids = self.elevation, self.additional_cost
        charges = self.crossings.move_keys, self.crossings.move_costs
        return Terrain(*grids, self.cell_size, self.ground_rate, *charges)

    @property
    def mixed_terrain(self) -> Terrain:
        """What a search of both modes reads."""
        buried, transition, _ = self.underground
        sites = np.isfinite(self.additional_cost)
        if buried.additional_cost is not self.additional_cost:
            sites &= np.isfinite(buried.additional_cost)
        if self.no_tower is not None:
            sites &= ~self.no_tower
        return self.terrain._replace(cable=Underground(buried.terrain, sites, transition))

    def ready(self, progress: Progress, into: Floats | None = None) -> CostModel:
        """With its grid derived now, where that can be watched and cancelled.

        A grid given as `into` is used in place of a new one, which spoils any model that had it.
        """
        return self._changed(additional_cost=self._summed(progress, into))

    def term(self, key: Key) -> Term:
        return next(term for term in self.terms if term.key == key)

    def with_terms(self, *added: Term) -> CostModel:
        changed = self._changed(terms=(*self.terms, *added))
        if any(isinstance(term, (Zone, Weight)) for term in added):
            changed._forget("additional_cost")
        if _lines_among(added):
            changed._forget("crossings")
        return changed._in_cable(lambda buried: buried.with_terms(*added))

    def with_only(self, terms: Iterable[Term]) -> CostModel:
        """With these terms in place of its own, and no rule for towers or conductors."""
        changed = self.with_rules()._changed(terms=tuple(terms), cable=None)
        if _among(changed.terms, Zone, Weight) != _among(self.terms, Zone, Weight):
            changed._forget("additional_cost")
        if _lines_among(changed.terms) != _lines_among(self.terms):
            changed._forget("crossings")
        return changed

    def with_cable(self, cable: Cable | None) -> CostModel:
        return self._changed(cable=cable)

    def with_rules(
        self, no_tower: Mask | None = None, tall: Iterable[TallGround] = ()
    ) -> CostModel:
        """With the cells that take no tower, and those that ask for a clearance of their own."""
        towerless = () if no_tower is None else (ClaimedZone.from_mask("", 0.0, no_tower),)
        return self._changed(towerless=towerless, tall=tuple(tall))._forget("no_tower")

    def without_shapes(self) -> CostModel:
        """With only the zones and the no-tower ground that have nothing but their cells."""
        shaped = self.shaped_zones
        changed = self._changed(
            terms=tuple(term for term in self.terms if term not in shaped),
            towerless=tuple(zone for zone in self.towerless if not zone.region),
            crossings=self.crossings,
        )._forget("no_tower")
        return changed._forget("additional_cost") if shaped else changed

    def unweighted(self) -> CostModel:
        """With money alone to steer."""
        terms = tuple(term for term in self.terms if not isinstance(term, Weight))
        changed = self._changed(terms=terms)._forget("additional_cost") if self.weights else self
        return changed._in_cable(CostModel.unweighted)

    def with_terminal_radius(self, metres: float) -> CostModel:
        changed = self._changed(terminal_radius=metres)
        return changed._in_cable(lambda buried: buried.with_terminal_radius(metres))

    def with_rate(self, key: Key, rate: float) -> CostModel:
        """With a `ClaimedZone` at another rate, which may lift a ban, or with another weight."""
        terms = tuple(
            term.at(rate) if isinstance(term, (ClaimedZone, Weight)) and term.key == key else term
            for term in self.terms
        )
        return self._changed(terms=terms)._forget("additional_cost")

    def scaled(self, factors: Mapping[Key, float]) -> CostModel:
        """With these prices multiplied: the base cost's, the terms' and the tower types'."""
        terms = tuple(
            term.scaled(factors[term.key]) if term.key in factors else term for term in self.terms
        )
        return self._changed(
            terms=terms,
            base_cost=self.base_cost * factors.get(BASE_KEY, 1.0),
            towers=self.towers.scaled(factors),
            crossings=self.crossings.repriced(_lines_among(terms)),
        )._forget("additional_cost")

    def lifted(self, substations: Iterable[Floats]) -> CostModel:
        """Without bans within `terminal_radius` of the substations. Missing data stays banned."""
        if self.terminal_radius <= 0:
            return self
        points = list(substations)
        lifts = [lift for point in points if (lift := self.lift_at(point))]
        rates = self.additional_cost
        rates = filled_in_parallel(self.shape, rates) if lifts else rates
        for rows, columns, lifted in lifts:
            rates[rows, columns] = lifted
        changed = self.lifted_on(rates, points)  # a shape may be near where no cell is lifted
        return changed._in_cable(lambda buried: buried.lifted(points))

    def lifted_on(self, rates: Floats, substations: Iterable[Floats]) -> CostModel:
        """As `lifted`, for `lifting.py`, which has written their lifts into `rates` itself."""
        return self._changed(substations=(*self.substations, *substations), additional_cost=rates)

    def lift_at(self, substation: Floats) -> Lift | None:
        """What `lifted` changes for one substation, if anything."""
        if self.terminal_radius <= 0:
            return None
        rows, columns = self.cells_near(substation, self.terminal_radius)
        rates = self._rates_without_bans(rows, columns)
        lift = np.isinf(self.additional_cost[rows, columns]) & np.isfinite(rates)
        return Lift(rows[lift], columns[lift], rates[lift]) if lift.any() else None

    def site_costs(self, points: Floats) -> Floats:
        """What a tower would pay at each point, beside the price of its type and height."""
        costs = np.zeros(len(points))
        for term in self.terms:
            if isinstance(term, PaidPerTower):
                costs += term.at_sites(points)
        return costs

    def contains(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.shape[0] and 0 <= cell[1] < self.shape[1]

    def cells_near(self, point: Floats, radius: float) -> tuple[Ints, Ints]:
        """The point's cell, and those whose centres are within `radius` metres of it."""
        reach = radius / self.cell_size
        low = np.clip(np.floor(point - reach), 0, self.shape).astype(int)
        high = np.clip(np.ceil(point + reach) + 1, 0, self.shape).astype(int)
        rows, columns = np.mgrid[low[0] : high[0], low[1] : high[1]]
        near = self.are_near(rows, columns, point, radius)
        return rows[near], columns[near]

    def are_near(self, rows: Ints, columns: Ints, point: Floats, radius: float) -> Mask:
        """Which of these cells are among the `cells_near`."""
        near: Mask = np.hypot(rows - point[0], columns - point[1]) <= radius / self.cell_size
        home = cell_of(point)
        near |= (rows == home[0]) & (columns == home[1])
        return near

    @lazy
    def _voids(self) -> Mask | None:
        """The cells with no height, if there are any."""
        return np.isnan(self.elevation) if np.isnan(self.elevation.max()) else None

    def _summed(self, progress: Progress, into: Floats | None = None) -> Floats:
        rates = np.empty(self.shape) if into is None else into
        zones, voids = self.zones, self._voids

        def fill(rows: slice) -> None:
            band = rates[rows]
            band.fill(0)
            for zone in zones:
                zone.add_to(band, rows)
            if voids is not None:
                np.copyto(band, np.inf, where=voids[rows])

        in_parallel(fill, row_bands(self.shape), progress)
        for point in self.substations:
            rows, columns = self.cells_near(point, self.terminal_radius)
            rates[rows, columns] = self._rates_without_bans(rows, columns)
        return rates

    def _rates_without_bans(self, rows: Ints, columns: Ints) -> Floats:
        total = np.where(np.isnan(self.elevation[rows, columns]), np.inf, 0.0)
        for zone in self.zones:
            if not (isinstance(zone, ClaimedZone) and zone.rate == np.inf):
                total += zone.rates(rows, columns)
        return total

    def _changed(self, **values: Any) -> CostModel:
        """Unlike `dataclasses.replace`, it keeps what has been derived."""
        changed = copy.copy(self)
        vars(changed).update(values)
        return changed

    def _in_cable(self, change: Callable[[CostModel], CostModel]) -> CostModel:
        """With the same change made to the cable's model."""
        if self.cable is None:
            return self
        return self.with_cable(self.cable._replace(model=change(self.cable.model)))

    def _forget(self, derived: str) -> CostModel:
        vars(self).pop(derived, None)
        return self


def _among(terms: Iterable[Term], *kinds: type) -> list[Term]:
    return [term for term in terms if isinstance(term, kinds)]


def _lines_among(terms: Iterable[Term]) -> list[CrossedLines]:
    return [term for term in terms if isinstance(term, CrossedLines)]
