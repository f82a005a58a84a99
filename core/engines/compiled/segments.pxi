# Walks the buckets near a leg, as costs/segments.py does.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from ...costs.segments import MARGIN


cdef struct Index:
    const double *segments
    const int32_t *firsts
    const int32_t *listed
    double side, margin
    int64_t rows, columns  # no rows if nothing is listed


cdef struct Walk:
    double top, left, down, right, reach
    int64_t row, first_row, last_row
    int64_t first, stop  # the part of `listed` that lies near the leg in this row


cdef Index index_from(index) except *:
    """The caller keeps `index` alive."""
    cdef const double[:, ::1] segments = index.segments
    cdef const int32_t[::1] firsts = index.firsts, listed = index.listed
    if not listed.shape[0]:
        return Index(NULL, NULL, NULL, 1, 0, 0, 0)
    side, rows, columns = index.buckets
    return Index(&segments[0, 0], &firsts[0], &listed[0], side, MARGIN, rows, columns)


cdef inline double clipped(double value, double most) noexcept nogil:
    return min(max(value, 0.0), most)


cdef inline int64_t bucket_at(const Index *index, double place, int64_t count) noexcept nogil:
    return <int64_t>clipped((place + 0.5) / index.side, count - 1)


cdef inline Walk walk_along(
    const Index *index, const double *tail, const double *head, double reach
) noexcept nogil:
    cdef Walk walk
    walk.top, walk.left, walk.reach = tail[0], tail[1], reach + index.margin
    walk.down, walk.right = head[0] - tail[0], head[1] - tail[1]
    if walk.down == 0:
        walk.down = 1e-100
    walk.first_row = bucket_at(index, min(tail[0], head[0]) - walk.reach, index.rows)
    walk.last_row = bucket_at(index, max(tail[0], head[0]) + walk.reach, index.rows)
    walk.row, walk.first, walk.stop = walk.first_row - 1, 0, 0
    return walk


cdef inline bint next_row(const Index *index, Walk *walk) noexcept nogil:
    walk.row += 1
    if walk.row > walk.last_row or not index.rows:
        return False
    cdef double upper = walk.row * index.side - 0.5 - walk.top
    cdef double enter = -INFINITY if walk.row == walk.first_row else upper - walk.reach
    cdef double leave = INFINITY if walk.row == walk.last_row else upper + index.side + walk.reach
    cdef double one = walk.left + walk.right * clipped(enter / walk.down, 1)
    cdef double other = walk.left + walk.right * clipped(leave / walk.down, 1)
    cdef const int32_t *firsts = index.firsts + walk.row * index.columns
    walk.first = firsts[bucket_at(index, min(one, other) - walk.reach, index.columns)]
    walk.stop = firsts[bucket_at(index, max(one, other) + walk.reach, index.columns) + 1]
    return True


cdef inline double offset_of(
    const double *tail, const double *head, const double *at
) noexcept nogil:
    return (head[0] - tail[0]) * (at[1] - tail[1]) - (head[1] - tail[1]) * (at[0] - tail[0])


cdef inline bint crosses(const double *tail, const double *head, const double *ends) noexcept nogil:
    return (offset_of(tail, head, ends) > 0) != (offset_of(tail, head, ends + 2) > 0) and (
        (offset_of(ends, ends + 2, tail) > 0) != (offset_of(ends, ends + 2, head) > 0)
    )
