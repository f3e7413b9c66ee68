/* Sites and carriers trade at prices, and any prices that are not negative give a true bound:

       cost >= the sum of each site's cheapest path - the most that the carriers can earn.

   A site pays rent on its level each day, and a friction for each flow. Whatever carries the flow earns both.

   Each side has an exact form, at temperature 0, and a smooth one, in which every choice is made with the
   weight exp(-cost / temperature). The smooth form only steers the prices, so it may cut corners. */
#ifndef TRADE_H
#define TRADE_H

#include <math.h>
#include <stddef.h>

#include "../annealer/state.h"
#include "lattice.h"

/* A choice that is dearer than the best by so many temperatures is not made. */
static const double NEGLIGIBLE = 11;

/* Four parts of one array. */
typedef struct {
    double *rent;     /* by cell */
    double *friction; /* by flow, and then a zero */
    double *charge;   /* by way: its part of its fee */
    double *toll;     /* by limit */
} Prices;

typedef struct {
    const Lattice *lattice;
    Prices prices;
    double *worth; /* by slot: the rents from that day on */
    double temperature;
    /* Most choices are far from being made, and sleep. Only a thorough pass looks at those. */
    bool is_thorough;
    bool *is_flow_awake;
} Trade;

static inline int slot_at(const Lattice *lattice, int site, int day) {
    return site * (lattice->days + 1) + day;
}

/* exp(-x), for x from 0 to NEGLIGIBLE, to a part in a thousand. */
static inline double fade(double x) {
    double y = 1 - x * (1.0 / 64) * (1 - x * (1.0 / 128) * (1 - x * (1.0 / 192)));
    for (int squarings = 0; squarings < 6; squarings++) {
        y *= y;
    }
    return y;
}

/* ---- The sites: paths.c ---- */

typedef struct {
    const int32_t *allowed; /* [cell][first, last]: places in the window */

    /* What the smooth paths do. */
    double *chances;  /* of each level, laid out as the costs are */
    double *mean;     /* of the level, by cell */
    double *variance; /* by cell */
    double *taken;    /* by flow: how many */
    double effort;    /* a count of simple operations */

    struct PathScratch *scratch;
} Paths;

bool paths_init(Paths *paths, const Lattice *lattice);
void paths_free(Paths *paths);
/* Added up over the sites. Infinite if a site has no path, and NAN if memory runs out. */
double cheapest_paths(Paths *paths, const Trade *trade);

/* ---- The carriers: carriers.c ---- */

typedef struct {
    /* What the smooth carriers do. */
    double *offered; /* by flow: how many */
    double *parcels; /* by way: how many */
    double *carried; /* by way: steps */
    double *hauled;  /* [haul][pieces, steps] */
    double effort;

    bool *is_way_awake;
    bool *is_haul_awake;
    double *tolls;    /* by haul: for each step */
    double *earnings; /* scratch, [parcel][way] of one lot */
    int32_t *awake;   /* scratch: the ways of one lot */
} Carriers;

bool carriers_init(Carriers *carriers, const Lattice *lattice);
void carriers_free(Carriers *carriers);
/* Changes prices until no haul of many pieces makes a profit, since each piece would take that off the
   bound. */
void remove_windfalls(Carriers *carriers, Trade *trade);
double most_earned(Carriers *carriers, const Trade *trade);

#endif
