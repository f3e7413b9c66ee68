/* A plan that can be changed on trial, priced, and then kept or rolled back.

   A trial is any number of calls to set_load and set_route, then settle, then trial_cost, and then keep or
   roll_back. Only the sites and days that it touches are priced again. */
#ifndef STATE_H
#define STATE_H

#include <math.h>
#include <stdbool.h>

#include "../network.h"
#include "rosters.h"

enum { MAX_CHANGES = 256 };

/* Sums of fractions may lie a hair off the space they stand for. */
static const double SPACE_ROUNDING = 1e-9;

/* What to put back, to undo one change. */
typedef struct {
    int32_t departure; /* NONE for a container's change */
    int32_t route;
    double load;
} Change;

typedef struct {
    const Network *net;
    bool has_pinned_loads;

    /* The plan. */
    double *load;   /* by departure */
    int32_t *route; /* by container */

    /* What follows from it. */
    int32_t *on_fee;       /* by fee: the containers that cause it */
    double *quota_sent;    /* [quota][day], on the day alone */
    double *space_taken;   /* [pool][day] */
    int32_t *load_count;   /* [pool][day] */
    Rosters in_use;        /* the [pool][day] that have any load, by pool */
    double *pallets;       /* [floor][day], before the trial */
    double *trial_pallets; /* and what it adds */
    Rosters inbound;       /* loaded departures, by destination */
    Rosters outbound;      /* and by origin */
    Rosters landing;       /* containers, by the site they are bound for */

    /* By cell. Whatever is named kept_ is as it was before the trial. */
    double *moved; /* the plan's effect on supply */
    double *kept_moved;
    double *sent; /* pinned loads included */
    double *cell_cost;
    double *kept_cell_cost;
    double *per_sigma; /* 1 / sigma, which saves a division in the inner loop */
    /* With delays: a scenario's supply is the expected supply, plus mean_missing, less missing. */
    float *missing; /* [cell][scenario] */
    double *mean_missing;

    /* Money. Transport leaves out what the pins cost, and shortage includes overflowing floors. */
    double transport;
    double kept_transport;
    double shortage;
    double kept_shortage;
    double allowance; /* for shortage, or INFINITY; see cost_of */
    double penalty;

    /* The trial. */
    Change undo[MAX_CHANGES];
    int32_t change_count;
    bool is_void;     /* it grew too long to undo, or starves a pinned load */
    int32_t *touched; /* sites */
    int32_t touched_count;
    int32_t *touched_from;   /* by site: the first day to price again, or `days` */
    int32_t *unsettled_from; /* by site: the first day that may be overdrawn, or `days` */
} State;

/* Starts from the pinned moves alone. False if memory runs out; call state_free all the same. */
bool state_init(State *state, const Network *net);
void state_free(State *state);

/* The caller keeps a load within its lane's, quota's and pool's limits. Stock is left to settle. */
void set_load(State *state, int departure, double load);
/* The rest of a mixed box goes the same way. */
void set_route(State *state, int route);

/* Trims loads until no site sends more than it can spare. False if the trial is void. */
bool settle(State *state);
double trial_cost(State *state);
/* Call trial_cost first. */
void keep(State *state);
void roll_back(State *state);

/* Units that a site could send on a day on top of the plan, without starving its later departures. */
double stock_room(const State *state, int site, int day);
/* Units that a departure's quota, and its pool, allow on top of the plan. */
double quota_room(const State *state, int departure);
double pool_room(const State *state, int departure);
/* As pool_room, but on a fleet: the units that need no further truck. */
double unhired_room(const State *state, int departure);
/* The same for an index into [pool][day], in the pool's own measure. */
double free_space(const State *state, int sailing);

/* What one more unit from a day on is worth to a site that has already been given `extra`. */
double marginal_value(const State *state, int site, int from_day, double extra);

/* Sets a departure's load to the cheapest one that needs no further truck, in at most `halvings` trials. */
void tune_load(State *state, int departure, int halvings);

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

/* These two are for values that are not negative. Calls to floor and ceil are slow on baseline x86-64. */
static inline double round_down(double value, double step) {
    return (double)(int64_t)(value / step) * step;
}

static inline double vehicles(const Lane *lane, double load) {
    return (double)(int64_t)((load + lane->size - 1) / lane->size);
}

/* Spare stock after the day's departures. */
static inline double left_over(const State *state, int cell) {
    return state->net->cells[cell].spare + state->moved[cell] - state->sent[cell];
}

static inline bool starves_a_load(const State *state, int cell) {
    return state->sent[cell] > 0 && left_over(state, cell) < 0;
}

static inline bool has_late_orders(const State *state) {
    return state->net->step_count > 0;
}

static inline bool has_floors(const State *state) {
    return state->net->floor_count > 0;
}

static inline bool has_allowance(const State *state) {
    return state->allowance < INFINITY;
}

/* What the search minimises. Under an allowance, shortage over it is penalised, and the rest breaks ties. */
static inline double cost_of(const State *state, double transport, double shortage) {
    if (!has_allowance(state)) {
        return transport + shortage;
    }
    double overrun = greater(shortage - state->allowance, 0);
    double tie_break = 1e-4 * shortage / (fabs(state->allowance) + 1);
    return transport + state->penalty * overrun + tie_break;
}

static inline double kept_cost(const State *state) {
    return cost_of(state, state->kept_transport, state->kept_shortage);
}

#endif
