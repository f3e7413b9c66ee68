/* A plan that can be changed on trial, priced, and then kept or rolled back. */
#ifndef STATE_H
#define STATE_H

#include <math.h>
#include <stdbool.h>

#include "network.h"

enum { MAX_CHANGES = 256 };

/* Sets of items by site, with constant-time entry, exit and sampling. */
typedef struct {
    int32_t *items, *start, *count, *place;
} Rosters;

typedef struct {
    int32_t departure; /* -1 for a container's change */
    int32_t route;
    double load;
} Change;

typedef struct {
    const Network *net;
    double *load;    /* by departure */
    int32_t *route;  /* by container */
    int32_t *on_fee; /* containers that cause each fee */
    double *quota_sent, *space_taken; /* [quota][day] and [pool][day] */
    bool has_pins;
    Rosters inbound, outbound, landing;

    /* [site][day]. `moved` is the plan's effect on supply; the kept_ copies are as before the trial. */
    double *moved, *kept_moved, *sent, *cell_cost, *kept_cell_cost, *per_sigma;
    double transport, kept_transport, shortage, kept_shortage;
    /* With a finite allowance, shortage costs `penalty` times its excess over that, and next to nothing below. */
    double allowance, penalty;

    Change undo[MAX_CHANGES];
    int32_t changes;
    bool is_void; /* it grew too long to undo, or starves a pinned load */
    int32_t *touched, touched_count;
    int32_t *touched_from, *unsettled_from; /* by site: the first such day, or `days` */
} State;

bool state_init(State *s, const Network *net);
void state_free(State *s);

void set_load(State *s, int departure, double load);
void set_route(State *s, int route);

/* Trims loads until no site sends more than it can spare. False if the trial is void. */
bool settle(State *s);
/* Units that a site could send on a day on top of the plan, without starving its later departures. */
double room(const State *s, int site, int day);
/* Units that a departure's quota and its pool allow on top of the plan. */
double quota_room(const State *s, int departure);
double pool_room(const State *s, int departure);
/* Sets a departure's load to the cheapest one that needs no further truck, in at most `halvings` trials. */
void tune(State *s, int departure, int halvings);

double trial_cost(State *s);
void keep(State *s);
void roll_back(State *s);

static inline int32_t *roster(const Rosters *p, int site) { return p->items + p->start[site]; }
static inline double lesser(double a, double b) { return a < b ? a : b; }
static inline double greater(double a, double b) { return a > b ? a : b; }
static inline double left_over(const State *s, int cell) {
    return s->net->cells[cell].spare + s->moved[cell] - s->sent[cell];
}
static inline bool starves_a_load(const State *s, int cell) { return s->sent[cell] > 0 && left_over(s, cell) < 0; }
static inline bool has_allowance(const State *s) { return s->allowance < INFINITY; }
static inline double cost_of(const State *s, double transport, double shortage) {
    if (!has_allowance(s)) return transport + shortage;
    return transport + s->penalty * greater(shortage - s->allowance, 0) + 1e-4 * shortage / (fabs(s->allowance) + 1);
}
static inline double kept_cost(const State *s) { return cost_of(s, s->kept_transport, s->kept_shortage); }
/* For values that are not negative. Calls to floor and ceil are slow on baseline x86-64. */
static inline double round_down(double value, double step) { return (double)(int64_t)(value / step) * step; }
static inline double vehicles(const Lane *lane, double load) {
    return (double)(int64_t)((load + lane->size - 1) / lane->size);
}

#endif
