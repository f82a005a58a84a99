# The cheapest towers over given sites, heights and types. portable/spotting.py has the method.
#
# A conductor's pitch is e to the power of its lift. It orders curves as the lift does, and takes
# only a square root to find.

cimport cython
from libc.math cimport INFINITY, exp, expm1, floor as round_down, log, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport calloc, free, qsort, realloc

import numpy as np

from ..problems import EVEN_ROUNDING, LIFT_PER_CLASS, Choice

cdef enum:
    SITES_PER_REPORT = 32


cdef struct Curve:  # what all conductors of one constant share, one run from their attachment
    double per_rise, shrink, up, down


cdef inline Curve curve_over(double run, double constant) noexcept nogil:
    cdef double grown = expm1(run / (2 * constant))
    cdef Curve curve
    curve.shrink = 1 / (1 + grown)
    curve.per_rise = 1 / (constant * (grown + grown * curve.shrink))
    curve.up = 0.5 * constant * grown * (grown + 2)
    curve.down = -curve.up * curve.shrink * curve.shrink
    return curve


cdef inline double pitch_through(const Curve *curve, double rise) noexcept nogil:
    cdef double slope = rise * curve.per_rise
    return (slope + sqrt(slope * slope + 1)) * curve.shrink


cdef inline double rise_at(const Curve *curve, double pitch) noexcept nogil:
    return curve.up * pitch + curve.down / pitch


cdef struct SpanLabel:
    double cost
    double most  # the highest pitch on which a span may leave without lifting the tower
    double length
    int32_t deadline, parent
    int32_t order  # by sites back, then the height there


cdef struct Arrivals:  # into one site at one height
    SpanLabel *labels
    int32_t count, room
    double least


cdef struct TrailStep:
    int32_t site, height, option, parent


cdef struct Way:  # a label, with a type for its tower
    double cost
    double least, most, longest  # the pitches and the length with which a span may leave
    int32_t deadline, option, parent
    int32_t number  # in the trail; -1 until a span takes it


cdef inline bint goes_before(const SpanLabel *one, const SpanLabel *other) noexcept nogil:
    if one.cost != other.cost:
        return one.cost < other.cost
    if one.deadline != other.deadline:
        return one.deadline > other.deadline
    return one.order < other.order


cdef int tried_first(const void *first, const void *second) noexcept nogil:
    cdef const SpanLabel *one = <const SpanLabel *>first
    cdef const SpanLabel *other = <const SpanLabel *>second
    if one.cost == other.cost and one.deadline == other.deadline and one.most != other.most:
        return -1 if one.most < other.most else 1
    return -1 if goes_before(one, other) else 1


cdef inline void put_first(SpanLabel *labels, int32_t count) noexcept nogil:
    cdef int32_t i, best = 0
    for i in range(1, count):
        if goes_before(labels + i, labels + best):
            best = i
    labels[0], labels[best] = labels[best], labels[0]


def spot(problem, progress):
    cdef TowerProgram program = TowerProgram(problem)
    cdef int64_t first, site, last = len(problem.stations) - 1
    for first in range(0, last, SITES_PER_REPORT):
        progress(<double>first / last)
        with nogil:
            for site in range(first, min(first + SITES_PER_REPORT, last)):
                program.leave(site)
        if program.out_of_memory:
            raise MemoryError
    return program.best_choice(last)


