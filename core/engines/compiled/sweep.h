/* Sweeps a tile's rows down and up until no label falls. Included once for each PATH. */

/* Equation 5, as ground_costs and quantise in moves.py compute it. */
TARGET INLINE V FN(move)(const Model *model, int diagonal, V rise, V rate_sum) {
    V ground = ROOT(ADD(SPLAT(model->length_squared[diagonal]), MUL(rise, rise)));
    V cost = ADD(MUL(ground, SPLAT(model->base_per_metre)),
                 MUL(SPLAT(model->rate_weight[diagonal]), rate_sum));
    cost = MOST(LEAST(cost, SPLAT(INFINITY)), SPLAT(0.0));
    return SUB(ADD(cost, SPLAT(model->magic)), SPLAT(model->magic - model->quantum));
}

/* Infinite if both cells are forbidden, and otherwise too low to matter to a maximum. */
TARGET INLINE V FN(squeeze)(V one_side, V other_side) {
    return SUB(LEAST(one_side, other_side), SPLAT(DBL_MAX));
}

TARGET static void FN(price_blocks)(const Model *model, Visit *visit, int block_row) {
    const int64_t row = visit->top + block_row, left = visit->left - 1, width = model->columns;
    double(*costs)[BLOCKS] = visit->costs[block_row + 1];
    double padded[2][2][BLOCKS + 1];
    const double *heights, *rates;
    int64_t below;

    if (row >= 0 && row + 1 < model->rows && left >= 0 && left + BLOCKS < width) {
        heights = model->elevation + row * width + left;
        rates = model->rates + row * width + left;
        below = width;
        /* Rows are far apart in memory: fetch ahead, in the direction of the sweep. */
        const int ahead = visit->priced >> (block_row + 2) & 1 ? -3 : 4;
        if (row + ahead >= 0 && row + ahead < model->rows) {
            for (int column = 0; column <= BLOCKS; column += 8) {
                PREFETCH(heights + ahead * width + column);
                PREFETCH(rates + ahead * width + column);
            }
        }
    } else {
        for (int down = 0; down < 2; down++) {
            for (int column = 0; column <= BLOCKS; column++) {
                const int64_t r = row + down, c = left + column;
                const int inside = r >= 0 && r < model->rows && c >= 0 && c < width;
                padded[0][down][column] = inside ? model->elevation[r * width + c] : 0.0;
                padded[1][down][column] = inside ? model->rates[r * width + c] : INFINITY;
            }
        }
        heights = (const double *)padded[0];
        rates = (const double *)padded[1];
        below = BLOCKS + 1;
    }

    for (int c = 0; c <= TILE; c += LANES) {
        const V z00 = LOAD(heights + c), z01 = LOAD(heights + c + 1);
        const V z10 = LOAD(heights + below + c), z11 = LOAD(heights + below + c + 1);
        const V a00 = LOAD(rates + c), a01 = LOAD(rates + c + 1);
        const V a10 = LOAD(rates + below + c), a11 = LOAD(rates + below + c + 1);
        STORE(costs[EAST] + c, FN(move)(model, 0, SUB(z01, z00), ADD(a00, a01)));
        STORE(costs[SOUTH] + c, FN(move)(model, 0, SUB(z10, z00), ADD(a00, a10)));
        STORE(costs[SOUTH_EAST] + c,
              MOST(FN(move)(model, 1, SUB(z11, z00), ADD(a00, a11)), FN(squeeze)(a01, a10)));
        STORE(costs[SOUTH_WEST] + c,
              MOST(FN(move)(model, 1, SUB(z10, z01), ADD(a01, a10)), FN(squeeze)(a00, a11)));
    }

    /* A key that wraps into the next row lands on a move off the grid, which stays infinite. */
    const int64_t first_key = (row * width + left) * 4, end_key = first_key + (TILE + 1) * 4;
    for (int64_t i = first_at_least(model->crossing_keys, model->crossing_count, first_key);
         i < model->crossing_count && model->crossing_keys[i] < end_key; i++) {
        const int64_t key = model->crossing_keys[i] - first_key;
        costs[key & 3][key >> 2] += quantised(model, model->crossing_costs[i]);
    }
    visit->priced |= (uint64_t)1 << (block_row + 1);
}

