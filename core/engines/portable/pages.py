"""Labels by cell and heading, which take memory only where the search has been."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints

_PAGE_BITS = 5
_PAGE = 1 << _PAGE_BITS


class DenseRows:
    """A row of labels for each cell, at first infinite. Cells are flat indices."""

    def __init__(self, cells: int, headings: int) -> None:
        self.rows: Floats = np.full((cells, headings), np.inf)

    def rows_of(self, cells: Ints) -> Ints:
        return cells

    def writable_rows_of(self, cells: Ints) -> Ints:
        return cells

    def cells_of(self, rows: Ints) -> Ints:
        return rows


class PagedRows(DenseRows):
    """Runs of cells get a page of rows when first written to. Until then they share page 0."""

    def __init__(self, cells: int, headings: int) -> None:
        runs = cells // _PAGE + 1
        self.rows = np.empty(((runs + 1) * _PAGE, headings))  # takes no memory until it is touched
        self.rows[:_PAGE], self._used = np.inf, 1
        self._to_row = -_PAGE * np.arange(runs, dtype=np.int64)
        self._to_cell = np.zeros(runs + 1, np.int64)

    def rows_of(self, cells: Ints) -> Ints:
        rows: Ints = cells + self._to_row.take(cells >> _PAGE_BITS)
        return rows

    def writable_rows_of(self, cells: Ints) -> Ints:
        rows = self.rows_of(cells)
        shared = cells[rows < _PAGE]
        if not len(shared):
            return rows
        runs = np.array(list(set((shared >> _PAGE_BITS).tolist())), np.int64)
        first, self._used = self._used, self._used + len(runs)
        self.rows[first * _PAGE : self._used * _PAGE] = np.inf
        self._to_row[runs] = shifts = _PAGE * (np.arange(first, self._used) - runs)
        self._to_cell[first : self._used] = -shifts
        return self.rows_of(cells)

    def cells_of(self, rows: Ints) -> Ints:
        cells: Ints = rows + self._to_cell.take(rows >> _PAGE_BITS)
        return cells
