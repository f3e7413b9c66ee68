/* A network as the bound by site reads it. docs/internals/site-bound.md proves the bound.

   Stock is counted in steps, and a site's level is the steps that a plan has added to its supply. Python owns
   the memory, and the rules of network.h on fields apply here too. */
#ifndef LATTICE_H
#define LATTICE_H

#include "../network.h"

/* The kinds of flow, in the order in which they take effect. A stage is a slot and a kind. */
enum { SENT, DIVERTED, RECEIVED, KINDS };

enum {
    MAX_SIZE = 512,   /* steps in one flow */
    LOT_SIZE = 8,     /* containers */
    MAX_PARCELS = 20, /* of a lot: its subsets */
    MAX_SPLITS = 200, /* and the partitions of those */
};

/* The levels that a site's paths tell apart. The lowest stands for all below it, the highest for all
   above. */
typedef struct {
    int32_t lowest;
    int32_t levels;
    int32_t first_cost; /* index into `costs`, from which the site's are [day][level] */
} Window;

/* One site on one day, if only the pinned moves are made. */
typedef struct {
    double excess;
    double sigma;
    double rate;
    double keeps; /* the lowest level to which the loads of the day before may take it */
} Stock;

/* The levels within reach for which one end of a window stands; none, if least > most. */
typedef struct {
    double least;
    double most;
    double cost_at_least; /* of shortage, exactly */
    double cost_at_most;
    double slope_at_least; /* what one more step saves */
    double slope_at_most;
} Tail;

/* Containers of one bill that have the same routes. It has indices first_... to end_... - 1 of each kind. */
typedef struct {
    int32_t from; /* slot */
    int32_t first_way;
    int32_t end_way;
    int32_t first_parcel;
    int32_t end_parcel;
    int32_t first_split;
    int32_t end_split;
} Lot;

/* Some of a lot's containers, which go one way together. */
typedef struct {
    double steps;
    double containers;
} Parcel;

/* A departure's load, as so many pieces. Each is of a whole size from `least` up, or else of size `most`. */
typedef struct {
    double most;
    double cost; /* of a piece */
    double fare; /* for each step */
    double pieces;
    double usual_pieces; /* how many the smooth market sends if they just pay their way */
    int32_t from;        /* slots */
    int32_t to;
    int32_t least;
    int32_t padding;
} Haul;

/* A slot is an index into [site][day + 1], by the day on which a flow takes effect. The extra day stands for
   all those past the horizon. A flow is a stage and a size that something offers. */
typedef struct {
    int32_t sites;
    int32_t days;
    int32_t sizes; /* one more than the largest */
    int32_t flow_count;
    int32_t lot_count;
    int32_t way_count;
    int32_t fee_count;
    int32_t haul_count;
    int32_t limit_count;
    int32_t largest_vehicle; /* or container, in steps */
    double fee;
    const Window *windows; /* by site */
    const Stock *stocks;   /* by cell */
    const Tail *tails;     /* [cell][low, high] */
    const double *costs;   /* of shortage; infinite out of reach */

    Groups flow_sizes;      /* by stage, rising. A flow's number is its place in the list */
    const int32_t *flow_of; /* [stage][size]; `flow_count` for one that nothing offers */

    const Lot *lots;
    const Parcel *parcels;
    const int32_t *splits;    /* [split][LOT_SIZE]: the parcels that leave, by place in the lot; then NONE */
    const int32_t *way_slots; /* by way, which is a lot and one of its other routes: where it lands */
    const double *way_costs;  /* for each container */
    Groups ways_on_fee;       /* for the fees that several lots share */

    const Haul *hauls;      /* the latest first */
    Groups hauls_in_limit;  /* a limit is a quota through a day, or a pool on one */
    const double *uses;     /* by place in that list: what a step takes of the limit */
    const double *capacity; /* by limit */
} Lattice;

#endif
