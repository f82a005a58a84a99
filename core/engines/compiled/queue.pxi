# A binary heap of tiles whose keys can fall.

cimport cython
from libc.stdint cimport int32_t

import numpy as np


@cython.final
cdef class TileQueue:
    cdef int32_t[::1] heap, place
    cdef double[::1] keys
    cdef int32_t size

    def __init__(self, tile_count):
        self.heap = np.empty(tile_count, np.int32)
        self.place = np.full(tile_count, -1, np.int32)
        self.keys = np.empty(tile_count)

    cdef inline double least_key(self) noexcept nogil:
        return self.keys[self.heap[0]]

    cdef inline void put(self, int32_t tile, int32_t at) noexcept nogil:
        self.heap[at] = tile
        self.place[tile] = at

    cdef void offer(self, int32_t tile, double key) noexcept nogil:
        cdef int32_t at = self.place[tile]
        if at < 0:
            at = self.size
            self.size += 1
        elif key >= self.keys[tile]:
            return
        self.keys[tile] = key
        while at > 0 and key < self.keys[self.heap[(at - 1) // 2]]:
            self.put(self.heap[(at - 1) // 2], at)
            at = (at - 1) // 2
        self.put(tile, at)

    cdef int32_t pop(self) noexcept nogil:
        cdef int32_t first = self.heap[0], last = self.heap[self.size - 1], at = 0, child = 1
        self.size -= 1
        while child < self.size:
            if child + 1 < self.size:
                child += self.keys[self.heap[child + 1]] < self.keys[self.heap[child]]
            if self.keys[last] <= self.keys[self.heap[child]]:
                break
            self.put(self.heap[child], at)
            at, child = child, 2 * child + 1
        self.put(last, at)
        self.place[first] = -1
        return first
