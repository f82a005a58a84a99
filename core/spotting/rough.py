"""Roughly what the towers of many candidate sections would cost, to choose among them."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints, cells_of, expand
from ..common.progress import Progress, in_parallel
from ..costs.land import bars_tower
from ..costs.model import CostModel
from ..costs.obstacles import obstacles_of, passes_over
from ..engines.engine import engine, tasks_for_cores
from ..engines.problems import FAR_BELOW, RoughLegs, RoughRules, RoughTowers
from .loads import weight_limits
from .profile import track_legs
from .rules import SpanRules

_UNITS_PER_TOWER = 2000  # the kernel counts money in whole units
_SAMPLES_PER_TASK = 60_000
_BETWEEN_SAMPLES = 0.15  # metres of clearance kept for ground that the samples miss


class RoughSpotter:
    """Sections end at strain towers, and all their runs have one assumed ruling span."""

    def __init__(self, model: CostModel, rules: SpanRules, ruling_span: float) -> None:
        self._model, self._rules = model, rules
        self._needs = np.array([obstacle.clearance for obstacle in obstacles_of(model)])
        heights, self.height_costs = np.array(sorted(rules.heights), np.float64).T.copy()
        table = model.towers
        kinds = table.choices_at(0.0)
        prices = table.prices[kinds]
        holds_strain = table.is_strain[kinds] | (not table.has_strain)
        # The price of an ordinary tower, and what the lightest strain tower adds to it.
        self.price = table.ordinary.cost
        self.extra = float(prices[holds_strain].min()) - self.price
        self._unit = (prices.max() + self.height_costs.max()) / _UNITS_PER_TOWER or 1.0
        hot, cold = (float(each[0]) for each in rules.constants(np.array([ruling_span])))
        self._kernel_rules = RoughRules(
            spacing=rules.site_spacing,
            stride=1,
            heights=heights,
            height_costs=np.round(self.height_costs / self._unit),
            prices=round(self.price / self._unit) + np.round((prices - self.price) / self._unit),
            holds_strain=holds_strain,
            wind_spans=table.wind_spans[kinds],
            least_lifts=-weight_limits(table, rules)[kinds] / cold,
            min_span=max(rules.min_span, 1e-3),
            max_span=rules.longest_span,
            max_run=rules.max_run,
            hot=hot,
            cold=cold,
        )

    def costs(self, tails: Floats, heads: Floats, stride: int, progress: Progress) -> RoughTowers:
        """Of the towers between each section's ends. They may stand at every `stride`th site."""
        rules = self._kernel_rules._replace(stride=stride)

        def price(batch: slice) -> RoughTowers:
            return engine().rough_towers(rules, self._sampled(tails[batch], heads[batch]))

        samples = np.hypot(*(heads - tails).T) * self._model.cell_size / rules.spacing + 2
        found = in_parallel(price, tasks_for_cores(samples, _SAMPLES_PER_TASK), progress)
        costs, tail_heights = map(np.concatenate, zip(*found))
        return RoughTowers(
            (costs - rules.height_costs[tail_heights] / 2) * self._unit, tail_heights
        )

    def _sampled(self, tails: Floats, heads: Floats) -> RoughLegs:
        model, spacing = self._model, self._rules.site_spacing
        lengths = np.hypot(*(heads - tails).T) * model.cell_size
        counts = np.maximum(np.ceil(lengths / spacing - 1e-6), 1).astype(np.int64) + 1
        firsts, (leg, place) = np.append(0, np.cumsum(counts)), expand(counts)
        shares, grounds, floors = np.minimum(place * spacing / lengths[leg], 1), [], []
        # By [axis, sample].
        steps = (heads - tails).T.repeat(counts, axis=1) * shares
        tracks = track_legs(tails, heads, self._rules.phase_offset / model.cell_size)
        points = [starts.T.repeat(counts, axis=1) + steps for starts, _ in tracks]
        for track, along in zip(tracks, points):
            grounds.append(engine().heights_at(model.elevation, *along))
            floors.append(grounds[-1] + self._needs_along(track, firsts, lengths / spacing))
        takes_tower = np.isfinite(grounds[0]) & ~bars_tower(model, points[0].T, engine().within)
        floor = np.nan_to_num(np.fmax.reduce(floors), nan=FAR_BELOW) + _BETWEEN_SAMPLES
        return RoughLegs(lengths, firsts, np.nan_to_num(grounds[0]), floor, takes_tower)

    def _needs_along(self, track: tuple[Floats, Floats], firsts: Ints, samples: Floats) -> Floats:
        """An obstacle counts at the samples that are nearest to it."""
        needs = np.full(firsts[-1], float(self._rules.clearance))
        passes = passes_over(self._model, *track, engine().within)
        first, last = (cells_of(s * samples[passes.leg]) for s in (passes.start, passes.end))
        which, place = expand(last - first + 1)
        at, asked = (firsts[passes.leg] + first)[which] + place, self._needs[passes.owner[which]]
        for need in np.unique(self._needs[self._needs > self._rules.clearance]):
            needs[at[asked == need]] = need
        return needs
