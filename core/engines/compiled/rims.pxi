# The labels on a tile's rim, by [side, heading, place along that side].

from libc.math cimport INFINITY
from libc.string cimport memcpy

from tile cimport TILE, TILE_CELLS

cdef enum:
    ROW_OF_LABELS = 8 * TILE
    # A corner belongs to the top or the bottom.
    RIM_TOP = 0
    RIM_BOTTOM = ROW_OF_LABELS
    RIM_LEFT = 2 * ROW_OF_LABELS
    RIM_RIGHT = 3 * ROW_OF_LABELS


cdef inline int place_on_rim(int row, int column) noexcept nogil:
    """Of a cell's first label."""
    if row == 0 or row == TILE - 1:
        return (RIM_BOTTOM if row else RIM_TOP) + column
    return (RIM_RIGHT if column else RIM_LEFT) + row


cdef inline void unpack_rim(const double *rim, double *labels) noexcept nogil:
    """Those within it are infinite."""
    cdef int row, heading, i
    for i in range(ROW_OF_LABELS, 8 * TILE_CELLS - ROW_OF_LABELS):
        labels[i] = INFINITY
    memcpy(labels, rim + RIM_TOP, ROW_OF_LABELS * sizeof(double))
    memcpy(labels + (TILE - 1) * ROW_OF_LABELS, rim + RIM_BOTTOM, ROW_OF_LABELS * sizeof(double))
    for row in range(1, TILE - 1):
        for heading in range(8):
            i = row * ROW_OF_LABELS + heading * TILE
            labels[i] = rim[RIM_LEFT + heading * TILE + row]
            labels[i + TILE - 1] = rim[RIM_RIGHT + heading * TILE + row]


cdef inline void pack_rim(const double *labels, double *rim) noexcept nogil:
    cdef int row, heading, i
    memcpy(rim + RIM_TOP, labels, ROW_OF_LABELS * sizeof(double))
    memcpy(rim + RIM_BOTTOM, labels + (TILE - 1) * ROW_OF_LABELS, ROW_OF_LABELS * sizeof(double))
    for row in range(1, TILE - 1):
        for heading in range(8):
            i = row * ROW_OF_LABELS + heading * TILE
            rim[RIM_LEFT + heading * TILE + row] = labels[i]
            rim[RIM_RIGHT + heading * TILE + row] = labels[i + TILE - 1]