@cython.final
cdef class TowerProgram:
    cdef const double[::1] stations, hot, cold, floor_stations, floor, margins
    cdef const double[:, ::1] attachments, costs, extras, wind_spans, least_pitches
    cdef const int64_t[::1] first_next, last_next, deadlines, first_samples, class_ends
    cdef const uint8_t[::1] limits_wind, limits_weight
    cdef const uint8_t[:, ::1] holds_strain
    cdef double class_width, unevenness, even_span, even_rounding
    cdef bint thorough, out_of_memory
    cdef int32_t heights, options, window
    cdef int64_t furthest, steps, step_room, way_room
    cdef Arrivals *arrivals  # by [site % window, height]
    cdef TrailStep *trail
    cdef Way *ways  # into the site and height in hand, the cheapest first
    cdef Curve *cold_curves  # by sites ahead
    cdef double[:, ::1] least_rises  # by [height here, sites ahead]
    cdef double[::1] needed  # by height here
    cdef int32_t[::1] next_labels  # by option

    def __init__(self, problem):
        cdef SpanLabel start = SpanLabel(0, 1, 0, 0, -1, 0)
        self.stations, self.attachments = problem.stations, problem.attachments
        self.costs, self.extras, self.margins = problem.costs, problem.extras, problem.margins()
        self.holds_strain = problem.holds_strain.view(np.uint8)
        self.wind_spans, self.least_pitches = problem.wind_spans, np.exp(problem.least_lifts())
        self.limits_wind = problem.limits_wind.view(np.uint8)
        self.limits_weight = problem.limits_weight.view(np.uint8)
        self.first_next, self.last_next = problem.first_next, problem.last_next
        self.deadlines, self.hot, self.cold = problem.deadlines, problem.hot, problem.cold
        self.floor_stations, self.floor = problem.floor_stations, problem.floor
        self.first_samples = problem.floor_stations.searchsorted(problem.stations, "right")
        self.thorough, self.unevenness = problem.thorough, problem.unevenness
        self.even_span, self.even_rounding = problem.even_span, problem.even_span * EVEN_ROUNDING
        self.heights, self.options = problem.costs.shape[1], problem.extras.shape[1]
        classes = problem.deadline_classes()
        self.class_ends = classes.searchsorted(classes, side="right").astype(np.int64) - 1
        self.class_width = LIFT_PER_CLASS
        self.window = max((problem.last_next - np.arange(len(problem.stations))).max(), 0) + 1
        self.least_rises = np.empty((self.heights, self.window))
        self.needed, self.next_labels = np.empty(self.heights), np.empty(self.options, np.int32)
        self.arrivals = <Arrivals *>calloc(self.window * self.heights, sizeof(Arrivals))
        self.cold_curves = <Curve *>calloc(self.window, sizeof(Curve))
        if self.arrivals == NULL or self.cold_curves == NULL:
            raise MemoryError
        for i in range(self.window * self.heights):
            self.arrivals[i].least = INFINITY
        for i in range(self.heights):
            self.arrive(self.arrivals + <int>i, &start)

    def __dealloc__(self):
        cdef int32_t i
        for i in range(self.window * self.heights if self.arrivals else 0):
            free(self.arrivals[i].labels)
        free(self.arrivals)
        free(self.cold_curves)
        free(self.trail)
        free(self.ways)

    cdef inline Arrivals *into(self, int64_t site) noexcept nogil:
        return self.arrivals + site % self.window * self.heights

    cdef inline void arrive(self, Arrivals *arrivals, const SpanLabel *label) noexcept nogil:
        cdef void *larger
        if arrivals.count == arrivals.room:
            larger = realloc(arrivals.labels, (2 * arrivals.room + 64) * sizeof(SpanLabel))
            if larger == NULL:
                self.out_of_memory = True
                return
            arrivals.labels, arrivals.room = <SpanLabel *>larger, 2 * arrivals.room + 64
        arrivals.labels[arrivals.count] = label[0]
        arrivals.count += 1
        arrivals.least = min(arrivals.least, label.cost)

    cdef bint make_room(self, int64_t ways) noexcept nogil:
        """For so many ways, and for each of them in the trail."""
        cdef void *larger
        if ways > self.way_room:
            free(self.ways)
            self.ways, self.way_room = <Way *>calloc(2 * ways, sizeof(Way)), 2 * ways
            self.out_of_memory |= self.ways == NULL
        if self.steps + ways > self.step_room:
            self.step_room, larger = 2 * (self.steps + ways), NULL
            if self.step_room < 0x7FFFFFFF:
                larger = realloc(self.trail, self.step_room * sizeof(TrailStep))
            if larger == NULL:
                self.out_of_memory = True
            else:
                self.trail = <TrailStep *>larger
        return not self.out_of_memory

    cdef void leave(self, int64_t site) noexcept nogil:
        cdef Arrivals *arrivals = self.into(site)
        cdef int32_t height
        cdef bint measured = False
        for height in range(self.heights):
            if arrivals[height].least + self.costs[site, height] < INFINITY:
                self.furthest = site
                if not measured:
                    self.measure_spans(site)
                    measured = True
                self.label_spans(site, height, self.make_ways(site, arrivals + height))
            arrivals[height].count, arrivals[height].least = 0, INFINITY

    cdef void measure_spans(self, int64_t site) noexcept nogil:
        """Find how far each span from the site must rise to clear the floor."""
        cdef int64_t ahead, sample = self.first_samples[site]
        cdef const double *tops = &self.attachments[site, 0]
        cdef double *needed = &self.needed[0]
        cdef double run, floor, pitch
        cdef int32_t height
        cdef Curve curve
        for height in range(self.heights):
            needed[height] = 0
        for ahead in range(self.first_next[site], self.last_next[site] + 1):
            while sample < self.first_samples[ahead]:
                run, floor = self.floor_stations[sample] - self.stations[site], self.floor[sample]
                curve = curve_over(run, self.hot[site])
                for height in range(self.heights):
                    pitch = pitch_through(&curve, floor - tops[height])
                    needed[height] = max(pitch, needed[height])
                sample += 1
            run = self.stations[ahead] - self.stations[site]
            curve = curve_over(run, self.hot[site])
            self.cold_curves[ahead - site] = curve_over(run, self.cold[site])
            for height in range(self.heights):
                self.least_rises[height, ahead - site] = rise_at(&curve, needed[height])

    cdef int32_t sift(self, int64_t site, Arrivals *arrivals) noexcept nogil:
        """Put the labels worth keeping first, in order. Gives how many."""
        cdef SpanLabel *labels = arrivals.labels
        cdef bint weighed = self.limits_weight[site]
        cdef int32_t i, count, kept = 0, left = arrivals.count
        cdef int64_t latest = -1
        cdef double highest = 0, lowest = INFINITY if weighed else 0, lift
        cdef double shortest = INFINITY if self.limits_wind[site] else 0
        cdef double limit = arrivals.least + self.margins[site]
        while kept < left:
            put_first(labels + kept, left - kept)
            latest = max(latest, self.class_ends[labels[kept].deadline])
            highest, shortest = max(highest, labels[kept].most), min(shortest, labels[kept].length)
            if not self.thorough:
                lift = round_down(log(labels[kept].most) / self.class_width) * self.class_width
                lowest, highest = min(lowest, exp(lift)), max(highest, exp(lift + self.class_width))
            kept += 1
            count = kept
            for i in range(kept, left):
                if labels[i].cost < limit and (
                    labels[i].deadline > latest or labels[i].length < shortest
                    or labels[i].most > highest or labels[i].most < lowest
                ):
                    labels[count] = labels[i]
                    count += 1
            left = count
            if self.thorough:
                qsort(labels + kept, left - kept, sizeof(SpanLabel), tried_first)
                kept = left
        return kept

    cdef int32_t make_ways(self, int64_t site, Arrivals *arrivals) noexcept nogil:
        """The first label takes every option, and others those within the margin. Counts them."""
        cdef int32_t kept = self.sift(site, arrivals), count = 0, option, best
        cdef int32_t *next_labels = &self.next_labels[0]
        cdef const double *extras = &self.extras[site, 0]
        cdef double cost, least, limit = INFINITY
        cdef const SpanLabel *label
        cdef bint is_strain
        if not self.make_room(<int64_t>kept * self.options):
            return 0
        for option in range(self.options):
            next_labels[option], limit = 0, min(limit, extras[option])
        limit = arrivals.least + limit + self.margins[site]
        while True:
            best, least = -1, INFINITY
            for option in range(self.options):
                if next_labels[option] < kept:
                    cost = arrivals.labels[next_labels[option]].cost + extras[option]
                    if cost < least and (cost < limit or next_labels[option] == 0):
                        best, least = option, cost
            if best < 0:
                return count
            label, is_strain = arrivals.labels + next_labels[best], self.holds_strain[site, best]
            self.ways[count] = Way(
                cost=least,
                least=label.most * self.least_pitches[site, best],
                most=INFINITY if is_strain else label.most,
                longest=2 * self.wind_spans[site, best] - label.length,
                deadline=<int32_t>self.deadlines[site] if is_strain else label.deadline,
                option=best,
                parent=label.parent,
                number=-1,
            )
            next_labels[best] += 1
            count += 1

    cdef void label_spans(self, int64_t site, int32_t height, int32_t count) noexcept nogil:
        cdef double top = self.attachments[site, height], price, rise, pitch, limit
        cdef int64_t ahead, latest = self.deadlines[site]
        cdef Way *first = self.ways
        cdef Way *end = self.ways + count
        cdef Way *way
        cdef const Curve *curve
        cdef Arrivals *arrivals
        cdef SpanLabel label
        cdef int32_t there
        for ahead in range(self.first_next[site], self.last_next[site] + 1):
            label.length = self.stations[ahead] - self.stations[site]
            while first < end and (first.longest < label.length or first.deadline < ahead):
                first += 1
            if first == end:
                return
            curve, arrivals = self.cold_curves + (ahead - site), self.into(ahead)
            price = self.costs[site, height] + self.uneven_cost(label.length)
            label.order = <int32_t>(ahead - site) * self.heights + height
            for there in range(self.heights):
                rise = self.attachments[ahead, there] - top
                limit = arrivals[there].least + self.margins[ahead]
                if rise < self.least_rises[height, ahead - site] or first.cost + price > limit:
                    continue
                pitch = pitch_through(curve, rise)
                label.most = pitch / (curve.shrink * curve.shrink)
                label.deadline, way = <int32_t>ahead - 1, first
                while way < end and way.cost + price <= limit and label.deadline < latest:
                    if (
                        way.deadline > label.deadline and label.length <= way.longest
                        and way.least <= pitch <= way.most
                    ):
                        label.cost, label.deadline = way.cost + price, way.deadline
                        label.parent = self.number_of(way, site, height)
                        self.arrive(arrivals + there, &label)
                    way += 1

    cdef inline double uneven_cost(self, double length) noexcept nogil:
        cdef double away = length - self.even_span
        return self.unevenness * sqrt(away * away + self.even_rounding * self.even_rounding)

    cdef inline int32_t number_of(self, Way *way, int64_t site, int32_t height) noexcept nogil:
        if way.number < 0:
            self.trail[self.steps] = TrailStep(<int32_t>site, height, way.option, way.parent)
            way.number = <int32_t>self.steps
            self.steps += 1
        return way.number

    cdef object best_choice(self, int64_t last):
        cdef Arrivals *arrivals = self.into(last)
        cdef TrailStep step = TrailStep(0, 0, 0, -1)
        cdef double least = INFINITY, cost
        cdef int32_t height, i
        cdef Way way
        for height in range(self.heights):
            for i in range(self.make_ways(last, arrivals + height)):
                way = self.ways[i]
                cost = way.cost + self.costs[last, height]
                if cost < least and way.least <= 1 and way.longest >= 0:  # with no span beyond
                    least, step = cost, TrailStep(<int32_t>last, height, way.option, way.parent)
        if self.out_of_memory:
            raise MemoryError
        if least == INFINITY:
            return self.furthest
        towers = [(step.site, step.height, step.option)]
        while step.parent >= 0:
            step = self.trail[step.parent]
            towers.append((step.site, step.height, step.option))
        return Choice._make(np.array(towers[::-1], np.int64).T)
