/* The network as the annealer reads it. Python owns the memory; layout.py mirrors these layouts. */
#ifndef NETWORK_H
#define NETWORK_H

#include <stdint.h>

/* One site on one day, if only the pinned moves are made. */
typedef struct {
    double excess; /* mean cumulative demand less supply */
    double sigma;  /* never zero */
    double rate;
    double spare;
    double pinned; /* units that must leave that day */
} Cell;

/* The orders of one site and day, under the late-order cost. */
typedef struct {
    double through, orders; /* mean orders through the day, and on it */
    double sigma;           /* of those before it; never zero */
    double supply;          /* if only the pinned moves are made */
    double quote_cost;
} Orders;

typedef struct {
    double cost, size, step, most;
    double lot;   /* the largest amount worth trying in one change */
    double space; /* of its pool, per vehicle */
    int32_t origin, to, lead;
    int32_t quota, pool; /* or -1 */
} Lane;

typedef struct {
    double cost;
    int32_t container, site;
    int32_t usable; /* the day after it arrives, or the length of the horizon */
    int32_t fee;    /* -1 for staying put */
} Route;

/* Routes are first_route .. end_route - 1, the present one first. The containers of a bill are adjacent. */
typedef struct {
    double quantity;
    int32_t first_route, end_route, first_on_bill, end_of_bill;
} Container;

/* The members of group g are items[start[g]] .. items[start[g + 1] - 1]. */
typedef struct {
    const int32_t *start, *items;
} Groups;

typedef struct {
    int32_t sites, days, lane_count, container_count, fee_count, quota_count, pool_count;
    int32_t step_count; /* of late costs; 0 for the linear cost */
    double fee;
    const Cell *cells; /* [site][day] */
    const Lane *lanes;
    const uint8_t *runs; /* [lane][day]; an index into it is called a departure */
    const Container *containers;
    const Route *routes;
    const double *quotas, *capacities; /* [quota][day] and [pool][day] */
    Groups lanes_in_pool;
    Groups lanes_into, lanes_from; /* by site */
    Groups routes_into;            /* by site * days + usable */
    const Orders *orders;          /* [site][day] */
    const double *steps;           /* [site][days late - 1] */
} Network;

#endif
