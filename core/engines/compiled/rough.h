/* The spans that leave one site, on BATCH legs at once. Included once for each PATH. */

/* Raise `needed`, by height here, to the hot pitch that passes over one more sample. */
TARGET static void FN(pass_over)(const RoughSite *site, const double *floor, double per_rise,
                                 double shrink) {
    for (int height = 0; height < site->levels; height++) {
        RoughTail *tail = site->tails + height;
        UNROLL for (int leg = 0; leg < BATCH; leg += LANES) {
            const V slope = MUL(SUB(LOAD(floor + leg), LOAD(tail->top + leg)), SPLAT(per_rise));
            const V steeper = ADD(slope, ROOT(ADD(MUL(slope, slope), SPLAT(1.0))));
            STORE(tail->needed + leg, MOST(MUL(steeper, SPLAT(shrink)), LOAD(tail->needed + leg)));
        }
    }
}

TARGET INLINE V FN(reached)(V top, const double *up, const double *down, V pitch) {
    return ADD(top, ADD(MUL(LOAD(up), pitch), DIV(LOAD(down), pitch)));
}

TARGET INLINE int FN(any_less)(V one, V other) {
    Changes changes = NO_CHANGES;
    NOTE_LESS(changes, one, other);
    return ANY(changes) != 0;
}

/* List a cost for the tops from `lowest` to `highest`, unless it can improve no tower ahead. */
TARGET INLINE double *FN(listed)(double *bounds, V lowest, V highest, V cost, V tallest, V dearest) {
    STORE(bounds, lowest);
    STORE(bounds + LANES, highest);
    STORE(bounds + 2 * LANES, cost);
    return bounds + 3 * LANES * FN(any_less)(IF_AT_MOST(lowest, LEAST(highest, tallest), cost, dearest), dearest);
}

TARGET INLINE void FN(take_cheapest)(const RoughSite *site, const double *end, V ground, double *heads) {
    const V none = SPLAT(INFINITY);
    for (int there = 0; there < site->levels; there++, heads += BATCH) {
        const V top = ADD(ground, SPLAT(site->heights[there]));
        V best = LOAD(heads);
        for (const double *bounds = site->bounds; bounds < end; bounds += 3 * LANES) {
            const V cost = IF_AT_MOST(top, LOAD(bounds + LANES), LOAD(bounds + 2 * LANES), none);
            best = LEAST(IF_AT_MOST(LOAD(bounds), top, cost, none), best);
        }
        STORE(heads, best);
    }
}

/* `ground` is NaN where the span may not end, and `heads` are by [height, leg]. */
TARGET static void FN(offer_span)(const RoughSite *site, const RoughSpan *span,
                                  const double *ground, double *heads) {
    const V none = SPLAT(INFINITY);
    for (int leg = 0; leg < BATCH; leg += LANES) {
        const V length = LOAD(span->length + leg), ahead = LOAD(ground + leg);
        const double *up = span->cold_up + leg, *down = span->cold_down + leg;
        const V tallest = ADD(ahead, SPLAT(site->heights[site->levels - 1]));
        double *end = site->bounds;
        V dearest = LOAD(heads + leg);
        for (int there = 1; there < site->levels; there++) dearest = MOST(dearest, LOAD(heads + there * BATCH + leg));
        dearest = IF_AT_MOST(ahead, none, dearest, SPLAT(0.0));
        const V least_price = SPLAT(site->station == 0 ? 0.0 : site->coded_prices[0]);
        for (int height = 0; height < site->levels; height++) {
            const RoughTail *tail = site->tails + height;
            const V top = LOAD(tail->top + leg), most = LOAD(tail->most + leg);
            const V cost = ADD(LOAD(tail->cost + leg), LOAD(span->code + leg));
            if (!FN(any_less)(ADD(cost, least_price), dearest)) continue;
            const V clearing = FN(reached)(top, span->hot_up + leg, span->hot_down + leg,
                                           LOAD(tail->needed + leg));
            if (site->station == 0) {
                end = FN(listed)(end, clearing, none, cost, tallest, dearest);
                continue;
            }
            const V hanging = IF_AT_MOST(ADD(SPLAT(site->station), length), LOAD(tail->deadline + leg),
                                         FN(reached)(top, up, down, most), SPLAT(-INFINITY));
            for (int kind = 0; kind < site->kinds; kind++) {
                const V longest = SUB(SPLAT(2 * site->wind_spans[kind]), LOAD(tail->length + leg));
                V lowest = clearing;
                if (site->least_pitches[kind] > 0) {
                    const V pitch = MUL(most, SPLAT(site->least_pitches[kind]));
                    lowest = MOST(lowest, FN(reached)(top, up, down, pitch));
                }
                end = FN(listed)(end, IF_AT_MOST(length, longest, lowest, none),
                                 site->holds_strain[kind] ? none : hanging,
                                 ADD(cost, SPLAT(site->coded_prices[kind])), tallest, dearest);
            }
        }
        if (end > site->bounds) FN(take_cheapest)(site, end, ahead, heads + leg);
    }
}
