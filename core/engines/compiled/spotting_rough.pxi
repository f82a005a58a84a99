# Roughly what the towers of many legs cost. portable/spotting_rough.py explains the method.
#
# Legs of like length share the processor's vectors, BATCH at a time. A span offers the towers ahead
# only a cost, whose fraction is a code for the site, height and type that it left. So one minimum
# chooses the way in, and the rest of a label is worked out once, when its own spans leave.

cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, uint8_t

from tile cimport BATCH, RoughSite, RoughSpan, RoughTail, offer_span, pass_over

import numpy as np

from ..problems import FAR_BELOW, RoughTowers


cdef struct RoughLabel:  # what later labels take from this one
    double deadline
    int64_t tail_height


cdef struct WayIn:
    double cost
    int64_t back, height, kind  # sites back, and the tower there


def rough_towers(rules, legs):
    cdef RoughProgram program = RoughProgram(rules, legs)
    cdef const int64_t[::1] order = np.argsort(-legs.lengths, kind="stable").astype(np.int64)
    cdef Py_ssize_t first = 0
    with nogil:
        while first < order.shape[0]:
            program.along(&order[first], <int>min(<Py_ssize_t>BATCH, order.shape[0] - first))
            first += BATCH
    return program.found


@cython.final
cdef class RoughProgram:
    cdef object found
    cdef double[:, ::1] costs
    cdef int64_t[:, ::1] tail_heights
    cdef const double[::1] lengths, leg_ground, leg_floor, heights, height_costs
    cdef const double[::1] coded_prices, wind_spans, least_pitches  # by tower type
    cdef const int64_t[::1] firsts
    cdef const uint8_t[::1] takes_tower, holds_strain
    cdef double spacing, min_span, max_span, max_run, hot, cold, per_code, far_below
    cdef int64_t stride, levels, kinds, reach, window
    cdef int path
    cdef RoughSite site
    cdef double[:, ::1] curve_storage, span_storage, tail_storage, label_storage, bounds
    cdef Curve *curves  # hot and then cold, by samples ahead
    cdef RoughSpan *spans  # by sites ahead
    cdef RoughLabel *labels  # by [site % window, height, leg]
    cdef double[:, :, ::1] offers  # likewise, and then those to the legs' heads
    cdef double[:, ::1] ground, floor  # by [sample, leg]; no ground where no tower may stand

    def __init__(self, rules, legs):
        shape = len(legs.lengths), len(rules.heights)
        self.found = RoughTowers(np.empty(shape), np.empty(shape, np.int64))
        self.costs, self.tail_heights = self.found
        self.lengths, self.firsts, self.leg_ground, self.leg_floor = legs[:4]
        self.takes_tower = legs.takes_tower.view(np.uint8)
        self.spacing, self.stride, self.heights, self.height_costs = rules[:4]
        self.holds_strain = rules.holds_strain.view(np.uint8)
        self.wind_spans, self.least_pitches = rules.wind_spans, np.exp(rules.least_lifts)
        self.min_span, self.max_span = rules.min_span, rules.max_span
        self.max_run, self.hot, self.cold = rules.max_run, rules.hot, rules.cold
        self.levels, self.kinds = len(rules.heights), len(rules.prices)
        self.reach = <int64_t>(self.max_span / self.spacing)
        self.window = self.reach // self.stride + 2
        self.per_code = 0.5 ** (1 + int(self.window * self.levels * self.kinds).bit_length())
        self.coded_prices = rules.prices + np.arange(self.kinds) * self.per_code
        self.path, self.far_below = VECTOR_PATHS.index(vector_path), FAR_BELOW

        samples = np.diff(legs.firsts).max(initial=0) + self.reach + 1
        self.ground, self.floor = aligned((2, samples, BATCH))
        self.offers = aligned((self.window + 1, self.levels, BATCH))
        self.curve_storage = np.empty((2 * self.reach + 2, sizeof(Curve) // 8))
        self.span_storage = aligned((self.window, sizeof(RoughSpan) // 8))
        self.tail_storage = aligned((self.levels, sizeof(RoughTail) // 8))
        self.tail_storage[:] = 1  # for the towers that nothing reaches
        self.bounds = aligned((self.levels * self.kinds + 1, 3 * BATCH))
        self.label_storage = np.empty((self.window * self.levels * BATCH, sizeof(RoughLabel) // 8))
        self.curves = <Curve *>&self.curve_storage[0, 0]
        self.spans = <RoughSpan *>&self.span_storage[0, 0]
        self.labels = <RoughLabel *>&self.label_storage[0, 0]
        self.site = RoughSite(
            0, <int>self.levels, <int>self.kinds, <RoughTail *>&self.tail_storage[0, 0],
            &self.heights[0], &self.coded_prices[0], &self.wind_spans[0], &self.least_pitches[0],
            &self.holds_strain[0], &self.bounds[0, 0],
        )
        cdef int64_t ahead
        cdef int leg
        for ahead in range(1, self.reach + 1):
            self.curves[2 * ahead] = curve_over(ahead * self.spacing, self.hot)
            self.curves[2 * ahead + 1] = curve_over(ahead * self.spacing, self.cold)
        for ahead in range(1, self.window):
            for leg in range(BATCH):
                self.describe(self.spans + ahead, leg, ahead * self.stride * self.spacing, ahead)

    cdef void describe(self, RoughSpan *span, int leg, double length, int64_t sites) noexcept nogil:
        """Of spans that cost the same, that from the earliest site has the lowest code."""
        cdef Curve hot = curve_over(length, self.hot), cold = curve_over(length, self.cold)
        span.length[leg] = length
        span.code[leg] = (self.window - sites) * self.levels * self.kinds * self.per_code
        span.hot_up[leg], span.hot_down[leg] = hot.up, hot.down
        span.cold_up[leg], span.cold_down[leg] = cold.up, cold.down

    cdef inline WayIn decoded(self, double offer) noexcept nogil:
        cdef double cost = <int64_t>(2 * offer) / 2.0
        cdef unsigned code = <unsigned>((offer - cost) / self.per_code)
        cdef unsigned tower = code // <unsigned>self.kinds, order = tower // <unsigned>self.levels
        return WayIn(
            cost, self.window - order, tower - order * self.levels, code - tower * self.kinds
        )

    cdef inline RoughLabel *label(self, int64_t site, int64_t height, int leg) noexcept nogil:
        return self.labels + (
            <unsigned>site % <unsigned>self.window * self.levels + height
        ) * BATCH + leg

    cdef inline int64_t sites_of(self, int64_t number) noexcept nogil:
        """Those before the leg's head."""
        return (self.firsts[number + 1] - self.firsts[number] - 2) // self.stride + 1

    cdef void along(self, const int64_t *numbers, int count) noexcept nogil:
        """The legs of these numbers, the longest first."""
        cdef int64_t site, sites = 0
        cdef int leg
        for leg in range(count):
            sites = max(sites, self.sites_of(numbers[leg]))
        self.lay_out(numbers, count, (sites - 1) * self.stride + self.reach + 1)
        for site in range(sites):
            self.settle(site)
            self.leave(site)
            self.end_legs(site, numbers, count)

    cdef void lay_out(self, const int64_t *numbers, int count, int64_t samples) noexcept nogil:
        cdef int64_t sample, first
        cdef int leg
        self.ground[:samples], self.floor[:samples] = NAN, self.far_below
        self.offers[:] = INFINITY
        for leg in range(count):
            first = self.firsts[numbers[leg]]
            for sample in range(min(self.firsts[numbers[leg] + 1] - 1 - first, samples)):
                self.floor[sample, leg] = self.leg_floor[first + sample]
                if sample == 0 or self.takes_tower[first + sample]:
                    self.ground[sample, leg] = self.leg_ground[first + sample]

    cdef void settle(self, int64_t site) noexcept nogil:
        """Make the best offers to a site its labels."""
        cdef int64_t here = site * self.stride, slot = site % self.window, height
        cdef RoughTail *tail
        cdef double own
        cdef int leg
        self.site.station = here * self.spacing
        for height in range(self.levels):
            tail = self.site.tails + height
            # A leg's first tower is paid for elsewhere, but for half of its height.
            own = self.height_costs[height] * (1 if site else 0.5)
            own += height * self.kinds * self.per_code
            for leg in range(BATCH):
                tail.top[leg] = self.ground[here, leg] + self.heights[height]
                tail.cost[leg], tail.needed[leg] = INFINITY, 0
                if site == 0 and tail.top[leg] >= self.floor[0, leg]:
                    tail.cost[leg], self.label(0, height, leg)[0] = own, RoughLabel(0, height)
                elif self.offers[slot, height, leg] < INFINITY:
                    self.arrive(site, height, leg, self.decoded(self.offers[slot, height, leg]))
                    tail.cost[leg] += own
                    self.offers[slot, height, leg] = INFINITY

    cdef inline void arrive(self, int64_t site, int64_t height, int leg, WayIn way) noexcept nogil:
        cdef int64_t samples = way.back * self.stride, there = site * self.stride - samples
        cdef const Curve *cold = self.curves + 2 * samples + 1
        cdef RoughTail *tail = self.site.tails + height
        cdef RoughLabel label = self.label(site - way.back, way.height, leg)[0]
        cdef double rise = tail.top[leg] - (self.ground[there, leg] + self.heights[way.height])
        if there == 0 or self.holds_strain[way.kind]:
            label.deadline = there * self.spacing + self.max_run
        self.label(site, height, leg)[0] = label
        tail.cost[leg], tail.deadline[leg] = way.cost, label.deadline
        tail.most[leg] = pitch_through(cold, rise) / (cold.shrink * cold.shrink)
        tail.length[leg] = samples * self.spacing

    cdef void leave(self, int64_t site) noexcept nogil:
        cdef int64_t here = site * self.stride, ahead, sites = 1, slot = site % self.window
        cdef const Curve *hot
        for ahead in range(1, self.reach + 1):
            hot = self.curves + 2 * ahead
            pass_over(self.path, &self.site, &self.floor[here + ahead, 0], hot.per_rise, hot.shrink)
            if ahead == sites * self.stride:
                slot = slot + 1 if slot + 1 < self.window else 0
                if ahead * self.spacing >= self.min_span:
                    offer_span(
                        self.path, &self.site, self.spans + sites, &self.ground[here + ahead, 0],
                        &self.offers[slot, 0, 0],
                    )
                sites += 1

    cdef void end_legs(self, int64_t site, const int64_t *numbers, int count) noexcept nogil:
        """Offer the spans that reach a leg's head, and answer for each leg that has no more."""
        cdef RoughSpan span = self.spans[1]
        cdef double ground[BATCH]
        cdef double left
        cdef bint reaches = False
        cdef int leg
        for leg in range(BATCH):
            ground[leg] = NAN
        for leg in range(count):
            left = self.lengths[numbers[leg]] - self.site.station
            if self.min_span <= left <= self.max_span and site < self.sites_of(numbers[leg]):
                self.describe(&span, leg, left, self.sites_of(numbers[leg]) - site)
                ground[leg], reaches = self.leg_ground[self.firsts[numbers[leg] + 1] - 1], True
        if reaches:
            offer_span(self.path, &self.site, &span, ground, &self.offers[self.window, 0, 0])
        for leg in range(count):
            if site + 1 == self.sites_of(numbers[leg]):
                self.answer(numbers[leg], leg, site + 1)

    cdef void answer(self, int64_t number, int leg, int64_t sites) noexcept nogil:
        cdef int64_t last = self.firsts[number + 1] - 1, height
        cdef WayIn way
        for height in range(self.levels):
            self.costs[number, height], self.tail_heights[number, height] = INFINITY, 0
            if self.offers[self.window, height, leg] < INFINITY:
                way = self.decoded(self.offers[self.window, height, leg])
                self.tail_heights[number, height] = self.label(
                    sites - way.back, way.height, leg
                ).tail_height
                if self.leg_ground[last] + self.heights[height] >= self.leg_floor[last]:
                    self.costs[number, height] = way.cost
