"""Places all of an edited line's unlocked towers again."""

from __future__ import annotations

import numpy as np

from ..common.errors import RulesError
from ..common.language import tr
from ..common.progress import Progress, part
from ..spotting import Spotting, assess
from ..spotting.pinning import FREE, TowerList, spot_among
from ..spotting.program import NoFitError
from .edited import OF_THE_LINE, EditedLine, Respotted, with_moved
from .straightening import straightened

_ON_THE_LINE = 0.01  # metres: a locked tower this near is left exactly where it is


class Respotter(EditedLine):
    def respot(self, progress: Progress) -> Respotted:
        """Never dearer than the given towers, if they keep every rule."""
        stands = self._measured(self._given)
        straight, notes = self._put_back(stands)
        try:
            as_straight = stands if straight is self._given else self._measured(straight)
            best = self._best_along(straight, as_straight, part(progress, 0, 0.9))
            if stands.findings or best[0] <= stands.score * (1 + 1e-9):
                return best[1]._replace(notes=notes)
        except RulesError:
            if straight is self._given:
                raise
        # Putting towers back on the line has broken a rule, or has cost money.
        note = tr("No tower was put back on the line, because it does better as it stands.")
        _, found = self._best_along(self._given, stands, part(progress, 0.9, 1))
        return found._replace(notes=(note,))

    def _put_back(self, stands: Spotting) -> tuple[TowerList, tuple[str, ...]]:
        """The given list itself, if no tower is off the line."""
        given, size = self._given, self._model.cell_size
        is_overturned = np.zeros(len(given.points), np.bool_)
        is_overturned[[f.tower - 1 for f in stands.findings if f.rule == "angle"]] = True
        is_strain = self._model.towers.is_strain[given.kinds]
        places = straightened(given.points, is_strain, given.locked > FREE, is_overturned, size)
        offsets = np.hypot(*(places - given.points).T) * size
        is_off = offsets > np.where(given.locked > FREE, _ON_THE_LINE, _ON_THE_LINE / 10)
        if not is_off.any():
            return given, ()
        notes = tuple(
            tr(
                "Tower {tower} stood {metres:,.2f} m off the straight, and was put back on it.",
                tower=self._labels[at],
                metres=offsets[at],
            )
            for at in np.flatnonzero(is_off & (offsets > _ON_THE_LINE))
        )
        return given._replace(points=np.where(is_off[:, None], places, given.points)), notes

    def _best_along(
        self, towers: TowerList, stands: Spotting, progress: Progress
    ) -> tuple[float, Respotted]:
        """The better of these towers, which `stands` measures, and of new ones, with its score."""
        origins = np.arange(len(towers.points))
        sound = [] if stands.findings else [(stands.score, Respotted(towers, origins))]
        try:
            self.refuse([f for f in stands.findings if f.rule in OF_THE_LINE], origins)
            found, origins = spot_among(self._model, towers, self._rules, None, progress)
            origins, measured = (
                with_moved(origins, found.points, towers.points),
                self._measured(found),
            )
            self.refuse(measured.findings, origins)
            sound.append((measured.score * (1 + 1e-12), Respotted(found, origins)))
        except NoFitError as error:
            if not sound:
                raise self._no_answer(towers, origins, error, stands.findings) from None
        except RulesError:
            if not sound:
                raise
        return min(sound, key=lambda each: each[0])

    def _measured(self, towers: TowerList) -> Spotting:
        return assess(self._model, towers.points, towers.heights, towers.kinds, self._rules)
