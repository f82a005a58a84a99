/* The work on one 32 x 32 tile, compiled once for each vector width and chosen at run time. */
#ifndef POWERLINE_TILE_H
#define POWERLINE_TILE_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "batch.h"

#define TILE 32
#define TILE_CELLS (TILE * TILE)
#define BLOCKS (TILE + 8) /* a row of 2 x 2 blocks: TILE + 1, padded to whole vectors */
#define ARRIVALS (TILE + 16) /* a row of arrival costs, with a vector to spare on each side */

/* Headings run clockwise from east, as in turns.py. */
enum { EAST, SOUTH_EAST, SOUTH, SOUTH_WEST, WEST, NORTH_WEST, NORTH, NORTH_EAST };
static const int ROW_STEP[8] = {0, 1, 1, 1, 0, -1, -1, -1};
static const int COLUMN_STEP[8] = {1, 1, 0, -1, -1, -1, 0, 1};
static const int BLOCK_ROW[8] = {0, 0, 0, 0, 0, -1, -1, -1};
static const int BLOCK_COLUMN[8] = {0, 0, 0, -1, -1, -1, 0, 0};

typedef struct {
    const double *elevation, *rates;
    int64_t rows, columns;
    double base_per_metre;
    double length_squared[2], rate_weight[2]; /* straight, diagonal */
    double quantum, magic;                    /* see quantise in moves.py */
    const int64_t *crossing_keys;
    const double *crossing_costs;
    int64_t crossing_count;
    double turns[64];
    int headings; /* 1 for Dijkstra, 8 for aqA* */
    const uint8_t *sites; /* by cell: whether a transition may stand there, if there is cable */
    double transition;
} Model;

/* A move that leaves the tile. Its row and column are relative to the tile. */
typedef struct {
    double cost;
    int16_t row, column, heading;
} Arrival;

/* One thread's workspace. */
typedef struct {
    double costs[TILE + 1][4][BLOCKS]; /* by block row + 1, kind of move, block column + 1 */
    Arrival arrivals[12 * TILE];
    int arrival_count;
    double *labels; /* by row, heading, column */
    int64_t top, left;
    uint64_t priced;               /* block rows whose costs are worked out */
    uint32_t down, up, sideways;   /* rows with labels yet to move that way */
    uint32_t moved;                /* rows whose labels changed in this visit */
} Visit;

static inline int64_t first_at_least(const int64_t *keys, int64_t count, int64_t key) {
    int64_t low = 0;
    while (count > 0) {
        int64_t half = count / 2;
        if (keys[low + half] < key) {
            low += half + 1;
            count -= half + 1;
        } else {
            count = half;
        }
    }
    return low;
}

static inline double quantised(const Model *model, double cost) {
    return (cost + model->magic) - (model->magic - model->quantum);
}

static inline const double *leaving_costs(const Visit *visit, int row, int heading) {
    return &visit->costs[row + BLOCK_ROW[heading] + 1][heading & 3][BLOCK_COLUMN[heading] + 1];
}

static inline void mark_rows(Visit *visit, uint32_t rows) {
    visit->down |= rows;
    visit->up |= rows;
    visit->sideways |= rows;
    visit->moved |= rows;
}

/* The labels of the `dirty` rows have fallen since the tile's last visit. */
static inline void begin_visit(Visit *visit, uint32_t dirty) {
    visit->priced = 0;
    visit->down = visit->up = visit->sideways = visit->moved = dirty;
}

#ifdef _MSC_VER
#define INLINE static __forceinline
#define UNROLL
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#endif

#define PATH scalar
#include "one_path.h"

#if (defined(__x86_64__) || defined(_M_X64)) && !defined(_M_ARM64EC)
#include <immintrin.h>
#define PATH sse2
#define LANES 2
#include "one_path.h"
#define PATH avx2
#define LANES 4
#include "one_path.h"
#define PATH avx512
#define LANES 8
#include "one_path.h"
#define BY_PATH(name) name##_scalar, name##_sse2, name##_avx2, name##_avx512
#define PATH_NAMES "scalar sse2 avx2 avx512"
#include "x86.h"

#elif defined(__aarch64__) /* every such processor has NEON */
#include <arm_neon.h>
#define PATH neon
#define LANES 2
#include "one_path.h"
#define BY_PATH(name) name##_scalar, name##_neon
#define PATH_NAMES "scalar neon"
static int widest_path(void) { return 1; }

#else
#define BY_PATH(name) name##_scalar
#define PATH_NAMES "scalar"
static int widest_path(void) { return 0; }
#endif

/* Spread the labels of the dirty rows through the tile, and list the moves that leave it. */
static void relax_tile(int path, const Model *model, Visit *visit) {
    static void (*const sweeps[])(const Model *, Visit *) = {BY_PATH(relax)};
    sweeps[path](model, visit);
}

/* The same for overhead line and cable together. */
static void relax_mixed_tile(int path, const Model *model, Visit *visit, const Model *cable,
                             Visit *buried) {
    static void (*const sweeps[])(const Model *, Visit *, const Model *, Visit *) = {BY_PATH(relax_modes)};
    sweeps[path](model, visit, cable, buried);
}

static double walk_run(int path, const Walked *leg, int first, int count, double *heights, double total) {
    static double (*const walks[])(const Walked *, int, int, double *, double) = {BY_PATH(walk_run)};
    return walks[path](leg, first, count, heights, total);
}

static void pass_over(int path, const RoughSite *site, const double *floor, double per_rise,
                      double shrink) {
    static void (*const passes[])(const RoughSite *, const double *, double, double) = {BY_PATH(pass_over)};
    passes[path](site, floor, per_rise, shrink);
}

static void offer_span(int path, const RoughSite *site, const RoughSpan *span, const double *ground,
                       double *heads) {
    static void (*const offers[])(const RoughSite *, const RoughSpan *, const double *, double *) = {BY_PATH(offer_span)};
    offers[path](site, span, ground, heads);
}

#endif
