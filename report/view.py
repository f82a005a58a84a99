"""The part of the grid that the map shows, and where its labels have room."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..core.common.arrays import Floats, stations_of
from .lines import Line
from .markup import Markup, tag

# Height and width, in fifths of a printed millimetre. A legend has room under each.
_UPRIGHT, _WIDE = (1040, 900), (720, 1230)
_MARGIN = 130
_LETTER = 0.6  # the width of one, as a share of its height
Side = tuple[int, int]  # down and across
ABOVE, BELOW, RIGHT, LEFT = (-1, 0), (1, 0), (0, 1), (0, -1)


class View:
    """Places on the map are (down, across), like the grid's."""

    def __init__(self, lines: Sequence[Line]) -> None:
        points = np.concatenate([line.drawn for line in lines])
        self.centre = (points.min(axis=0) + points.max(axis=0)) / 2
        upright, wide = (
            float(((np.array(size) - _MARGIN) / (np.ptp(points, axis=0) + 2)).min())
            for size in (_UPRIGHT, _WIDE)
        )
        self.is_wide = wide > 1.2 * upright  # enough to be worth turning the page for
        self.size = np.array(_WIDE if self.is_wide else _UPRIGHT)
        self.scale = wide if self.is_wide else upright

    def of(self, cells: Floats) -> Floats:
        return np.asarray((cells - self.centre) * self.scale + self.size / 2)

    def cells_at(self, places: Floats) -> Floats:
        return np.asarray((places - self.size / 2) / self.scale + self.centre)

    def along(self, line: Line, step: float) -> Floats:
        """Places on a line, about `step` apart."""
        return self.of(line.points(int(stations_of(line.drawn)[-1] * self.scale / step) + 2))


class Labels:
    """Each lies inside the frame, clear of those before it and, if it can, of the lines."""

    def __init__(self, view: View, lines: Sequence[Line]) -> None:
        self._size, self._boxes = view.size, np.empty((0, 4))
        self._lines = np.concatenate([view.along(line, 5) for line in lines])

    def reserve(self, middle: Floats, half: Floats) -> None:
        self._boxes = np.vstack([self._boxes, [*middle, *half]])

    def beside(
        self, place: Floats, text: str, size: int, sides: Sequence[Side], **looks: object
    ) -> list[Markup]:
        """On the first of the sides that has room; or nothing."""
        return self.at_one_of([(place, side) for side in sides], text, size, **looks)

    def at_one_of(
        self, spots: Sequence[tuple[Floats, Side]], text: str, size: int, **looks: object
    ) -> list[Markup]:
        """The same, where each side has a place of its own."""
        text = text if len(text) <= 40 else text[:39] + "…"
        half, room = np.array([size / 2 + 1, _LETTER * size * len(text) / 2]), []
        for place, side in spots:
            middle = (place + np.multiply(side, half + 9)).clip(half + 4, self._size - half - 4)
            if (np.abs(self._boxes[:, :2] - middle) >= self._boxes[:, 2:] + half).any(axis=1).all():
                room.append(middle)
                if (np.abs(self._lines - middle) > half + 3).any(axis=1).all():
                    room = [middle]
                    break
        if not room:
            return []
        self.reserve(room[0], half)
        y, x = room[0].tolist()
        return [tag("text", text, x=x, y=y + size * 0.35, font_size=size, **looks)]
