# The price of candidate legs, with the arithmetic of legs.py and crossings.py in their order.

from libc.math cimport INFINITY, NAN, ceil, fabs, isnan, sqrt
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from tile cimport RUN, Walked, walk_run

import numpy as np

from ..kernels import NO_TOWER, OPEN
from ...costs.legs import SLIVER, WIDE_OPEN, WIDE_REACH


cdef struct LegModel:
    const double *elevation
    const double *rates
    const uint8_t *flags
    int64_t rows, columns
    int path
    double cell_size, base_cost, longest_towerless, footing, least_rate, sliver
    uint8_t no_tower, open, wide_open, wide_reach
    Index lines
    const double *segment_costs
    const double *least_tangents
    int64_t *last_tested  # by segment: the leg that last met it


def leg_costs(
    terrain, rules, const double[:, ::1] tails, const double[:, ::1] heads,
    const double[::1] budgets,
):
    cdef const double[:, ::1] elevation = terrain.elevation, rates = terrain.additional_cost
    cdef const uint8_t[:, ::1] flags = rules.flags
    cdef const double[::1] segment_costs = rules.lines.costs
    cdef const double[::1] least_tangents = rules.lines.least_tangents
    cdef int64_t[::1] last_tested = np.zeros(segment_costs.shape[0], np.int64)
    cdef LegModel model
    memset(&model, 0, sizeof(model))
    model.elevation, model.rates, model.flags = &elevation[0, 0], &rates[0, 0], &flags[0, 0]
    model.rows, model.columns = rates.shape[0], rates.shape[1]
    model.cell_size, model.base_cost = terrain.cell_size, terrain.base_cost
    model.longest_towerless, model.least_rate = rules.longest_towerless, rules.least_rate
    model.footing, model.sliver = rules.footing, SLIVER
    model.path = VECTOR_PATHS.index(vector_path)
    model.no_tower, model.open = NO_TOWER, OPEN
    model.wide_open, model.wide_reach = WIDE_OPEN, WIDE_REACH
    model.lines = index_from(rules.lines.near)
    if model.lines.rows:
        model.segment_costs = &segment_costs[0]
        model.least_tangents, model.last_tested = &least_tangents[0], &last_tested[0]

    costs = np.empty(tails.shape[0])
    cdef double[::1] out = costs
    cdef Py_ssize_t leg
    with nogil:
        for leg in range(tails.shape[0]):
            out[leg] = leg_cost(&model, leg + 1, &tails[leg, 0], &heads[leg, 0], budgets[leg])
    return costs


def heights_at(const double[:, ::1] elevation, const double[:] rows, const double[:] columns):
    cdef LegModel model
    model.elevation = &elevation[0, 0]
    model.rows, model.columns = elevation.shape[0], elevation.shape[1]
    heights = np.empty(rows.shape[0])
    cdef double[::1] out = heights
    cdef Py_ssize_t i
    with nogil:
        for i in range(rows.shape[0]):
            out[i] = NAN if isnan(rows[i] + columns[i]) else height_at(&model, rows[i], columns[i])
    return heights


cdef inline int64_t whole_below(double value) noexcept nogil:
    cdef int64_t whole = <int64_t>value
    return whole - (value < whole)


cdef double leg_cost(
    const LegModel *model, int64_t leg, const double *tail, const double *head, double budget
) noexcept nogil:
    cdef bint steep = fabs(head[0] - tail[0]) >= fabs(head[1] - tail[1])
    cdef int u = 0 if steep else 1
    cdef const double *low = tail if head[u] >= tail[u] else head
    cdef const double *high = head if head[u] >= tail[u] else tail
    cdef double cost = cost_of_cells(model, low, high, u, budget)
    if cost < INFINITY and model.lines.rows:
        cost += cost_of_crossings(model, leg, low, high)
    if cost < INFINITY:
        cost += model.base_cost / 1000 * ground_length(model, low, high, u)
    return cost if cost <= budget else INFINITY


