# The least sums along legs that run from earlier points to later ones, as in portable/sums.py.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

from ...common.arrays import order_of


def least_sums(tails, heads, const double[::1] costs, Py_ssize_t count):
    found = np.full(count, INFINITY)
    cdef double[::1] sums = found
    cdef const int64_t[::1] starts = tails, ends = heads
    cdef const Py_ssize_t[::1] by_head = order_of(heads, count)
    cdef Py_ssize_t i, leg
    with nogil:
        sums[0] = 0
        for i in range(by_head.shape[0]):
            leg = by_head[i]
            sums[ends[leg]] = min(sums[starts[leg]] + costs[leg], sums[ends[leg]])
    return found
