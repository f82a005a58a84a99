/* What `ground.h` and `rough.h` work on. */
#define RUN 128 /* steps whose heights are found at once */
#define BATCH 8 /* legs whose towers are spotted at once */

typedef struct {
    const double *elevation;
    int64_t columns;
    double row, column, down, across; /* the leg's start, and one step */
    double plan_squared;              /* of a step, in metres */
} Walked;

/* The cheapest way into the tower of one height, at the site that spans leave. */
typedef struct {
    double cost[BATCH]; /* with the height's price and code */
    double top[BATCH], needed[BATCH], most[BATCH], deadline[BATCH], length[BATCH];
} RoughTail;

typedef struct {
    double length[BATCH], code[BATCH];
    double hot_up[BATCH], hot_down[BATCH], cold_up[BATCH], cold_down[BATCH];
} RoughSpan;

typedef struct {
    double station;
    int levels, kinds;
    RoughTail *tails; /* by height */
    const double *heights;
    const double *coded_prices, *wind_spans, *least_pitches; /* by tower type */
    const uint8_t *holds_strain;
    double *bounds; /* room for three rows of BATCH for each height and type, and one more */
} RoughSite;
