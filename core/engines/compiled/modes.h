/* Spreads the labels of overhead line and of cable through one tile, and between each other.
   Included by sweep.h, once for each PATH. */

/* By column: what a transition costs in this row of the tile. */
TARGET INLINE void FN(price_transitions)(const Model *model, const Visit *visit, int row,
                                         double *costs) {
    const int64_t left_over = model->columns - visit->left;
    const int width = visit->top + row >= model->rows ? 0 : left_over < TILE ? (int)left_over : TILE;
    const int64_t first = (visit->top + row) * model->columns + visit->left;
    const double transition = model->transition;
    for (int c = 0; c < width; c++) costs[c] = model->sites[first + c] ? transition : INFINITY;
    for (int c = width; c < TILE; c++) costs[c] = INFINITY;
}

/* Lower all of a row's labels by `count` rows of costs of arriving in the other mode. */
TARGET INLINE void FN(change_mode)(const Model *model, Visit *visit, int headings, int row,
                                   const double *arrivals, int count) {
    double offers[TILE];
    FN(price_transitions)(model, visit, row, offers);
    Changes changes = NO_CHANGES;
    UNROLL for (int c = 0; c < TILE; c += LANES) {
        V offer = LOAD(arrivals + c);
        UNROLL for (int i = 1; i < count; i++) offer = LEAST(offer, LOAD(arrivals + i * TILE + c));
        offer = ADD(offer, LOAD(offers + c));
        UNROLL for (int leaving = 0; leaving < headings; leaving++) {
            const V old = LOAD(LABELS(row, leaving) + c);
            NOTE_LESS(changes, offer, old);
            STORE(LABELS(row, leaving) + c, LEAST(old, offer));
        }
    }
    if (ANY(changes)) mark_rows(visit, (uint32_t)1 << row);
}

/* By column: the least cost of arriving by cable from a cell of this tile. A cable's label will
   not do, since it may come of a transition in that very cell, and two would make a free turn. */
TARGET static void FN(arrive_by_cable)(const Model *cable, Visit *buried, int row, double *least) {
    double arrivals[ARRIVALS];
    for (int c = 0; c < TILE; c++) least[c] = INFINITY;
    for (int heading = 0; heading < 8; heading++) {
        const int from = row - ROW_STEP[heading];
        if (from < 0 || from == TILE) continue;
        FN(need_blocks)(cable, buried, from + BLOCK_ROW[heading]);
        FN(depart)(buried, 1, from, heading, arrivals);
        UNROLL for (int c = 0; c < TILE; c += LANES) {
            STORE(least + c, LEAST(LOAD(least + c), LOAD(arrivals + 8 + c)));
        }
    }
}

TARGET INLINE void FN(sweep_modes)(const Model *model, Visit *visit, int headings,
                                   const Model *cable, Visit *buried) {
    uint32_t moved = 0, moved_buried = 0;
    double arrivals[TILE];
    do {
        FN(spread)(model, visit, headings);
        for (int row = 0; row < TILE; row++) {
            /* Going straight on is free, so the least label is the cost of arriving. */
            if (visit->moved >> row & 1) FN(change_mode)(model, buried, 1, row, LABELS(row, 0), headings);
        }
        moved |= visit->moved;
        visit->moved = 0;

        FN(spread)(cable, buried, 1);
        const uint32_t fresh = buried->moved;
        for (int row = 0; row < TILE; row++) {
            if (headings == 1 && fresh >> row & 1) { /* with no turns, the label will do */
                FN(change_mode)(model, visit, 1, row, buried->labels + row * TILE, 1);
            } else if (headings > 1 && (fresh | fresh << 1 | fresh >> 1) >> row & 1) {
                FN(arrive_by_cable)(cable, buried, row, arrivals);
                FN(change_mode)(model, visit, headings, row, arrivals, 1);
            }
        }
        moved_buried |= fresh;
        buried->moved = 0;
    } while (visit->moved);
    visit->moved = moved;
    buried->moved = moved_buried;
    FN(list_exits)(model, visit, headings);
    FN(list_exits)(cable, buried, 1);
}

TARGET static void FN(relax_modes)(const Model *model, Visit *visit, const Model *cable,
                                   Visit *buried) {
    if (model->headings == 1) {
        FN(sweep_modes)(model, visit, 1, cable, buried);
    } else {
        FN(sweep_modes)(model, visit, 8, cable, buried);
    }
}
