"""Lifts bans for many pairs of substations in turn, without a copy of the grid for each."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..common.arrays import Floats
from .model import CostModel


class Lifting:
    """Each thread has one spare grid, on which bans are lifted and put back."""

    def __init__(self, model: CostModel, substations: Floats) -> None:
        self._model, self._substations, self._own = model, substations, threading.local()
        self._lifts = [model.lift_at(point) for point in substations]

    @contextmanager
    def around(self, chosen: Sequence[int]) -> Iterator[CostModel]:
        """`model.lifted` for the substations of these numbers. It holds only inside the block."""
        lifts = {index: lift for index in chosen if (lift := self._lifts[index])}
        if not lifts:
            yield self._model
            return
        if not hasattr(self._own, "rates"):
            self._own.rates = self._model.additional_cost.copy()
        rates = self._own.rates
        for rows, columns, lifted in lifts.values():
            rates[rows, columns] = lifted
        try:
            yield self._model.lifted_on(rates, self._substations[list(lifts)])
        finally:
            for rows, columns, _ in lifts.values():
                rates[rows, columns] = np.inf
