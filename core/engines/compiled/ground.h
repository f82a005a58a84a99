/* The length over the ground of a run of a leg's steps. Included once for each PATH. */

/* Steps `first` onwards, away from the grid's edge. `heights` has the height before them, and gains
   theirs. Adds their lengths to `total`, in order; that is NaN beside a cell with no height.
   The loops are apart so that each can use vectors. */
TARGET static double FN(walk_run)(const Walked *leg, int first, int count, double *heights, double total) {
    int tops[RUN], lefts[RUN];
    double downs[RUN], rights[RUN], uppers[2 * RUN], lowers[2 * RUN], lengths[RUN];
    const Walked own = *leg;
    for (int i = 0; i < count; i++) {
        const double row = own.row + own.down * (first + i), column = own.column + own.across * (first + i);
        tops[i] = (int)row;
        lefts[i] = (int)column;
        downs[i] = row - tops[i];
        rights[i] = column - lefts[i];
    }
    for (int i = 0; i < count; i++) {
        const double *corner = own.elevation + tops[i] * own.columns + lefts[i];
        memcpy(uppers + 2 * i, corner, 2 * sizeof(double));
        memcpy(lowers + 2 * i, corner + own.columns, 2 * sizeof(double));
    }
    for (int i = 0; i < count; i++) {
        const double upper = uppers[2 * i] + (uppers[2 * i + 1] - uppers[2 * i]) * rights[i];
        const double lower = lowers[2 * i] + (lowers[2 * i + 1] - lowers[2 * i]) * rights[i];
        heights[i + 1] = upper + (lower - upper) * downs[i];
    }
    for (int i = 0; i < count; i++) {
        const double rise = heights[i + 1] - heights[i];
        lengths[i] = sqrt(own.plan_squared + rise * rise);
    }
    for (int i = 0; i < count; i++) total += lengths[i];
    return total;
}
