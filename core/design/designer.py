"""Routes, spots and checks lines on one cost model, for the algorithms and the map alike."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from ..alignment import align
from ..common.arrays import Cell, Floats, Ints, Mask, cell_of
from ..common.errors import RulesError
from ..common.language import tr
from ..common.progress import Progress, Steps, nth, part, unnamed_steps, unreported
from ..costs.mixed import price_mixed
from ..costs.model import CostModel
from ..costs.pricing import price_line
from ..search.mixed import mixed_routes, mixed_spp
from ..search.routes import KeptBounds, Routes, find_spp, routes_through
from ..spotting import SpanRules, spot_towers
from ..spotting.mixed import assess_mixed, require_cable
from ..spotting.pinning import TowerList
from ..spotting.records import buried_spans
from ..spotting.spotter import spot_off_bans
from .brief import Brief
from .direction import runs_backwards, turned, turned_route, turned_towers
from .edited import EditedLine, Respotted
from .line import GRID_ROUTE, DesignRules, LineDesign
from .mending import Mender
from .mixed import align_either_way, build_mixed, faults_of, spot_stretches
from .mixed_editing import by_stretch
from .respotting import Respotter


@dataclass(frozen=True)
class Designer:
    """Points are (row, column) on the model's grid. Bans are lifted round each line's two ends.

    If the model has cable, any line may be mixed. `spotting/mixed.py` says how towers show that.
    """

    model: CostModel
    rules: DesignRules = GRID_ROUTE

    def route(
        self, stops: Sequence[Floats], steps: Steps = unnamed_steps, names: Sequence[str] = ()
    ) -> LineDesign:
        """The best line through the stops, taken as far as the rules ask. `names` are theirs.

        Where a later step fails, the design so far is given, with a note. If that is only SPP,
        which nobody would build, the `RulesError` is raised.
        """
        if self.rules.sections and runs_backwards(stops[0], stops[-1]):
            return self._route_backwards(stops, steps, names)
        kept: KeptBounds = {}
        design = self._searched(stops, steps(tr("Searching"), 0.2), kept)
        return self._completed(design, stops, steps, names, kept)

    def shortest(self, stops: Sequence[Floats], progress: Progress = unreported) -> LineDesign:
        """SPP alone."""
        model = self._lifted(stops)
        find = mixed_spp if model.cable else find_spp
        return LineDesign(model, find(model, list(map(cell_of, stops)), progress))

    def aligned(
        self,
        design: LineDesign,
        stops: Sequence[Floats],
        progress: Progress = unreported,
        names: Sequence[str] = (),
        kept: KeptBounds | None = None,
    ) -> LineDesign:
        """A grid route's design, gone on to straight sections if the rules ask for them."""
        if not self.rules.sections:
            return design
        model, rules = design.model, self.rules.sections
        if model.cable:
            line = align_either_way(model, stops, design.line, rules, progress, names, kept or {})
        else:
            line = align(model, stops, design.routes.get("AQSPP"), rules, progress, names, kept)
        return replace(design, line=line, earlier=(*design.earlier, design.line))

    def built(
        self,
        design: LineDesign,
        stops: Sequence[Floats],
        progress: Progress = unreported,
        may_roam: bool = True,
    ) -> LineDesign:
        """An alignment's design, with towers if the rules ask for them.

        The line may move and, if it `may_roam`, be refined into another corridor.
        """
        if not (self.rules.sections and self.rules.spans):
            return design
        brief = Brief(design.model, stops, self.rules.sections, self.rules.spans, may_roam)
        line, towers, notes = build_mixed(brief, design.line, self.rules.refine, progress)
        return replace(design, line=line, towers=towers, notes=(*design.notes, *notes))

    def price(self, parts: Sequence[Floats], buried: Mask | None = None) -> list[LineDesign]:
        """The parts of one drawn line, each given by its vertices, as they stand.

        For a line of one part, `buried` may say by leg which are cable.
        """
        model = self._lifted([parts[0][0], parts[-1][-1]])
        if buried is None or not buried.any():
            return [LineDesign(model, price_line(model, own, "Evaluated")) for own in parts]
        require_cable(model)
        return [LineDesign(model, price_mixed(model, parts[0], buried, "Evaluated"))]

    def spot(
        self,
        vertices: Floats,
        progress: Progress = unreported,
        over_bans: bool = False,
        buried: Mask | None = None,
    ) -> LineDesign:
        """The cheapest towers along a line that stays where it is, or a `NoFitError`.

        With `over_bans`, forbidden ground under it is a finding and not an error.
        """
        (design,) = self.price([vertices], buried)
        spot = spot_towers if over_bans else spot_off_bans
        model, line = design.model, design.line
        if runs_backwards(vertices[0], vertices[-1]):
            with suppress(RulesError):  # it is raised again below, with stations from the start
                towers = spot_stretches(
                    model, turned_route(model, line), self._spans, progress, spot
                )
                return replace(design, towers=turned_towers(model, towers))
        return replace(design, towers=spot_stretches(model, line, self._spans, progress, spot))

    def check(
        self, points: Floats, heights: Floats, kinds: Ints, numbers: Sequence[int] = ()
    ) -> LineDesign:
        """Given towers, measured, priced and checked. `heights` are metres above the ground."""
        model = self._lifted(points)
        towers = assess_mixed(model, points, heights, kinds, self._spans, numbers)
        return LineDesign(model, towers.line, towers)

    def respot(
        self, towers: TowerList, progress: Progress = unreported, labels: Sequence[str] = ()
    ) -> Respotted:
        """Keeps the ends, the angle points and the locked towers, and places the rest again.

        If no towers fit, a `RulesError` names the rule, and the towers by their `labels`.
        """
        model = self._lifted(towers.points)

        def respot(own: TowerList, names: Sequence[str], _: int, step: Progress) -> Respotted:
            return Respotter(model, self._spans, own, names).respot(step)

        found = by_stretch(towers, labels, respot, progress)
        if buried_spans(towers.kinds).any():
            faults = faults_of(assess_mixed(model, *found.towers[:3], self._spans))
            EditedLine(model, self._spans, towers, labels).refuse(faults, found.origins)
        return found

    def mend(
        self,
        towers: TowerList,
        progress: Progress = unreported,
        changed: Sequence[int] | None = None,
        labels: Sequence[str] = (),
        carried: bool = False,
    ) -> Respotted:
        """As `respot`, but with the least change that mends the runs of the `changed` towers.

        If those were all `carried` along by an angle point, they go where they cost least.
        """
        model = self._lifted(towers.points)

        def mend(own: TowerList, names: Sequence[str], first: int, step: Progress) -> Respotted:
            among = None if changed is None else [index - first for index in changed]
            mender = Mender(model, self._spans, own, names)
            return (
                mender.mend_carried(among, step) if among and carried else mender.mend(among, step)
            )

        return by_stretch(towers, labels, mend, progress)

    @property
    def _spans(self) -> SpanRules:
        return self.rules.spans or SpanRules()

    def _lifted(self, points: Sequence[Floats] | Floats) -> CostModel:
        return self.model.lifted([points[0], points[-1]])

    def _completed(
        self,
        design: LineDesign,
        stops: Sequence[Floats],
        steps: Steps,
        names: Sequence[str],
        kept: KeptBounds,
    ) -> LineDesign:
        try:
            if self.rules.sections:
                aligning = steps(tr("Aligning"), 0.43 if self.rules.refine else 0.71)
                design = self.aligned(design, stops, aligning, names, kept)
            if self.rules.sections and self.rules.spans:
                refining, spotting = tr("Spotting towers and refining"), tr("Spotting towers")
                design = self.built(
                    design, stops, steps(refining if self.rules.refine else spotting, 1)
                )
        except RulesError as error:
            if design.line.method == "SPP":
                raise
            return replace(design, notes=(*design.notes, str(error)))
        return design

    def _route_backwards(
        self, stops: Sequence[Floats], steps: Steps, names: Sequence[str]
    ) -> LineDesign:
        """The grid routes run from the start even so, since their ties fall by the direction."""
        searching, kept = steps(tr("Searching"), 0.2), KeptBounds()
        own = self._searched(stops, nth(searching, 0, 2), {})
        names = names or [tr("Waypoint {number}", number=at) for at in range(len(stops))]
        other = self._searched(stops[::-1], nth(searching, 1, 2), kept)
        design = self._completed(other, stops[::-1], steps, names[::-1], kept)
        if design.line is other.line:
            return replace(own, notes=design.notes)
        notes = design.notes
        if self.rules.spans and notes != other.notes:
            notes += (tr("Any km in these warnings count from the line's end."),)
        return replace(turned(design), earlier=(*own.earlier, own.line), notes=notes)

    def _searched(
        self, stops: Sequence[Floats], progress: Progress, kept: KeptBounds
    ) -> LineDesign:
        model = self._lifted(stops)
        try:
            routes = _grid_routes(model, list(map(cell_of, stops)), progress, kept)
        except RulesError as error:
            if not self.rules.sections:
                raise
            # An alignment needs no 45° turns, so it may yet be found.
            return replace(self.shortest(stops, progress), notes=(f"AQSPP: {error}",))
        return LineDesign(model, routes.aqspp, earlier=(routes.spp,))


def _grid_routes(
    model: CostModel, cells: Sequence[Cell], progress: Progress, kept: KeptBounds
) -> Routes:
    if not model.cable:
        return routes_through(model, cells, progress, kept)
    routes = mixed_routes(model, cells, progress, kept)
    if not routes.aqspp.cable_km:
        kept.clear()  # the alignment starts overhead, and these bounds are of both modes
        if not routes.spp.cable_km:  # then even ties must fall as they do with no cable
            return routes_through(model, cells, part(progress, 1, 1), kept)
    return routes
