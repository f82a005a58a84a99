# Dijkstra and aqA*, tile by tile.
#
# A tile waits in the queue under the least label + bound that has entered it since its last
# visit. A visit writes to the tile and its eight neighbours, so threads share no cell as long
# as their tiles are at least three apart.

cimport cython
from cpython.pythread cimport (
    NOWAIT_LOCK, WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock, PyThread_type_lock,
)
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.stdlib cimport abs as distance

from tile cimport (
    PATH_NAMES, TILE, TILE_CELLS, Arrival, Visit, relax_mixed_tile, relax_tile, widest_path,
)

import threading

import numpy as np


cdef extern from "waiting.h" nogil:
    void wait_briefly()


cdef enum:
    IDLE = -1
    FINISHED = -2
    MOST_PASSED_OVER = 24
    VISITS_PER_REPORT = 256

VECTOR_PATHS = PATH_NAMES.decode("ascii").split()[:widest_path() + 1]
vector_path = VECTOR_PATHS[len(VECTOR_PATHS) - 1]


def search(terrain, query, threads, progress):
    cdef TileSearch state = TileSearch(terrain, query, threads)
    helpers = []
    try:
        for worker in range(1, threads):
            helper = threading.Thread(target=state.work_to_the_end, args=(worker,))
            try:
                helper.start()
            except RuntimeError:  # no memory for its stack; fewer threads give the same result
                break
            helpers.append(helper)
        while state.work(0):
            progress(<double>state.labels.used / state.labels.room)
    finally:
        state.stop()
        for helper in helpers:
            helper.join()
    return state.labels


