# Where legs run within a distance of shapes, with the arithmetic of costs/shapes.py in its order.

cimport cython
from libc.math cimport copysign, sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memmove

import numpy as np

from ...costs.shapes import ANCHOR, HAIR, SHIFT
from ...costs.stretches import Stretches


cdef struct Stretch:
    double start, end


cdef struct Step:  # into an area, or out of one
    double share
    int32_t edge, change


def within(shapes, double radius, tails, heads):
    cdef const double[:, ::1] starts = np.ascontiguousarray(tails + SHIFT)
    cdef const double[:, ::1] ends = np.ascontiguousarray(heads + SHIFT)
    cdef Py_ssize_t leg = 0, count = starts.shape[0], room = count + 64
    cdef ShapeWalk walk
    counts, found = np.zeros(count, np.int64), [np.empty((0, 2))]
    cdef int64_t[::1] by_leg = counts
    while leg < count and len(shapes.index.segments):
        walk = ShapeWalk(shapes, radius, room)
        with nogil:
            while leg < count and walk.along(&starts[leg, 0], &ends[leg, 0]):
                by_leg[leg], walk.done = walk.used - walk.done, walk.used
                leg += 1
        found.append(np.asarray(walk.stretch_storage[: walk.done]))
        room *= 2
    return Stretches(np.repeat(np.arange(count, dtype=np.int64), counts), *np.concatenate(found).T)


@cython.final
cdef class ShapeWalk:
    cdef Index index
    cdef const int32_t[:, ::1] depths
    cdef int64_t of_areas
    cdef double radius, reach, anchor_row, anchor_column
    cdef double[:, ::1] stretch_storage, step_storage
    cdef Stretch *stretches  # `done` of earlier legs, and then this leg's up to `used`
    cdef Step *steps
    cdef Py_ssize_t room, done, used, step_count

    def __init__(self, shapes, double radius, Py_ssize_t room):
        self.index, self.depths = index_from(shapes.index), shapes.depths
        self.of_areas, self.room = shapes.of_areas, room
        self.radius, self.reach = radius, max(radius, HAIR)
        self.anchor_row, self.anchor_column = ANCHOR
        self.stretch_storage, self.step_storage = np.empty((room, 2)), np.empty((room, 2))
        self.stretches = <Stretch *>&self.stretch_storage[0, 0]
        self.steps = <Step *>&self.step_storage[0, 0]

    cdef bint along(self, const double *tail, const double *head) noexcept nogil:
        """False if it runs out of room."""
        cdef double down = head[0] - tail[0], right = head[1] - tail[1], one, other
        cdef double length = sqrt(down * down + right * right)
        cdef double aside = (self.reach + self.index.margin) * length
        cdef Walk walk = walk_along(&self.index, tail, head, self.reach)
        cdef const double *ends
        cdef int64_t i
        cdef int32_t edge
        self.step_count = 0
        while next_row(&self.index, &walk):
            for i in range(walk.first, walk.stop):
                edge = self.index.listed[i]
                ends = self.index.segments + 4 * <int64_t>edge
                one, other = offset_of(tail, head, ends), offset_of(tail, head, ends + 2)
                if min(one, other) > aside or max(one, other) < -aside:
                    continue
                if self.used + self.step_count + 2 >= self.room:
                    return False
                if edge < self.of_areas and crosses(tail, head, ends):
                    self.add_step(edge, ends, tail, head)
                if edge >= self.of_areas or self.radius > 0:
                    self.add_near(ends, tail, down / length, right / length, length)
        if self.used + self.step_count >= self.room:
            return False
        if self.of_areas:
            self.add_inside(self.depth_at(tail))
        return True

    cdef void add_near(
        self, const double *ends, const double *tail, double down, double right, double length
    ) noexcept nogil:
        cdef double radius = self.reach, row = ends[0] - tail[0], column = ends[1] - tail[1]
        cdef double u0 = down * row + right * column, v0 = down * column - right * row
        row, column = ends[2] - tail[0], ends[3] - tail[1]
        cdef double u1 = down * row + right * column, v1 = down * column - right * row
        if not (min(v0, v1) < radius and max(v0, v1) > -radius):
            return
        cdef double run = u1 - u0, rise = v1 - v0 if v1 != v0 else 1e-100, share, gap
        cdef double lean = radius * run / copysign(sqrt(run * run + rise * rise), rise)
        cdef double found[2]
        cdef int i
        for i in range(2):
            share = clipped(((2 * i - 1) * lean - v0) / rise, 1)
            gap = v0 + share * rise
            found[i] = u0 + share * run + (2 * i - 1) * sqrt(max(radius * radius - gap * gap, 0.0))
        self.add(max(found[0] / length, 0.0), min(found[1] / length, 1.0))

    cdef void add(self, double start, double end) noexcept nogil:
        """Joins it to this leg's stretches, which stay in order."""
        cdef Stretch *own = self.stretches
        cdef Py_ssize_t first, after = self.used
        if not start < end:
            return
        while after > self.done and own[after - 1].start > end:
            after -= 1
        first = after
        while first > self.done and own[first - 1].end >= start:
            first -= 1
            start, end = min(start, own[first].start), max(end, own[first].end)
        if first + 1 != after:
            memmove(own + first + 1, own + after, (self.used - after) * sizeof(Stretch))
        own[first] = Stretch(start, end)
        self.used += first + 1 - after

    cdef void add_step(
        self, int32_t edge, const double *ends, const double *tail, const double *head
    ) noexcept nogil:
        """Once for each edge, in order along the leg."""
        cdef double before = offset_of(ends, ends + 2, tail)
        cdef double after = offset_of(ends, ends + 2, head)
        cdef double share = before / (before - after)
        cdef Py_ssize_t at = self.step_count
        while at and self.steps[at - 1].share >= share:
            at -= 1
            if self.steps[at].edge == edge:
                return
        memmove(self.steps + at + 1, self.steps + at, (self.step_count - at) * sizeof(Step))
        self.steps[at] = Step(share, edge, 1 if after > 0 else -1)
        self.step_count += 1

    cdef void add_inside(self, int64_t depth) noexcept nogil:
        cdef double share = 0
        cdef Py_ssize_t i
        for i in range(self.step_count):
            if depth:
                self.add(share, self.steps[i].share)
            depth, share = depth + self.steps[i].change, self.steps[i].share
        if depth:
            self.add(share, 1)

    cdef int64_t depth_at(self, const double *point) noexcept nogil:
        cdef const Index *index = &self.index
        cdef int64_t row = bucket_at(index, point[0], index.rows)
        cdef int64_t column = bucket_at(index, point[1], index.columns)
        cdef int64_t bucket = row * index.columns + column, depth = self.depths[row, column], i
        cdef const double *ends
        cdef double anchor[2]
        anchor[0] = (row + self.anchor_row) * index.side - 0.5
        anchor[1] = (column + self.anchor_column) * index.side - 0.5
        for i in range(index.firsts[bucket], index.firsts[bucket + 1]):
            ends = index.segments + 4 * <int64_t>index.listed[i]
            if index.listed[i] < self.of_areas and crosses(anchor, point, ends):
                depth += 1 if offset_of(ends, ends + 2, point) > 0 else -1
        return depth
