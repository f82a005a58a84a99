# Reads labels, and the routes that they hold, once the search has ended.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from tile cimport COLUMN_STEP, ROW_STEP, TILE, TILE_CELLS, Visit, relax_mixed_tile, relax_tile

import numpy as np

cdef int[8] BY_DEFLECTION = [0, 1, 7, 2, 6, 3, 5, 4]


@cython.final
cdef class LabelReader:
    """For one thread."""

    cdef TiledLabels labels
    cdef double[:, ::1] spread  # the four tiles round a corner, and then a copy of the cable's
    cdef int32_t spread_tiles[4]
    cdef double[:, ::1] visits
    cdef int path

    def __init__(self, TiledLabels labels):
        self.labels, self.path = labels, VECTOR_PATHS.index(vector_path)
        self.spread, self.spread_tiles = aligned((5, 8 * TILE_CELLS)), [-1] * 4
        self.visits = new_visits(2)

    cdef const double *whole_tile(self, TiledLabels mode, int32_t tile) noexcept nogil:
        cdef int place = tile // mode.tile_columns % 2 * 2 + tile % mode.tile_columns % 2
        if mode.is_whole[tile] or mode.tile_labels(tile) == NULL:
            return mode.tile_labels(tile)
        if self.spread_tiles[place] != tile:
            self.spread_tiles[place] = tile
            self.spread_rim(tile, &self.spread[place, 0])
        return &self.spread[place, 0]

    cdef void spread_rim(self, int32_t tile, double *labels) noexcept nogil:
        cdef Visit *visit = <Visit *>&self.visits[0, 0]
        cdef Visit *buried = <Visit *>&self.visits[1, 0]
        cdef double *copy = &self.spread[4, 0]
        unpack_rim(self.labels.tile_labels(tile), labels)
        self.labels.begin(tile, visit, labels, 0xFFFFFFFFU)
        if self.labels.cable is None or self.labels.cable.tile_labels(tile) == NULL:
            relax_tile(self.path, &self.labels.model, visit)
        else:
            memcpy(copy, self.labels.cable.tile_labels(tile), TILE_CELLS * sizeof(double))
            self.labels.cable.begin(tile, buried, copy, 0xFFFFFFFFU)
            relax_mixed_tile(self.path, &self.labels.model, visit, &self.labels.cable.model, buried)

    cdef inline double label(
        self, TiledLabels mode, int64_t row, int64_t column, int heading
    ) noexcept nogil:
        return mode.among(self.whole_tile(mode, mode.tile_of(row, column)), row, column, heading)

    def at(self, const int64_t[:, :] cells):
        cdef TiledLabels labels = self.labels
        found = np.empty((cells.shape[0], labels.model.headings))
        cdef double[:, ::1] out = found
        cdef Py_ssize_t i
        cdef int heading
        for i in range(cells.shape[0]):
            labels.require_inside(cells[i, 0], cells[i, 1])
            for heading in range(labels.model.headings):
                out[i, heading] = self.label(labels, cells[i, 0], cells[i, 1], heading)
        return found if labels.cable is None else np.hstack([found, labels.cable.at(cells)])

    def band(self, int64_t top, int64_t bottom):
        cdef TiledLabels mode = self.labels
        mode.require_inside(top, 0)
        mode.require_inside(bottom - 1, 0)
        found = np.empty((mode.model.headings, bottom - top, mode.model.columns))
        cdef double[:, :, ::1] out = found
        cdef const double *labels
        cdef double *into
        cdef int64_t row, left, c, width
        cdef int heading, headings = mode.model.headings
        with nogil:
            for left in range(mode.tile_columns):
                left *= TILE
                width = min(<int64_t>TILE, mode.model.columns - left)
                for row in range(top, bottom):
                    labels = self.whole_tile(mode, mode.tile_of(row, left))
                    for heading in range(headings):
                        into = &out[heading, row - top, left]
                        for c in range(width):
                            into[c] = (
                                labels[(row % TILE * headings + heading) * TILE + c]
                                if labels else INFINITY
                            )
        return found if mode.cable is None else np.vstack([found, mode.cable.band(top, bottom)])

    def trace(self, cell, int heading):
        cdef TiledLabels labels = self.labels, mode = labels if heading < 8 else labels.cable
        cdef int64_t row = cell[0], column = cell[1], count = 0
        cdef int64_t[:, ::1] cells = np.empty((1024, 2 if labels.cable is None else 3), np.int64)
        cdef double here
        cdef int arriving
        labels.require_inside(row, column)
        heading %= 8
        while True:
            if count == cells.shape[0]:
                cells = np.concatenate([cells, cells])
            cells[count, 0], cells[count, 1] = row, column
            if labels.cable is not None:
                cells[count, 2] = mode is labels.cable
            count += 1
            here = self.label(mode, row, column, heading % mode.model.headings)
            if row == labels.source_row and column == labels.source_column:
                if here == mode.seeds[heading % mode.model.headings]:
                    return np.array(cells[:count])
            arriving = self.arrival_heading(mode, row, column, heading, here, True)
            if arriving < 0 and labels.cable is not None and labels.is_site(row, column):
                mode = labels.cable if mode is labels else labels
                here -= labels.model.transition
                arriving = self.arrival_heading(mode, row, column, heading, here, False)
            if arriving < 0:
                raise ValueError("no route leads to this label")
            heading = arriving
            row -= ROW_STEP[heading]
            column -= COLUMN_STEP[heading]

    cdef int arrival_heading(
        self, TiledLabels mode, int64_t row, int64_t column, int leaving, double here, bint turns
    ) noexcept:
        """The straightest on which a route arrives for the cost `here`, or -1."""
        cdef int arriving, i
        cdef double before, turn
        cdef int64_t r, c
        # Rounding must not make the plain route turn where going straight costs the same.
        cdef double slack = 4 * self.labels.quantum if self.labels.model.headings == 1 else 0
        for i in range(8):
            arriving = (leaving + BY_DEFLECTION[i]) % 8
            r, c = row - ROW_STEP[arriving], column - COLUMN_STEP[arriving]
            if not mode.is_inside(r, c):
                continue
            before = self.label(mode, r, c, arriving % mode.model.headings)
            turn = mode.model.turns[arriving * 8 + leaving] if turns else 0
            if before < here < INFINITY and (
                before + mode.move(r, c, arriving) + turn <= here + slack
            ):
                return arriving
        return -1
