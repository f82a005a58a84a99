# The cheapest towers over given sites and heights. portable/spotting.py explains the method.
#
# A conductor's pitch is e to the power of its lift. It orders curves as the lift does, and takes
# only a square root to find.

cimport cython
from libc.math cimport INFINITY, exp, expm1, floor as round_down, log, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport calloc, free, qsort, realloc

import numpy as np

from ..problems import LIFT_PER_CLASS, Choice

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
    int32_t deadline, parent
    int32_t order  # by sites back, then the height there


cdef struct Arrivals:  # into one site at one height
    SpanLabel *labels
    int32_t count, room
    double least


cdef struct TrailStep:
    int32_t site, height, converted, parent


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
    cdef const double[::1] stations, extras, least_lifts, hot, cold, floor_stations, floor
    cdef const double[:, ::1] attachments, costs
    cdef const int64_t[::1] first_next, last_next, deadlines, first_samples, class_ends
    cdef const uint8_t[::1] is_strain
    cdef double class_width
    cdef bint thorough, out_of_memory
    cdef int32_t kinds, window
    cdef int64_t furthest, steps, step_room
    cdef Arrivals *arrivals  # by [site % window, height]
    cdef TrailStep *trail
    cdef Curve *cold_curves  # by sites ahead
    cdef double[:, ::1] least_rises  # by [height here, sites ahead]
    cdef double[::1] needed  # by height here

    def __init__(self, problem):
        cdef SpanLabel start = SpanLabel(0, 0, 0, -1, 0)
        self.stations, self.attachments = problem.stations, problem.attachments
        self.costs, self.extras = problem.costs, problem.extras
        self.is_strain, self.least_lifts = problem.is_strain.view(np.uint8), problem.least_lifts
        self.first_next, self.last_next = problem.first_next, problem.last_next
        self.deadlines, self.hot, self.cold = problem.deadlines, problem.hot, problem.cold
        self.floor_stations, self.floor = problem.floor_stations, problem.floor
        self.first_samples = problem.floor_stations.searchsorted(problem.stations, "right")
        self.thorough, self.kinds = problem.thorough, problem.costs.shape[1]
        classes = problem.deadline_classes()
        self.class_ends = classes.searchsorted(classes, side="right").astype(np.int64) - 1
        self.class_width = LIFT_PER_CLASS
        self.window = max((problem.last_next - np.arange(len(problem.stations))).max(), 0) + 1
        self.least_rises, self.needed = np.empty((self.kinds, self.window)), np.empty(self.kinds)
        self.arrivals = <Arrivals *>calloc(self.window * self.kinds, sizeof(Arrivals))
        self.cold_curves = <Curve *>calloc(self.window, sizeof(Curve))
        if self.arrivals == NULL or self.cold_curves == NULL:
            raise MemoryError
        for i in range(self.window * self.kinds):
            self.arrivals[i].least = INFINITY
        for i in range(self.kinds):
            self.arrive(self.arrivals + <int>i, &start)

    def __dealloc__(self):
        cdef int32_t i
        for i in range(self.window * self.kinds if self.arrivals else 0):
            free(self.arrivals[i].labels)
        free(self.arrivals)
        free(self.cold_curves)
        free(self.trail)

    cdef inline Arrivals *into(self, int64_t site) noexcept nogil:
        return self.arrivals + site % self.window * self.kinds

    cdef inline void arrive(self, Arrivals *arrivals, const SpanLabel *label) noexcept nogil:
        cdef void *larger
        if arrivals.count + 1 >= arrivals.room:  # one is kept spare, for the way in as strain
            larger = realloc(arrivals.labels, (2 * arrivals.room + 64) * sizeof(SpanLabel))
            if larger == NULL:
                self.out_of_memory = True
                return
            arrivals.labels, arrivals.room = <SpanLabel *>larger, 2 * arrivals.room + 64
        arrivals.labels[arrivals.count] = label[0]
        arrivals.count += 1
        arrivals.least = min(arrivals.least, label.cost)

    cdef void leave(self, int64_t site) noexcept nogil:
        cdef Arrivals *arrivals = self.into(site)
        cdef int32_t height, ways
        cdef bint measured = False
        for height in range(self.kinds):
            if arrivals[height].least + self.costs[site, height] < INFINITY:
                self.furthest = site
                if not measured:
                    self.measure_spans(site)
                    measured = True
                ways = self.sift(site, arrivals + height)
                if self.add_to_trail(site, height, arrivals[height].labels, ways):
                    self.label_spans(site, height, arrivals[height].labels, ways)
            arrivals[height].count, arrivals[height].least = 0, INFINITY

    cdef void measure_spans(self, int64_t site) noexcept nogil:
        """Find how far each span from the site must rise to clear the floor."""
        cdef int64_t ahead, sample = self.first_samples[site]
        cdef const double *tops = &self.attachments[site, 0]
        cdef double *needed = &self.needed[0]
        cdef double run, floor, pitch
        cdef int32_t height
        cdef Curve curve
        for height in range(self.kinds):
            needed[height] = 0
        for ahead in range(self.first_next[site], self.last_next[site] + 1):
            while sample < self.first_samples[ahead]:
                run, floor = self.floor_stations[sample] - self.stations[site], self.floor[sample]
                curve = curve_over(run, self.hot[site])
                for height in range(self.kinds):
                    pitch = pitch_through(&curve, floor - tops[height])
                    needed[height] = max(pitch, needed[height])
                sample += 1
            run = self.stations[ahead] - self.stations[site]
            curve = curve_over(run, self.hot[site])
            self.cold_curves[ahead - site] = curve_over(run, self.cold[site])
            for height in range(self.kinds):
                self.least_rises[height, ahead - site] = rise_at(&curve, needed[height])

    cdef int32_t sift(self, int64_t site, Arrivals *arrivals) noexcept nogil:
        """Order the labels worth keeping, and after them the way in as strain. Gives how many."""
        cdef SpanLabel *labels = arrivals.labels
        cdef bint weighed = self.least_lifts[site] > -INFINITY
        cdef int32_t i, count, kept = 0, left = arrivals.count
        cdef int64_t latest = -1
        cdef double highest = 0, lowest = INFINITY, limit = arrivals.least + self.extras[site]
        cdef double lift
        put_first(labels, left)
        while not self.is_strain[site]:
            latest = max(latest, self.class_ends[labels[kept].deadline])
            highest = max(highest, labels[kept].most)
            if not self.thorough:
                lift = round_down(log(labels[kept].most) / self.class_width) * self.class_width
                lowest, highest = min(lowest, exp(lift)), max(highest, exp(lift + self.class_width))
            kept += 1
            count = kept
            for i in range(kept, left):
                if labels[i].cost < limit and (
                    labels[i].deadline > latest or labels[i].most > highest
                    or weighed and labels[i].most < lowest
                ):
                    labels[count] = labels[i]
                    count += 1
            left = count
            if self.thorough:
                qsort(labels + kept, left - kept, sizeof(SpanLabel), tried_first)
                kept = left
            if kept == left:
                break
            put_first(labels + kept, left - kept)
        labels[kept] = labels[0]
        labels[kept].cost = labels[0].cost if self.is_strain[site] else limit
        labels[kept].deadline = <int32_t>self.deadlines[site]
        return kept + 1

    cdef bint add_to_trail(
        self, int64_t site, int32_t height, SpanLabel *ways, int32_t count
    ) noexcept nogil:
        """Each way's `parent` becomes its own number in the trail."""
        cdef void *larger
        cdef int32_t i
        if self.steps + count > self.step_room:
            self.step_room = 2 * (self.steps + count)
            larger = NULL
            if self.step_room < 0x7FFFFFFF:
                larger = realloc(self.trail, self.step_room * sizeof(TrailStep))
            if larger == NULL:
                self.out_of_memory, self.step_room = True, 0
                return False
            self.trail = <TrailStep *>larger
        for i in range(count):
            self.trail[self.steps] = TrailStep(
                <int32_t>site, height, i == count - 1 and not self.is_strain[site], ways[i].parent
            )
            ways[i].parent = <int32_t>self.steps
            self.steps += 1
        return True

    cdef void label_spans(
        self, int64_t site, int32_t height, const SpanLabel *ways, int32_t count
    ) noexcept nogil:
        cdef double top = self.attachments[site, height], price = self.costs[site, height]
        cdef double heaviest = exp(self.least_lifts[site]), rise, pitch, extra, limit
        cdef const Curve *curve
        cdef Arrivals *arrivals
        cdef SpanLabel label
        cdef int64_t ahead
        cdef int32_t there, i
        for ahead in range(self.first_next[site], self.last_next[site] + 1):
            curve = self.cold_curves + (ahead - site)
            extra = 0 if self.is_strain[ahead] else self.extras[ahead]
            label.order = <int32_t>(ahead - site) * self.kinds + height
            arrivals = self.into(ahead)
            for there in range(self.kinds):
                rise, limit = self.attachments[ahead, there] - top, arrivals[there].least + extra
                if rise < self.least_rises[height, ahead - site] or ways[0].cost + price > limit:
                    continue
                pitch = pitch_through(curve, rise)
                label.most = pitch / (curve.shrink * curve.shrink)
                label.deadline = <int32_t>ahead - 1
                for i in range(count):
                    label.cost = ways[i].cost + price
                    if label.cost > limit:
                        break
                    if ways[i].deadline > label.deadline and (
                        i == count - 1 or ways[i].most * heaviest <= pitch <= ways[i].most
                    ):
                        label.deadline, label.parent = ways[i].deadline, ways[i].parent
                        self.arrive(arrivals + there, &label)
                        if label.deadline == ways[count - 1].deadline:
                            break

    cdef object best_choice(self, int64_t last):
        cdef Arrivals *arrivals = self.into(last)
        cdef TrailStep step
        totals = [arrivals[i].least + self.costs[last, i] for i in range(self.kinds)]
        if min(totals) == INFINITY:
            return self.furthest
        cdef int32_t height = totals.index(min(totals))
        put_first(arrivals[height].labels, arrivals[height].count)
        step = TrailStep(<int32_t>last, height, 0, arrivals[height].labels[0].parent)
        towers = [(step.site, step.height, step.converted)]
        while step.parent >= 0:
            step = self.trail[step.parent]
            towers.append((step.site, step.height, step.converted))
        sites, heights, converted = np.array(towers[::-1], np.int64).T
        return Choice(sites, heights, converted > 0)
