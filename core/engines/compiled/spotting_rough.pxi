# Roughly what the towers of many legs cost. portable/spotting_rough.py explains the method.

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t

import numpy as np

from ..problems import RoughTowers


cdef struct RoughLabel:
    double cost, most, deadline, length
    int64_t tail_height


def rough_towers(rules, legs):
    cdef RoughProgram program = RoughProgram(rules, legs)
    shape = len(legs.lengths), len(rules.heights)
    found = RoughTowers(np.empty(shape), np.empty(shape, np.int64))
    cdef double[:, ::1] costs = found.costs
    cdef int64_t[:, ::1] tail_heights = found.tail_heights
    cdef const RoughLabel *last
    cdef Py_ssize_t leg, height
    with nogil:
        for leg in range(costs.shape[0]):
            last = program.along(leg)
            for height in range(costs.shape[1]):
                costs[leg, height] = last[height].cost
                tail_heights[leg, height] = last[height].tail_height
    return found


@cython.final
cdef class RoughProgram:
    cdef const double[::1] lengths, ground, floor, heights, height_costs
    cdef const double[::1] prices, wind_spans, least_pitches  # by tower type
    cdef const int64_t[::1] firsts
    cdef const uint8_t[::1] takes_tower, holds_strain
    cdef double spacing, min_span, max_span, max_run, hot, cold
    cdef int64_t stride, levels, kinds, reach
    cdef double[:, ::1] curve_storage, label_storage
    cdef double[::1] needed
    cdef Curve *curves  # hot and then cold, by samples ahead
    cdef RoughLabel *labels  # by [site, height], and then the leg's head

    def __init__(self, rules, legs):
        self.lengths, self.firsts, self.ground, self.floor = legs[:4]
        self.takes_tower = legs.takes_tower.view(np.uint8)
        self.spacing, self.stride, self.heights, self.height_costs = rules[:4]
        self.prices, self.holds_strain = rules.prices, rules.holds_strain.view(np.uint8)
        self.wind_spans, self.least_pitches = rules.wind_spans, np.exp(rules.least_lifts)
        self.min_span, self.max_span = rules.min_span, rules.max_span
        self.max_run, self.hot, self.cold = rules.max_run, rules.hot, rules.cold
        self.levels, self.kinds = len(rules.heights), len(rules.prices)
        self.reach = <int64_t>(self.max_span / self.spacing)
        sites = np.diff(legs.firsts).max(initial=0) // self.stride + 2
        self.curve_storage = np.empty((2 * self.reach + 2, sizeof(Curve) // 8))
        self.label_storage = np.empty((sites * self.levels, sizeof(RoughLabel) // 8))
        self.needed = np.empty(self.levels)
        self.curves = <Curve *>&self.curve_storage[0, 0]
        self.labels = <RoughLabel *>&self.label_storage[0, 0]
        cdef int64_t ahead
        for ahead in range(1, self.reach + 1):
            self.curves[2 * ahead] = curve_over(ahead * self.spacing, self.hot)
            self.curves[2 * ahead + 1] = curve_over(ahead * self.spacing, self.cold)

    cdef const RoughLabel *along(self, Py_ssize_t leg) noexcept nogil:
        """The labels at the leg's head."""
        cdef int64_t first = self.firsts[leg], last = self.firsts[leg + 1] - 1 - first
        cdef int64_t sites = (last - 1) // self.stride + 1, site, i
        cdef RoughLabel *head = self.labels + sites * self.levels
        for i in range((sites + 1) * self.levels):
            self.labels[i] = RoughLabel(INFINITY, 1, 0, 0, 0)
        for i in range(self.levels):
            if self.ground[first] + self.heights[i] >= self.floor[first]:
                self.labels[i] = RoughLabel(0, 1, 0, 0, i)
        for site in range(sites):
            if site == 0 or self.takes_tower[first + site * self.stride]:
                self.leave(site, first, last, self.lengths[leg], head)
        for i in range(self.levels):
            if self.ground[first + last] + self.heights[i] < self.floor[first + last]:
                head[i].cost = INFINITY
        return head

    cdef void leave(
        self, int64_t site, int64_t first, int64_t last, double length, RoughLabel *head
    ) noexcept nogil:
        cdef int64_t here = site * self.stride, ahead, sample, height, to_site = self.stride
        cdef double *needed = &self.needed[0]
        cdef const double *heights = &self.heights[0]
        cdef double ground = self.ground[first + here], station = here * self.spacing, floor
        cdef RoughLabel *labels = self.labels + site * self.levels
        cdef Curve curves[2]
        for height in range(self.levels):
            needed[height] = 0
        for ahead in range(1, min(self.reach, last - 1 - here) + 1):
            sample, curves[0] = first + here + ahead, self.curves[2 * ahead]
            floor = self.floor[sample]
            for height in range(self.levels):
                needed[height] = max(
                    pitch_through(curves, floor - (ground + heights[height])), needed[height]
                )
            if ahead == to_site:
                to_site += self.stride
                if self.takes_tower[sample] and ahead * self.spacing >= self.min_span:
                    self.span(
                        labels, labels + ahead // self.stride * self.levels,
                        self.curves + 2 * ahead, station, ahead * self.spacing, ground,
                        self.ground[sample],
                    )
        if self.min_span <= length - station <= self.max_span:
            curves[0] = curve_over(length - station, self.hot)
            curves[1] = curve_over(length - station, self.cold)
            self.span(
                labels, head, curves, station, length - station, ground, self.ground[first + last]
            )

    cdef inline void span(
        self, const RoughLabel *tails, RoughLabel *heads, const Curve *curves, double station,
        double length, double ground, double ground_ahead,
    ) noexcept nogil:
        cdef const double *heights = &self.heights[0]
        cdef const double *prices = &self.prices[0]
        cdef const RoughLabel *tail
        cdef double top, cost, lowest, pitch, total, deadline
        cdef double least = INFINITY
        cdef int64_t height, there, lightest, kind, open_heads = self.levels
        if station > 0:  # pass over the tallest heads, which no tail is cheap enough to improve
            for height in range(self.levels):
                least = min(least, tails[height].cost + prices[0] + self.height_costs[height])
            while open_heads and least >= heads[open_heads - 1].cost:
                open_heads -= 1
        for height in range(self.levels if open_heads else 0):
            tail, top, lightest = tails + height, ground + heights[height], 0
            cost = tail.cost + 0.5 * self.height_costs[height]  # the leg's first tower is paid for
            if station > 0:
                while (
                    lightest < self.kinds and length > 2 * self.wind_spans[lightest] - tail.length
                ):
                    lightest += 1
                if lightest == self.kinds:
                    continue
                cost = tail.cost + self.height_costs[height] + prices[lightest]
            if cost == INFINITY:
                continue
            lowest = top + rise_at(curves, self.needed[height])
            for there in range(open_heads - 1, -1, -1):
                if ground_ahead + heights[there] < lowest:
                    break
                if cost >= heads[there].cost:
                    continue
                pitch = pitch_through(curves + 1, ground_ahead + heights[there] - top)
                total, deadline = cost, station + self.max_run
                if station > 0:
                    kind = self.kind_for(tail, lightest, station, length, pitch)
                    if kind == self.kinds:
                        continue
                    total += prices[kind] - prices[lightest]
                    deadline = deadline if self.holds_strain[kind] else tail.deadline
                if total < heads[there].cost:
                    heads[there] = RoughLabel(
                        total, pitch / (curves[1].shrink * curves[1].shrink), deadline, length,
                        tail.tail_height,
                    )

    cdef inline int64_t kind_for(
        self, const RoughLabel *tail, int64_t kind, double station, double length, double pitch
    ) noexcept nogil:
        """The cheapest type, from `kind` on, that carries the tail's span and this one."""
        cdef bint hangs = station + length <= tail.deadline and pitch <= tail.most
        while kind < self.kinds and not (
            (hangs or self.holds_strain[kind]) and tail.most * self.least_pitches[kind] <= pitch
            and length <= 2 * self.wind_spans[kind] - tail.length
        ):
            kind += 1
        return kind
