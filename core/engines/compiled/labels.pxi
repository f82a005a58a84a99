# Labels stored by tile.
#
# Eight labels a cell would be most of a run's memory. Every route into a tile passes its rim, so
# aqA* keeps only the rim's labels, and `reader.pxi` spreads them again where they are asked for.

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t, uint8_t

from tile cimport (
    BLOCK_COLUMN, BLOCK_ROW, COLUMN_STEP, ROW_STEP, TILE, TILE_CELLS, Model, Visit, begin_visit,
    first_at_least, move_scalar, quantised,
)

import numpy as np


cdef object aligned(shape):
    """An empty array of doubles that starts on a cache line, so that no vector straddles two."""
    cdef double[::1] wider = np.empty(np.prod(shape, dtype=np.int64) + 8)
    cdef Py_ssize_t first = (-<size_t>&wider[0] & 63) // 8
    return np.asarray(wider[first:first + wider.shape[0] - 8]).reshape(shape)


@cython.final
cdef class TiledLabels:
    cdef Model model
    cdef object terrain  # keeps the model's arrays alive
    cdef TiledLabels cable  # if there is any; these labels are then the overhead line's
    cdef uint32_t[::1] dirty_rows  # by tile: those lowered since its last visit
    cdef double[::1] storage
    cdef double *pool
    cdef uint8_t[::1] is_whole  # by tile: otherwise only its rim is kept
    cdef int32_t[::1] slots  # by tile: where its labels start in the pool, in TILE_CELLS
    cdef int32_t used, room, tile_count, tile_columns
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
        is_whole = np.full(self.tile_count, model.headings == 1 or not len(query.targets), np.uint8)
        for row, column in (query.source, *query.targets.tolist()):
            self.require_inside(row, column)
            is_whole[self.tile_of(row, column)] = True
        self.is_whole = is_whole
        self.room = self.tile_count + (model.headings - 1) * np.count_nonzero(is_whole)
        # Reserved at once, so that nothing can fail mid-search. Slots are handed out in order,
        # and the system backs only the part that is used.
        self.storage = aligned(<int64_t>self.room * TILE_CELLS)
        self.pool = &self.storage[0]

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
        return self.pool + <int64_t>self.slots[tile] * TILE_CELLS

    cdef inline int32_t slots_for(self, int32_t tile) noexcept nogil:
        return self.model.headings if self.is_whole[tile] else 1

    cdef inline double label(self, int64_t row, int64_t column, int heading) noexcept nogil:
        """In a tile that is kept whole."""
        return self.among(self.tile_labels(self.tile_of(row, column)), row, column, heading)

    cdef inline double among(
        self, const double *labels, int64_t row, int64_t column, int heading
    ) noexcept nogil:
        if labels == NULL:
            return INFINITY
        return labels[(row % TILE * self.model.headings + heading) * TILE + column % TILE]

    cdef inline void begin(
        self, int32_t tile, Visit *visit, double *labels, uint32_t dirty
    ) noexcept nogil:
        visit.labels = labels
        visit.top, visit.left = tile // self.tile_columns * TILE, tile % self.tile_columns * TILE
        begin_visit(visit, dirty)

    def at(self, cells):
        return LabelReader(self).at(cells)

    def band(self, top, bottom):
        return LabelReader(self).band(top, bottom)

    def trace(self, cell, heading):
        return LabelReader(self).trace(cell, heading)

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
