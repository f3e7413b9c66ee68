/* The network as the annealer reads it. Python owns the memory.

   A field added here must be listed in fields.c and mirrored in structs.py, or the library is refused when
   it is loaded. No struct may have hidden padding, in which an unlisted field could go unnoticed.

   Units are whole numbers held in doubles, so sums of them are exact. */
#ifndef NETWORK_H
#define NETWORK_H

#include <stdbool.h>
#include <stdint.h>

/* In place of any index. */
enum { NONE = -1 };

/* Samples of when things arrive, where there are delays. */
enum { SCENARIOS = 64 };

/* One site on one day, if only the pinned moves are made. */
typedef struct {
    double excess; /* mean cumulative demand less expected supply */
    double sigma;  /* never zero */
    double rate;   /* money per unit short */
    double spare;  /* the most that may leave that day; may be negative */
    double pinned; /* units that must leave that day */
} Cell;

/* The orders of one site and day, under the late-order cost. */
typedef struct {
    double through; /* mean orders through the day */
    double orders;  /* and on it */
    double sigma;   /* of those before it; never zero */
    double supply;  /* if only the pinned moves are made */
    double quote_cost;
} Orders;

typedef struct {
    double cost;      /* per vehicle */
    double size;      /* units per vehicle */
    double step;      /* loads are multiples of this */
    double max_units; /* per departure */
    double lot;       /* the largest amount worth trying in one change */
    double space;     /* of its pool, per vehicle */
    int32_t origin;
    int32_t to;
    int32_t lead;
    int32_t quota; /* or NONE */
    int32_t pool;  /* or NONE */
    int32_t padding;
} Lane;

typedef struct {
    double cost;
    int32_t container;
    int32_t site;
    int32_t usable; /* the day after it arrives, or the length of the horizon */
    int32_t fee;    /* the same for a bill's routes that go one way; NONE for staying put, lower if paid */
} Route;

typedef struct {
    double quantity;
    /* Its routes are first_route .. end_route - 1. The first is its present one, or its pin. */
    int32_t first_route;
    int32_t end_route;
    /* The containers of its bill are first_on_bill .. end_of_bill - 1. */
    int32_t first_on_bill;
    int32_t end_of_bill;
    /* The containers of a mixed box make a ring, and lay their routes out alike. Any other is its own next.
     */
    int32_t next_in_box;
    int32_t padding;
} Container;

/* One site on one day, as its floor sees it, if only the pinned moves are made. */
typedef struct {
    double stock; /* expected, at the close of the day before; may be negative */
    double pallets_per_unit;
} Shelf;

typedef struct {
    double capacity; /* pallets */
    double rate;     /* money for each further pallet, each day */
} Floor;

/* The members of group g are items[start[g]] .. items[start[g + 1] - 1]. */
typedef struct {
    const int32_t *start;
    const int32_t *items;
} Groups;

typedef struct {
    int32_t sites;
    int32_t days;
    int32_t lane_count;
    int32_t container_count;
    int32_t fee_count;
    int32_t quota_count;
    int32_t pool_count;
    int32_t first_fleet; /* the pools from this one on are fleets: no limit, and a price for each truck */
    int32_t floor_count;
    int32_t is_shared; /* as `Network.is_shared` */
    int32_t has_delays;
    int32_t step_count; /* of late costs; 0 for the linear cost */
    double fee;
    const Cell *cells; /* [site][day]; an index into it is called a cell */
    const Lane *lanes;
    const uint8_t *runs; /* [lane][day]; an index into it is called a departure */
    const Container *containers;
    const Route *routes;
    const double *quotas;      /* [quota][day] */
    const double *capacities;  /* [pool][day] */
    const double *booked;      /* [pool][day]: space that pins and booked trucks take */
    const double *truck_costs; /* by pool */
    const Floor *floors;
    const int32_t *floor_of; /* by site, if there are floors */
    const Shelf *shelves;    /* [site][day], if there are floors */
    Groups lanes_in_pool;    /* by pool */
    Groups lanes_into;       /* by site */
    Groups lanes_from;       /* by site */
    Groups routes_into;      /* by the cell in which they become usable */
    const Orders *orders;    /* [site][day] */
    const double *steps;     /* [site][days late - 1] */

    /* These are empty unless it has delays. A passage is one way of arriving on an uncertain date. */
    const int32_t *passage_of_route;     /* or NONE */
    const int32_t *passage_of_departure; /* or NONE */
    const double *usable_chances;        /* [passage][day]: that it has arrived before the day */
    const float *usable_days;            /* [passage][scenario] */
    const float *surprises;              /* [cell][scenario]: supply less its expectation, with the pins */
} Network;

static inline int cell_at(const Network *net, int site, int day) {
    return site * net->days + day;
}

static inline int departure_at(const Network *net, int lane, int day) {
    return lane * net->days + day;
}

static inline const Lane *lane_of(const Network *net, int departure) {
    return &net->lanes[departure / net->days];
}

static inline int day_of(const Network *net, int departure) {
    return departure % net->days;
}

/* The index into [pool][day] of a departure whose lane has a pool. */
static inline int sailing_of(const Network *net, int departure) {
    return lane_of(net, departure)->pool * net->days + day_of(net, departure);
}

static inline bool is_in_fleet(const Network *net, const Lane *lane) {
    return lane->pool >= net->first_fleet;
}

static inline int group_size(const Groups *groups, int group) {
    return groups->start[group + 1] - groups->start[group];
}

#endif