TARGET INLINE void FN(need_blocks)(const Model *model, Visit *visit, int block_row) {
    if (!(visit->priced >> (block_row + 1) & 1)) FN(price_blocks)(model, visit, block_row);
}

#define LABELS(row, heading) (visit->labels + ((row) * headings + (heading) % headings) * TILE)

/* The cost on arrival, by the column arrived in plus 8, of leaving a row on one heading. */
TARGET INLINE void FN(depart)(Visit *visit, int headings, int row, int heading, double *arrivals) {
    const double *labels = LABELS(row, heading), *costs = leaving_costs(visit, row, heading);
    arrivals[8] = arrivals[8 + TILE - 1] = INFINITY;
    UNROLL for (int c = 0; c < TILE; c += LANES) {
        STORE(arrivals + 8 + c + COLUMN_STEP[heading], ADD(LOAD(labels + c), LOAD(costs + c)));
    }
}

/* Lower a row's labels by `count` sets of arrivals, on headings `first`, `first + step`, ... */
TARGET INLINE void FN(arrive)(const Model *model, Visit *visit, int headings, int row,
                              const double *arrivals, int count, int first, int step) {
    const uint32_t bit = (uint32_t)1 << row;
    UNROLL for (int leaving = 0; leaving < headings; leaving++) {
        if (count == 2 && !ROW_STEP[leaving]) continue; /* done by the running minima */
        double *labels = LABELS(row, leaving);
        V turns[3];
        for (int i = 0; i < count; i++) turns[i] = SPLAT(model->turns[(first + i * step) * 8 + leaving]);
        Changes changes = NO_CHANGES;
        UNROLL for (int c = 0; c < TILE; c += LANES) {
            const V old = LOAD(labels + c);
            V best = old;
            UNROLL for (int i = 0; i < count; i++) {
                const V arrival = LOAD(arrivals + i * ARRIVALS + 8 + c);
                best = LEAST(best, headings == 1 ? arrival : ADD(arrival, turns[i]));
            }
            NOTE_LESS(changes, best, old);
            STORE(labels + c, best);
        }
        const uint32_t changed = ANY(changes) ? bit : 0;
        visit->moved |= changed;
        if (headings == 1 || ROW_STEP[leaving] > 0) visit->down |= changed;
        if (headings == 1 || ROW_STEP[leaving] < 0) visit->up |= changed;
        if (!ROW_STEP[leaving]) visit->sideways |= changed;
    }
}

TARGET INLINE void FN(move_across)(const Model *model, Visit *visit, int headings, int row,
                                   int first) {
    const int next = row + ROW_STEP[first];
    double arrivals[3 * ARRIVALS];
    if (next < 0 || next == TILE) return;
    FN(need_blocks)(model, visit, row + BLOCK_ROW[first]);
    UNROLL for (int i = 0; i < 3; i++) FN(depart)(visit, headings, row, first + i, arrivals + i * ARRIVALS);
    FN(arrive)(model, visit, headings, next, arrivals, 3, first, 1);
}

/* A running minimum is serial, so first see whether it would change anything. */
TARGET INLINE int FN(run_along)(Visit *visit, int headings, int row, int heading) {
    double *labels = LABELS(row, heading);
    const double *costs = leaving_costs(visit, row, heading);
    const int step = COLUMN_STEP[heading];
    Changes changes = NO_CHANGES;
    UNROLL for (int c = 0; c < TILE; c += LANES) {
        if (LANES == 1 && c == TILE - 1) break;
        const int from = (c + LANES < TILE ? c : c - 1) + (step < 0);
        NOTE_LESS(changes, ADD(LOAD(labels + from), LOAD(costs + from)), LOAD(labels + from + step));
    }
    if (!ANY(changes)) return 0;

    /* Two cells a step halves the chain of dependent operations. The sums are exact. */
    int c = step > 0 ? 0 : TILE - 1;
    double running = labels[c];
    UNROLL for (int pair = 0; pair < TILE / 2 - 1; pair++, c += 2 * step) {
        const double near_cost = costs[c], far_cost = costs[c + step], middle = labels[c + step];
        const double without = scalar_min(labels[c + 2 * step], middle + far_cost);
        labels[c + step] = scalar_min(middle, running + near_cost);
        labels[c + 2 * step] = running = scalar_min(without, running + (near_cost + far_cost));
    }
    labels[c + step] = scalar_min(labels[c + step], running + costs[c]);
    return 1;
}

