from libc.stdint cimport int16_t, int64_t, uint32_t, uint8_t


cdef extern from "tile.h" nogil:
    enum:
        TILE
        TILE_CELLS
    const int ROW_STEP[8]
    const int COLUMN_STEP[8]
    const int BLOCK_ROW[8]
    const int BLOCK_COLUMN[8]

    ctypedef struct Model:
        const double *elevation
        const double *rates
        int64_t rows, columns
        double base_per_metre
        double length_squared[2]
        double rate_weight[2]
        double quantum, magic
        const int64_t *crossing_keys
        const double *crossing_costs
        int64_t crossing_count
        double turns[64]
        int headings
        const uint8_t *sites
        double transition

    ctypedef struct Arrival:
        double cost
        int16_t row, column, heading

    ctypedef struct Visit:
        Arrival *arrivals
        int arrival_count
        double *labels
        int64_t top, left

    int64_t first_at_least(const int64_t *keys, int64_t count, int64_t key)
    double quantised(const Model *model, double cost)
    double move_scalar(const Model *model, int diagonal, double rise, double rate_sum)
    const char *PATH_NAMES
    int widest_path()
    void begin_visit(Visit *visit, uint32_t dirty)
    void relax_tile(int path, const Model *model, Visit *visit)
    void relax_mixed_tile(
        int path, const Model *model, Visit *visit, const Model *cable, Visit *buried
    )

    enum:
        RUN
        BATCH

    ctypedef struct Walked:
        const double *elevation
        int64_t columns
        double row, column, down, across, plan_squared

    double walk_run(
        int path, const Walked *leg, int first, int count, double *heights, double total
    )

    ctypedef struct RoughTail:
        double cost[BATCH]
        double top[BATCH]
        double needed[BATCH]
        double most[BATCH]
        double deadline[BATCH]
        double length[BATCH]

    ctypedef struct RoughSpan:
        double length[BATCH]
        double code[BATCH]
        double hot_up[BATCH]
        double hot_down[BATCH]
        double cold_up[BATCH]
        double cold_down[BATCH]

    ctypedef struct RoughSite:
        double station
        int levels, kinds
        RoughTail *tails
        const double *heights
        const double *coded_prices
        const double *wind_spans
        const double *least_pitches
        const uint8_t *holds_strain
        double *bounds

    void pass_over(
        int path, const RoughSite *site, const double *floor, double per_rise, double shrink
    )
    void offer_span(
        int path, const RoughSite *site, const RoughSpan *span, const double *ground, double *heads
    )