cdef object new_visits(int count):
    return aligned((count, (sizeof(Visit) // 64 + 1) * 8))


@cython.final
cdef class TileSearch:
    cdef TiledLabels labels, bound
    cdef TileQueue queue
    cdef int32_t[::1] busy  # by worker
    cdef double[:, ::1] visits, unpacked  # by worker; there are two visits for each
    cdef const int64_t[:, :] targets
    cdef double[::1] target_costs
    cdef bint every_heading, bounded, stopped
    cdef int path
    cdef PyThread_type_lock lock

    def __init__(self, terrain, query, threads):
        cdef TiledLabels labels = TiledLabels(terrain, query)
        self.labels, self.bound, self.bounded = labels, query.bound, query.bound is not None
        self.queue = TileQueue(labels.tile_count)
        self.busy = np.full(threads, IDLE, np.int32)
        self.visits, self.unpacked = new_visits(2 * threads), aligned((threads, 8 * TILE_CELLS))
        self.targets, self.every_heading = query.targets, query.every_heading
        self.target_costs = np.full(len(query.targets), INFINITY)
        self.path = VECTOR_PATHS.index(vector_path)
        self.lock = PyThread_allocate_lock()
        if self.lock == NULL:
            raise MemoryError

        self.sow(labels)
        if labels.cable is not None:
            self.sow(labels.cable)

    cdef void sow(self, TiledLabels labels) noexcept:
        cdef int64_t row = labels.source_row, column = labels.source_column
        cdef int32_t tile = labels.tile_of(row, column)
        cdef double *first = self.reach(labels, tile) + row % TILE * labels.model.headings * TILE
        cdef int heading
        for heading in range(labels.model.headings):
            first[heading * TILE + column % TILE] = labels.seeds[heading]
        labels.dirty_rows[tile] = <uint32_t>1 << row % TILE
        self.queue.offer(tile, 0)

    def __dealloc__(self):
        if self.lock:
            PyThread_free_lock(self.lock)

    def stop(self):
        with nogil:
            self.acquire()
            self.stopped = True
            PyThread_release_lock(self.lock)

    def work_to_the_end(self, int worker):
        with nogil:
            while self.visit_some(worker):
                pass

    def work(self, int worker):
        cdef bint unfinished
        with nogil:
            unfinished = self.visit_some(worker)
        return unfinished

    cdef bint visit_some(self, int worker) noexcept nogil:
        cdef Visit *visit = <Visit *>&self.visits[2 * worker, 0]
        cdef Visit *buried = <Visit *>&self.visits[2 * worker + 1, 0]
        cdef double keys[9]
        cdef int32_t tile
        cdef int side, _
        for _ in range(VISITS_PER_REPORT):
            self.acquire()
            tile = self.take(worker)
            PyThread_release_lock(self.lock)
            if tile == FINISHED:
                return False
            if tile == IDLE:
                wait_briefly()
                continue
            for side in range(9):
                keys[side] = INFINITY
            self.begin(self.labels, tile, visit, worker)
            if self.labels.cable is None:
                relax_tile(self.path, &self.labels.model, visit)
            else:
                self.begin(self.labels.cable, tile, buried, worker)
                relax_mixed_tile(
                    self.path, &self.labels.model, visit, &self.labels.cable.model, buried
                )
                self.deliver(self.labels.cable, tile, buried, keys, 1, True)
                if self.labels.model.headings > 1:
                    self.deliver(self.labels, tile, buried, keys, 8, True)
            if not self.labels.is_whole[tile]:
                pack_rim(visit.labels, self.labels.tile_labels(tile))
            if self.labels.model.headings == 1:
                self.deliver(self.labels, tile, visit, keys, 1, False)
            else:
                self.deliver(self.labels, tile, visit, keys, 8, False)
            self.acquire()
            self.finish(worker, tile, keys)
            PyThread_release_lock(self.lock)
        return True

    cdef inline void begin(
        self, TiledLabels labels, int32_t tile, Visit *visit, int worker
    ) noexcept nogil:
        cdef double *own = self.reach(labels, tile)
        if not labels.is_whole[tile]:  # what its other rows could lower, they have lowered before
            unpack_rim(own, &self.unpacked[worker, 0])
            own = &self.unpacked[worker, 0]
        labels.begin(tile, visit, own, labels.dirty_rows[tile])
        labels.dirty_rows[tile] = 0

    cdef inline void acquire(self) noexcept nogil:
        # The lock is held for less time than it takes to fall asleep on it.
        cdef int _
        for _ in range(2000):
            if PyThread_acquire_lock(self.lock, NOWAIT_LOCK):
                return
        PyThread_acquire_lock(self.lock, WAIT_LOCK)

    cdef int32_t take(self, int worker) noexcept nogil:
        """The first waiting tile that is clear of other threads' work."""
        cdef int32_t passed[MOST_PASSED_OVER]
        cdef int32_t tile = IDLE
        cdef int count = 0, other
        cdef bint others_work = False
        if self.stopped:
            return FINISHED
        while tile == IDLE and count < MOST_PASSED_OVER and self.queue.size:
            # Keys equal to the radius are visited too: every optimal route is then settled,
            # and the one traced does not depend on the order of work.
            if self.queue.least_key() > self.labels.radius:
                break
            tile = self.queue.pop()
            for other in range(self.busy.shape[0]):
                if self.busy[other] != IDLE and self.tiles_apart(tile, self.busy[other]) < 3:
                    passed[count] = tile
                    count += 1
                    tile = IDLE
                    break
        for other in range(count):
            self.queue.offer(passed[other], self.queue.keys[passed[other]])
        self.busy[worker] = tile
        for other in range(self.busy.shape[0]):
            others_work |= self.busy[other] != IDLE
        return tile if others_work else FINISHED

    cdef inline int tiles_apart(self, int32_t one, int32_t other) noexcept nogil:
        cdef int32_t width = self.labels.tile_columns
        return max(distance(one // width - other // width), distance(one % width - other % width))

    cdef inline int32_t neighbour(self, int32_t tile, int side) noexcept nogil:
        return tile + (side // 3 - 1) * self.labels.tile_columns + side % 3 - 1

    cdef double *reach(self, TiledLabels mode, int32_t tile) noexcept nogil:
        """A tile's labels, all infinite when it is first reached."""
        cdef double *labels = mode.tile_labels(tile)
        cdef int i
        if labels == NULL:
            self.acquire()
            mode.slots[tile] = mode.used
            mode.used += mode.slots_for(tile)
            PyThread_release_lock(self.lock)
            labels = mode.tile_labels(tile)
            for i in range(mode.slots_for(tile) * TILE_CELLS):
                labels[i] = INFINITY
        return labels

    cdef inline void deliver(
        self, TiledLabels mode, int32_t tile, const Visit *visit, double *keys, int headings,
        bint by_cable,
    ) noexcept nogil:
        """Lower the neighbours' labels by the moves that left the tile, and find their keys.

        Only a cable's move into labels with headings makes its transition here. The others are
        made when the neighbour is visited.
        """
        cdef double *neighbours[9]
        cdef double *labels
        cdef const double *turns
        cdef const Arrival *arrival
        cdef double cost, key
        cdef int i, side, row, column, leaving
        cdef bint lowered, surfaces = by_cable and headings > 1
        for side in range(9):
            neighbours[side] = NULL
        for i in range(visit.arrival_count):
            arrival = &visit.arrivals[i]
            if surfaces and not mode.is_site(visit.top + arrival.row, visit.left + arrival.column):
                continue
            side = (arrival.row + TILE) // <unsigned>TILE * 3
            side += (arrival.column + TILE) // <unsigned>TILE
            if neighbours[side] == NULL:
                neighbours[side] = self.reach(mode, self.neighbour(tile, side))
            row, column = arrival.row & (TILE - 1), arrival.column & (TILE - 1)
            if headings == 1 or mode.is_whole[self.neighbour(tile, side)]:
                labels = neighbours[side] + row * headings * TILE + column
            else:
                labels = neighbours[side] + place_on_rim(row, column)
            turns = &mode.model.turns[arrival.heading * 8]
            lowered = False
            for leaving in range(headings):
                cost = arrival.cost + (mode.model.transition if surfaces else turns[leaving])
                if cost < labels[leaving * TILE]:
                    labels[leaving * TILE] = cost
                    lowered = True
            if lowered:
                mode.dirty_rows[self.neighbour(tile, side)] |= <uint32_t>1 << row
                key = arrival.cost
                if self.bounded and key < keys[side]:
                    key += self.to_go(
                        visit.top + arrival.row, visit.left + arrival.column, by_cable
                    )
                keys[side] = min(keys[side], key)

    cdef inline double to_go(self, int64_t row, int64_t column, bint by_cable) noexcept nogil:
        if by_cable:
            return min(self.bound.cable.label(row, column, 0), self.bound.radius)
        return min(self.bound.label(row, column, 0), self.bound.radius)

    cdef void finish(self, int worker, int32_t tile, const double *keys) noexcept nogil:
        cdef int side
        cdef Py_ssize_t i
        cdef int64_t row, column
        cdef double radius = 0
        self.busy[worker] = IDLE
        for side in range(9):
            if keys[side] < INFINITY:
                self.queue.offer(self.neighbour(tile, side), keys[side])
        for i in range(self.targets.shape[0]):
            row, column = self.targets[i, 0], self.targets[i, 1]
            if self.labels.tile_of(row, column) == tile:
                self.target_costs[i] = self.target_cost(row, column)
            radius = max(radius, self.target_costs[i])
        if self.targets.shape[0]:
            self.labels.radius = radius

    cdef double target_cost(self, int64_t row, int64_t column) noexcept nogil:
        """A mode that may not enter the cell is not waited for."""
        cdef double cost = self.labels.label(row, column, 0), label
        cdef int heading
        for heading in range(1, self.labels.model.headings):
            label = self.labels.label(row, column, heading)
            cost = max(cost, label) if self.every_heading else min(cost, label)
        if self.labels.cable is None or not self.labels.cable.is_open(row, column):
            return cost
        label = self.labels.cable.label(row, column, 0)
        if not self.labels.is_open(row, column):
            return label
        return max(cost, label) if self.every_heading else min(cost, label)
