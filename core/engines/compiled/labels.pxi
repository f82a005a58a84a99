# Labels stored by tile, and the routes that are read back from them.

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t, uint8_t

from tile cimport (
    BLOCK_COLUMN, BLOCK_ROW, COLUMN_STEP, ROW_STEP, TILE, TILE_CELLS, Model, first_at_least,
    move_scalar, quantised,
)

import numpy as np

cdef int[8] BY_DEFLECTION = [0, 1, 7, 2, 6, 3, 5, 4]


@cython.final
cdef class TiledLabels:
    cdef Model model
    cdef object terrain  # keeps the model's arrays alive
    cdef TiledLabels cable  # if there is any; these labels are then the overhead line's
    cdef uint32_t[::1] dirty_rows  # by tile: those lowered since its last visit
    cdef double[::1] storage
    cdef double *pool
    cdef int32_t[::1] slots
    cdef int32_t used, tile_count, tile_columns
    cdef int64_t source_row, source_column
    cdef const double[::1] seeds
    cdef readonly double radius, quantum

    def __init__(self, terrain, query):
        cdef const double[:, ::1] elevation = terrain.elevation, rates = terrain.additional_cost
        cdef const int64_t[::1] keys = terrain.crossing_keys
        cdef const double[::1] charges = terrain.crossing_costs
        cdef Model *model = &self.model
        cdef int i
        self.terrain = terrain
        self.seeds = query.seeds
        self.source_row, self.source_column = query.source
        self.quantum = query.quantum
        self.radius = INFINITY

        model.elevation, model.rates = &elevation[0, 0], &rates[0, 0]
        model.rows, model.columns = rates.shape[0], rates.shape[1]
        model.base_per_metre = terrain.base_cost / 1000
        for i in range(2):
            model.length_squared[i] = terrain.cell_size * terrain.cell_size * (i + 1)
            model.rate_weight[i] = sqrt(model.length_squared[i]) / 2000
        model.quantum, model.magic = self.quantum, self.quantum * 2.0**52
        model.crossing_count = keys.shape[0]
        if model.crossing_count:
            model.crossing_keys, model.crossing_costs = &keys[0], &charges[0]
        model.turns = query.turns.ravel().tolist()
        if terrain.cable is not None:
            self.add_cable(terrain.cable, query)
        model.headings = <int>self.seeds.shape[0]

        self.tile_columns = <int32_t>((model.columns + TILE - 1) // TILE)
        self.tile_count = <int32_t>((model.rows + TILE - 1) // TILE) * self.tile_columns
        self.slots = np.full(self.tile_count, -1, np.int32)
        self.dirty_rows = np.zeros(self.tile_count, np.uint32)
        # Reserved whole, so that nothing can fail mid-search. Slots are handed out in order,
        # and the system backs only the part that is used.
        self.storage = np.empty(<int64_t>self.tile_count * model.headings * TILE_CELLS + 8)
        self.pool = &self.storage[(-<size_t>&self.storage[0] & 63) // 8]

    cdef add_cable(self, cable, query):
        cdef const uint8_t[:, ::1] sites = cable.sites.view(np.uint8)
        cdef Py_ssize_t last = self.seeds.shape[0] - 1
        own = query._replace(seeds=query.seeds[last:], turns=np.zeros((8, 8)))
        self.cable, self.seeds = TiledLabels(cable.terrain, own), query.seeds[:last]
        self.model.sites = &sites[0, 0]
        self.model.transition = quantised(&self.model, cable.transition)

    cdef inline bint is_site(self, int64_t row, int64_t column) noexcept nogil:
        return self.model.sites[row * self.model.columns + column]

    cdef inline bint is_open(self, int64_t row, int64_t column) noexcept nogil:
        return self.model.rates[row * self.model.columns + column] < INFINITY

    cdef inline int32_t tile_of(self, int64_t row, int64_t column) noexcept nogil:
        return <int32_t>(row // TILE * self.tile_columns + column // TILE)

    cdef inline double *tile_labels(self, int32_t tile) noexcept nogil:
        if self.slots[tile] < 0:
            return NULL
        return self.pool + <int64_t>self.slots[tile] * self.model.headings * TILE_CELLS

    cdef inline double label(self, int64_t row, int64_t column, int heading) noexcept nogil:
        cdef const double *labels = self.tile_labels(self.tile_of(row, column))
        if labels == NULL:
            return INFINITY
        return labels[(row % TILE * self.model.headings + heading) * TILE + column % TILE]

    def at(self, const int64_t[:, :] cells):
        found = np.empty((cells.shape[0], self.model.headings))
        cdef double[:, ::1] out = found
        cdef Py_ssize_t i
        cdef int heading
        for i in range(cells.shape[0]):
            self.require_inside(cells[i, 0], cells[i, 1])
            for heading in range(self.model.headings):
                out[i, heading] = self.label(cells[i, 0], cells[i, 1], heading)
        return found if self.cable is None else np.hstack([found, self.cable.at(cells)])

    def band(self, int64_t top, int64_t bottom):
        self.require_inside(top, 0)
        self.require_inside(bottom - 1, 0)
        found = np.empty((self.model.headings, bottom - top, self.model.columns))
        cdef double[:, :, ::1] out = found
        cdef const double *labels
        cdef double *into
        cdef int64_t row, left, c, width
        cdef int heading, headings = self.model.headings
        with nogil:
            for row in range(top, bottom):
                for left in range(self.tile_columns):
                    left *= TILE
                    labels = self.tile_labels(self.tile_of(row, left))
                    width = min(<int64_t>TILE, self.model.columns - left)
                    for heading in range(headings):
                        into = &out[heading, row - top, left]
                        for c in range(width):
                            into[c] = (
                                labels[(row % TILE * headings + heading) * TILE + c]
                                if labels else INFINITY
                            )
        return found if self.cable is None else np.vstack([found, self.cable.band(top, bottom)])

    def trace(self, cell, int heading):
        cdef int64_t row = cell[0], column = cell[1], count = 0
        cdef int64_t[:, ::1] cells = np.empty((1024, 2 if self.cable is None else 3), np.int64)
        cdef TiledLabels mode = self if heading < 8 else self.cable
        cdef double here
        cdef int arriving
        # Rounding must not make the plain route turn where going straight costs the same.
        cdef double slack = 4 * self.quantum if self.model.headings == 1 else 0
        self.require_inside(row, column)
        heading %= 8
        while True:
            if count == cells.shape[0]:
                cells = np.concatenate([cells, cells])
            cells[count, 0], cells[count, 1] = row, column
            if self.cable is not None:
                cells[count, 2] = mode is self.cable
            count += 1
            here = mode.label(row, column, heading % mode.model.headings)
            if row == self.source_row and column == self.source_column:
                if here == mode.seeds[heading % mode.model.headings]:
                    return np.array(cells[:count])
            arriving = mode.arrival_heading(row, column, heading, here, slack, True)
            if arriving < 0 and self.cable is not None and self.is_site(row, column):
                mode = self.cable if mode is self else self
                here -= self.model.transition
                arriving = mode.arrival_heading(row, column, heading, here, slack, False)
            if arriving < 0:
                raise ValueError("no route leads to this label")
            heading = arriving
            row -= ROW_STEP[heading]
            column -= COLUMN_STEP[heading]

    cdef int arrival_heading(
        self, int64_t row, int64_t column, int leaving, double here, double slack, bint turns
    ) noexcept:
        """The straightest on which a route arrives for the cost `here`, or -1."""
        cdef int arriving, i
        cdef double before, turn
        cdef int64_t r, c
        for i in range(8):
            arriving = (leaving + BY_DEFLECTION[i]) % 8
            r, c = row - ROW_STEP[arriving], column - COLUMN_STEP[arriving]
            if not self.is_inside(r, c):
                continue
            before = self.label(r, c, arriving % self.model.headings)
            turn = self.model.turns[arriving * 8 + leaving] if turns else 0
            if before < here < INFINITY and (
                before + self.move(r, c, arriving) + turn <= here + slack
            ):
                return arriving
        return -1

    cdef double move(self, int64_t row, int64_t column, int heading) noexcept nogil:
        cdef const Model *model = &self.model
        cdef const double *rates = model.rates
        cdef int64_t tail = row * model.columns + column, down = ROW_STEP[heading] * model.columns
        cdef int64_t head = tail + down + COLUMN_STEP[heading]
        if heading % 2 and min(rates[tail + down], rates[head - down]) == INFINITY:
            return INFINITY
        cdef double cost = move_scalar(
            model, heading % 2, model.elevation[head] - model.elevation[tail],
            rates[tail] + rates[head],
        )
        cdef int64_t block = tail + BLOCK_ROW[heading] * model.columns + BLOCK_COLUMN[heading]
        cdef int64_t key = block * 4 + heading % 4
        cdef int64_t i = first_at_least(model.crossing_keys, model.crossing_count, key)
        if i < model.crossing_count and model.crossing_keys[i] == key:
            cost += quantised(model, model.crossing_costs[i])
        return cost

    cdef inline bint is_inside(self, int64_t row, int64_t column) noexcept nogil:
        return 0 <= row < self.model.rows and 0 <= column < self.model.columns

    cdef int require_inside(self, int64_t row, int64_t column) except -1:
        if not self.is_inside(row, column):
            raise IndexError(f"cell ({row}, {column}) is off the grid")
        return 0