TARGET INLINE void FN(move_along)(const Model *model, Visit *visit, int headings, int row) {
    double arrivals[2 * ARRIVALS];
    FN(need_blocks)(model, visit, row);
    const int eastward = FN(run_along)(visit, headings, row, EAST);
    const int westward = FN(run_along)(visit, headings, row, WEST);
    if (headings > 1) {
        FN(depart)(visit, headings, row, EAST, arrivals);
        FN(depart)(visit, headings, row, WEST, arrivals + ARRIVALS);
        FN(arrive)(model, visit, headings, row, arrivals, 2, EAST, WEST - EAST);
    } else if (eastward || westward) {
        visit->down |= (uint32_t)1 << row;
        visit->up |= (uint32_t)1 << row;
    }
}

TARGET INLINE void FN(note_exit)(Visit *visit, int headings, int row, int column, int heading) {
    Arrival *arrival = &visit->arrivals[visit->arrival_count];
    arrival->cost = LABELS(row, heading)[column] + leaving_costs(visit, row, heading)[column];
    arrival->row = (int16_t)(row + ROW_STEP[heading]);
    arrival->column = (int16_t)(column + COLUMN_STEP[heading]);
    arrival->heading = (int16_t)heading;
    visit->arrival_count += arrival->cost < INFINITY;
}

TARGET INLINE void FN(list_exits)(const Model *model, Visit *visit, int headings) {
    visit->arrival_count = 0;
    for (int row = 0; row < TILE; row++) {
        if (!(visit->moved >> row & 1)) continue;
        FN(need_blocks)(model, visit, row - 1);
        FN(need_blocks)(model, visit, row);
        UNROLL for (int heading = 0; heading < 8; heading++) {
            const int next = row + ROW_STEP[heading];
            if (next < 0 || next == TILE) {
                for (int c = 0; c < TILE; c++) FN(note_exit)(visit, headings, row, c, heading);
            } else if (COLUMN_STEP[heading]) {
                FN(note_exit)(visit, headings, row, COLUMN_STEP[heading] > 0 ? TILE - 1 : 0, heading);
            }
        }
    }
}

TARGET INLINE void FN(spread)(const Model *model, Visit *visit, int headings) {
    while (visit->down | visit->up | visit->sideways) {
        for (int pass = 0; pass < 2 * TILE; pass++) {
            const int descending = pass < TILE, row = descending ? pass : 2 * TILE - 1 - pass;
            const uint32_t bit = (uint32_t)1 << row;
            if (visit->sideways & bit) {
                visit->sideways &= ~bit;
                FN(move_along)(model, visit, headings, row);
            }
            if (descending && visit->down & bit) {
                visit->down &= ~bit;
                FN(move_across)(model, visit, headings, row, SOUTH_EAST);
            } else if (!descending && visit->up & bit) {
                visit->up &= ~bit;
                FN(move_across)(model, visit, headings, row, NORTH_WEST);
            }
        }
    }
}

TARGET static void FN(relax)(const Model *model, Visit *visit) {
    if (model->headings == 1) {
        FN(spread)(model, visit, 1);
        FN(list_exits)(model, visit, 1);
    } else {
        FN(spread)(model, visit, 8);
        FN(list_exits)(model, visit, 8);
    }
}

#include "modes.h"

#undef LABELS
