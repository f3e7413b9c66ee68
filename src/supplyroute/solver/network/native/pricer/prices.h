/* A lower bound for networks that parts share, from prices on stock. docs/internals/joint.md proves it.

   Each cell has a price function F: what it would pay for one flow of u units, or ask for one if u < 0. F is
   piecewise linear, with its corners at plus and minus the site's levels. Its slopes are kept in a chain
   that never rises: the first units in, later units in, later units out, the first units out. That makes F
   subadditive, so a cell's payments for all its flows come to F(their sum) or more. Then

       cost >= sum over cells of the least of (shortage cost + F) at any net flow
             - the most that any choice of routes and loads could earn at those prices.

   The second term falls apart by box and by vehicle. Any prices give a true bound, and steps improve them. */
#ifndef PRICES_H
#define PRICES_H

#include <stddef.h>

#include "../network.h"

enum {
    BANDS = 10,         /* between a site's levels */
    SLOPES = 2 * BANDS, /* in a cell's chain */
};

static inline int slope_in(int band) {
    return band;
}

static inline int slope_out(int band) {
    return SLOPES - 1 - band;
}

/* What the routes and vehicles are offered, and what they do with it. */
typedef struct {
    const Network *net;
    const double *levels; /* [site][BANDS + 1], rising from 0 to more than any flow or net flow */

    /* [site][day + 1][slope]. A flow counts in every cell from the day on which it takes effect. */
    double *worth; /* the slopes of those cells, added up */
    double *flow;  /* the units that take effect that day, by band; negative for those that leave */

    double *fee_share; /* by route: its part of its fee. The parts of one fee add up to 1 */
    double *fee_total; /* scratch, by fee */
    double *taken;     /* by route: how much of it was last chosen */
    double *earnings;  /* scratch, by route */
    double hesitation; /* as a share of what a truck costs, or of `box_scale`; see eagerness */
    double box_scale;  /* money */
    struct Lot *lots;  /* scratch, for one vehicle */
} Market;

static inline double *at_day(const Market *market, double *by_day, int site, int day) {
    const Network *net = market->net;
    return by_day + ((size_t)site * (net->days + 1) + (day < net->days ? day : net->days)) * SLOPES;
}

static inline const double *levels_of(const Market *market, int site) {
    return market->levels + site * (BANDS + 1);
}

bool market_init(Market *market, const Network *net, const double *levels);
void market_free(Market *market);

/* The most that routes and loads can earn at `worth`. It adds the flows that earn it to `flow`. */
double best_earnings(Market *market);
/* Moves each fee toward the boxes that have just taken its route. */
void shift_fees(Market *market, double step);

#endif
