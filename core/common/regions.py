"""The connected parts of a mask. Works on runs of cells, so it needs no grid of labels."""

from __future__ import annotations

import numpy as np

from .arrays import Cell, Ints, Mask, expand, row_bands
from .progress import Progress, unreported


class Regions:
    """Marked cells connect through their sides and, with `diagonal`, through their corners."""

    def __init__(self, marked: Mask, diagonal: bool, progress: Progress = unreported) -> None:
        self._shape, self._stride = marked.shape, marked.shape[1] + 2
        changes = []
        for rows in row_bands(marked.shape, 2_000_000):
            padded = np.pad(marked[rows], ((0, 0), (1, 1))).ravel()
            changes.append(np.flatnonzero(padded[1:] != padded[:-1]) + rows.start * self._stride)
            progress(0.5 * rows.stop / len(marked))
        # Each run's first cell and the one after its last, as row * stride + column.
        self._starts, self._stops = np.concatenate(changes).reshape(-1, 2).T.copy()
        first = np.searchsorted(self._stops, self._starts + self._stride - diagonal, "right")
        beyond = np.searchsorted(self._starts, self._stops + self._stride + diagonal)
        upper, nth = expand((beyond - first).astype(np.int64))
        self._labels = _joined(len(self._starts), upper, first[upper] + nth, progress)

    def label_at(self, cell: Cell) -> int:
        """Of a marked cell."""
        return int(self.labels_at(np.array([cell]))[0])

    def labels_at(self, cells: Ints) -> Ints:
        """Of marked cells, as rows of (row, column)."""
        runs = np.searchsorted(self._starts, cells[:, 0] * self._stride + cells[:, 1], "right") - 1
        return self._labels[runs]

    def around(self, cell: Cell) -> Mask:
        return self._cells_of(self._labels == self.label_at(cell))

    def reaching_the_edge(self) -> Mask:
        rows, first = np.divmod(self._starts, self._stride)
        at_side = (first == 0) | (self._stops % self._stride == self._shape[1])
        outer = np.zeros(len(rows), np.bool_)
        outer[self._labels[at_side | (rows == 0) | (rows == self._shape[0] - 1)]] = True
        return self._cells_of(outer[self._labels])

    def _cells_of(self, runs: Mask) -> Mask:
        changes = np.column_stack([self._starts[runs], self._stops[runs]]).ravel()
        lengths = np.diff(changes, prepend=0, append=self._shape[0] * self._stride)
        cells: Mask = np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)
        return cells.reshape(-1, self._stride)[:, :-2]


def _joined(count: int, one: Ints, other: Ints, progress: Progress) -> Ints:
    """For each item, the lowest that a chain of these pairs joins it to."""
    lowest = np.arange(count, dtype=np.int64)
    while len(one):
        lowest[np.maximum(one, other)] = np.minimum(one, other)
        while ((onward := lowest[lowest]) != lowest).any():
            lowest = onward
            progress(0.5)
        one, other = lowest[one], lowest[other]
        one, other = one[one != other], other[one != other]
    return lowest