cdef double cost_of_cells(
    const LegModel *model, const double *low, const double *high, int u, double budget
) noexcept nogil:
    """The additional cost of a leg that runs up axis `u`."""
    cdef double u0 = low[u], v0 = low[1 - u], u1 = high[u]
    cdef double slope = (high[1 - u] - v0) / (u1 - u0), stretch = sqrt(1 + slope * slope)
    cdef double km = model.cell_size / 1000, length = (u1 - u0) * stretch
    cdef int64_t strip_stride = 1 if u else model.columns, side_stride = model.columns if u else 1
    cdef int64_t strips = model.columns if u else model.rows
    cdef int64_t sides = model.rows if u else model.columns
    # Rates above the least one can use this up before the leg is sure to be over budget.
    cdef double spare = budget * (1 + 1e-9) / km - (model.base_cost + model.least_rate) * length
    cdef double enter, leave, split, gap, piece, rate, total = 0
    cdef double towerless = 0, free = INFINITY
    cdef int64_t below, side, cell, last_strip = -1, last_side = -1
    cdef int64_t strip = whole_below(u0 + 0.5) - 1, final_strip = whole_below(u1 + 0.5)
    cdef uint8_t flags
    cdef int half

    while strip < final_strip:
        strip += 1
        side = <int64_t>(v0 + 0.5 + slope * (strip - u0))
        if 0 <= strip < strips and 0 <= side < sides:
            flags = model.flags[strip * strip_stride + side * side_stride]
            if flags & model.wide_open:
                strip, last_strip, free = strip + model.wide_reach, -1, INFINITY
                continue
            if flags & model.open:
                last_strip, free = -1, INFINITY
                continue
        enter, leave = max(strip - 0.5, u0), min(strip + 0.5, u1)
        below = whole_below(v0 + slope * (0.5 * (enter + leave) - u0))
        gap = below + 0.5 - v0
        if slope == 0:
            split = leave if gap > 0 else enter
        else:
            split = min(max(u0 + gap / slope, enter), leave)
        for half in range(2):
            piece = leave - split if half else split - enter
            if piece <= model.sliver:
                continue
            side = below + (half != (slope < 0))
            if not (0 <= strip < strips and 0 <= side < sides):
                return INFINITY
            cell = strip * strip_stride + side * side_stride
            if strip != last_strip and side != last_side and last_strip >= 0 and min(
                model.rates[last_strip * strip_stride + side * side_stride],
                model.rates[strip * strip_stride + last_side * side_stride],
            ) == INFINITY:
                return INFINITY
            last_strip, last_side = strip, side
            piece *= stretch
            rate = model.rates[cell]
            total += piece * rate
            spare -= piece * (rate - model.least_rate)
            if model.flags[cell] & model.no_tower:
                towerless = (towerless + free if free < model.footing else 0) + piece
                free = 0
            else:
                free += piece
            if not spare >= 0 or towerless > model.longest_towerless:
                return INFINITY
    return total * km


cdef inline bint too_oblique(
    const double *tail, const double *head, const double *ends, double least_tangent
) noexcept nogil:
    cdef double down = ends[2] - ends[0], right = ends[3] - ends[1]
    cdef double across = (head[0] - tail[0]) * right - (head[1] - tail[1]) * down
    cdef double along = (head[0] - tail[0]) * down + (head[1] - tail[1]) * right
    return fabs(across) < least_tangent * fabs(along)


cdef double cost_of_crossings(
    const LegModel *model, int64_t leg, const double *tail, const double *head
) noexcept nogil:
    cdef Walk walk = walk_along(&model.lines, tail, head, 0)
    cdef int64_t i, segment
    cdef const double *ends
    cdef double cost = 0
    while next_row(&model.lines, &walk):
        for i in range(walk.first, walk.stop):
            segment = model.lines.listed[i]
            ends = model.lines.segments + 4 * segment
            if crosses(tail, head, ends) and model.last_tested[segment] != leg:
                model.last_tested[segment] = leg
                if too_oblique(tail, head, ends, model.least_tangents[segment]):
                    return INFINITY
                cost += model.segment_costs[segment]
    return cost


cdef inline bint is_inner(const LegModel *model, const double *at) noexcept nogil:
    return 1 <= at[0] <= model.rows - 2 and 1 <= at[1] <= model.columns - 2


cdef inline double between(double first, double second, double share) noexcept nogil:
    return first + (second - first) * share


cdef double height_at(const LegModel *model, double row, double column) noexcept nogil:
    row = min(max(row, 0.0), <double>(model.rows - 1))
    column = min(max(column, 0.0), <double>(model.columns - 1))
    cdef int64_t down = model.columns if row < model.rows - 1 else 0
    cdef int64_t right = column < model.columns - 1, top = <int64_t>row, left = <int64_t>column
    cdef const double *first = model.elevation + top * model.columns + left
    cdef double z00 = first[0], z01 = first[right], z10 = first[down], z11 = first[down + right]
    cdef double own
    if isnan(z00 + z01 + z10 + z11):
        own = model.elevation[<int64_t>(row + 0.5) * model.columns + <int64_t>(column + 0.5)]
        z00, z01 = own if isnan(z00) else z00, own if isnan(z01) else z01
        z10, z11 = own if isnan(z10) else z10, own if isnan(z11) else z11
    return between(between(z00, z01, column - left), between(z10, z11, column - left), row - top)


cdef double ground_length(
    const LegModel *model, const double *low, const double *high, int u
) noexcept nogil:
    cdef int steps = max(<int>ceil(high[u] - low[u] - model.sliver), 1), first = 1, count, i
    cdef double down = (high[0] - low[0]) / steps, across = (high[1] - low[1]) / steps
    cdef double plan_squared = (down * down + across * across) * (model.cell_size * model.cell_size)
    cdef bint inner = is_inner(model, low) and is_inner(model, high)
    cdef double heights[RUN + 1]  # the first is the last of the run before
    cdef Walked leg = Walked(
        model.elevation, model.columns, low[0], low[1], down, across, plan_squared
    )
    cdef double rise, total = 0, longer = NAN
    heights[0] = height_at(model, low[0], low[1])
    while first <= steps:
        count = min(<int>RUN, steps + 1 - first)
        if inner:
            longer = walk_run(model.path, &leg, first, count, heights, total)
        if inner and not isnan(longer):
            total = longer
        else:
            for i in range(count):
                heights[i + 1] = height_at(
                    model, low[0] + down * (first + i), low[1] + across * (first + i)
                )
                rise = 0 if isnan(heights[i + 1] - heights[i]) else heights[i + 1] - heights[i]
                total += sqrt(plan_squared + rise * rise)
        first, heights[0] = first + count, heights[count]
    return total
