"""Edits a line with cable one overhead stretch at a time. The cable stays where it is."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..common.progress import Progress, nth
from ..spotting.mixed import overhead_runs
from ..spotting.pinning import NEW, TowerList
from .edited import Respotted

# Takes one stretch's towers, their labels, and the index of its first in the whole line.
Edit = Callable[[TowerList, Sequence[str], int, Progress], Respotted]


def by_stretch(
    towers: TowerList, labels: Sequence[str], edit: Edit, progress: Progress
) -> Respotted:
    runs, numbers = overhead_runs(towers.kinds), np.arange(len(towers.kinds))
    if runs == [slice(0, len(numbers))]:
        return edit(towers, labels, 0, progress)
    labels = labels or [str(number + 1) for number in numbers]
    parts, done = list[Respotted](), 0
    for index, run in enumerate(runs):
        parts.append(Respotted(towers.part(slice(done, run.start)), numbers[done : run.start]))
        own = edit(towers.part(run), labels[run], run.start, nth(progress, index, len(runs)))
        parts.append(
            own._replace(origins=np.where(own.origins == NEW, NEW, own.origins + run.start))
        )
        done = run.stop
    parts.append(Respotted(towers.part(slice(done, None)), numbers[done:]))
    return Respotted(
        TowerList._make(map(np.concatenate, zip(*(part.towers for part in parts)))),
        np.concatenate([part.origins for part in parts]),
        tuple(dict.fromkeys(note for part in parts for note in part.notes)),
    )
