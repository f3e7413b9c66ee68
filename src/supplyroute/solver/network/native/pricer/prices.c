/* The cells' side of the bound, and the steps that improve their prices: the functions that Python calls. */
#include "prices.h"

#include <math.h>
#include <string.h>

#include "../export.h"
#include "../annealer/state.h"
#include "../normal.h"
#include "../zeros.h"

enum { DROPS = SLOPES + 1 }; /* by which a chain falls, from the rate to zero */

static const double HESITATION = 2; /* as a multiple of the step */
static const double MOMENTUM = 0.9;
static const double SIZE_MEMORY = 0.98;
static const double MIN_DROP = 1e-7;

/* One cell's prices. The chain is kept as its drops, each a share of the rate, so that no step can unsort it.
 */
typedef struct {
    double drop[DROPS];
    float mean[DROPS]; /* of each one's recent gradients */
    float square[DROPS];

    /* At each level in and out: the exact shortage cost, and the chance of being short. */
    double cost[2][BANDS + 1];
    double chance[2][BANDS + 1];
    double net_flow; /* at which the cell did best, at the last prices */
} Prices;

typedef struct {
    Market market;
    Prices **prices; /* by cell; NULL where shortage costs nothing */
    Prices *block;
    const double *min_moved; /* by cell */
    const double *max_moved;
    double *rent;    /* [floor][day]: a price for each pallet, between 0 and the floor's rate */
    double *pallets; /* [floor][day], as the last flows would leave them */
} Pricer;

/* ---- One cell ---- */

/* Gives the chain's slopes, as shares of the rate. */
static void chain_of(const Prices *prices, double *slopes) {
    double slope = 0;
    for (int link = SLOPES - 1; link >= 0; link--) {
        slope += prices->drop[link + 1];
        slopes[link] = slope;
    }
}

/* The least of shortage cost plus F, per unit of the rate, over the net flows in one direction.

   Within a band F is linear and the cost is convex. So the least is at an end, or where the chance of being
   short equals the slope. There the cost plus slope * flow is sigma * density + slope * excess. */
static void least_in_direction(const Cell *cell, const double *levels, Prices *prices, const double *slopes,
                               bool is_in, double reach, double *least) {
    double sign = is_in ? 1 : -1;
    const double *cost = prices->cost[is_in];
    const double *chance = prices->chance[is_in];

    double payment = 0; /* F at the start of the band */
    for (int band = 0; band < BANDS && levels[band] < reach; band++) {
        double slope = slopes[is_in ? slope_in(band) : slope_out(band)];
        double start = sign * levels[band];
        double end = sign * levels[band + 1];

        double flow = end;
        double value = cost[band + 1] + payment + slope * (end - start);
        if ((slope - chance[band]) * (slope - chance[band + 1]) < 0) {
            flow = cell->excess - cell->sigma * quantile(slope);
            flow = sign * lesser(greater(sign * flow, levels[band]), levels[band + 1]);
            value = cell->sigma * density_at_quantile(slope) + payment + slope * (cell->excess - start);
        }
        if (value < *least) {
            *least = value;
            prices->net_flow = flow;
        }
        payment += slope * (end - start);
    }
}

/* A band's gradient is the units that the cell would take in it, less those that the market sent. */
static void step_cell(Prices *prices, const double *levels, const double *flows, double step) {
    double by_slope[SLOPES];
    for (int band = 0; band < BANDS; band++) {
        double width = levels[band + 1] - levels[band];
        double taken = lesser(greater(prices->net_flow - levels[band], 0), width);
        double given = lesser(greater(-prices->net_flow - levels[band], 0), width);
        by_slope[slope_in(band)] = taken - flows[slope_in(band)];
        by_slope[slope_out(band)] = -given - flows[slope_out(band)];
    }

    /* A drop raises all the slopes before it, at the expense of the other drops. */
    double by_drop[DROPS] = {0};
    double average = 0;
    for (int link = 1; link < DROPS; link++) {
        by_drop[link] = by_drop[link - 1] + by_slope[link - 1];
        average += by_drop[link] * prices->drop[link];
    }

    /* Adam's rule (Kingma and Ba, 2015), on the logarithms of the drops. */
    double total = 0;
    for (int link = 0; link < DROPS; link++) {
        float gradient = (float)(by_drop[link] - average);
        float mean = prices->mean[link] + (float)(1 - MOMENTUM) * (gradient - prices->mean[link]);
        float square = prices->square[link] +
                       (float)(1 - SIZE_MEMORY) * (gradient * gradient + 1e-20f - prices->square[link]);
        prices->mean[link] = fabsf(mean) > 1e-20f ? mean : 0; /* denormal numbers are slow */
        prices->square[link] = square;

        double change = step * mean / sqrtf(square);
        prices->drop[link] = greater(prices->drop[link] * (1 + change * (1 + change / 2)), MIN_DROP);
        total += prices->drop[link];
    }
    double scale = 1 / total;
    for (int link = 0; link < DROPS; link++) {
        prices->drop[link] *= scale;
    }
}

/* ---- All the cells ---- */

/* A floor's rent is charged on the stock that is there if nothing is done, and on all that is added to it.
   That is never more than the pallets held, and rent * (pallets - capacity) is never more than the overflow's
   cost. */
static double pallets_per_unit(const Network *net, int cell) {
    return net->floor_count && net->shelves[cell].stock > 0 ? net->shelves[cell].pallets_per_unit : 0;
}

/* Gives the site's part of the bound, and tells the market what its stock is worth. */
static double price_site(Pricer *pricer, int site) {
    Market *market = &pricer->market;
    const Network *net = market->net;
    const double *levels = levels_of(market, site);

    double bound = 0;
    for (int day = net->days - 1; day >= 0; day--) {
        int at = cell_at(net, site, day);
        const Cell *cell = &net->cells[at];
        Prices *prices = pricer->prices[at];

        double slopes[SLOPES] = {0};
        if (prices) {
            chain_of(prices, slopes);
            double least = prices->cost[0][0];
            prices->net_flow = 0;
            least_in_direction(cell, levels, prices, slopes, true, pricer->max_moved[at], &least);
            least_in_direction(cell, levels, prices, slopes, false, -pricer->min_moved[at], &least);
            bound += cell->rate * least;
        }

        double rent = 0;
        if (pallets_per_unit(net, at) > 0) {
            rent = pricer->rent[net->floor_of[site] * net->days + day] * pallets_per_unit(net, at);
            bound += rent * net->shelves[at].stock;
        }

        double *worth = at_day(market, market->worth, site, day);
        for (int link = 0; link < SLOPES; link++) {
            worth[link] = worth[SLOPES + link] + cell->rate * slopes[link] - rent;
        }
    }
    return bound;
}

static void step_site(Pricer *pricer, int site, double step) {
    Market *market = &pricer->market;
    const Network *net = market->net;

    double flows[SLOPES] = {0};
    double moved = 0;
    for (int day = 0; day < net->days; day++) {
        int at = cell_at(net, site, day);
        const double *today = at_day(market, market->flow, site, day);
        for (int link = 0; link < SLOPES; link++) {
            flows[link] += today[link];
            moved += today[link];
        }

        if (pricer->prices[at]) {
            step_cell(pricer->prices[at], levels_of(market, site), flows, step);
        }
        if (pallets_per_unit(net, at) > 0) {
            double pallets = (net->shelves[at].stock + moved) * pallets_per_unit(net, at);
            pricer->pallets[net->floor_of[site] * net->days + day] += pallets;
        }
    }
    memset(at_day(market, market->flow, site, 0), 0, (size_t)(net->days + 1) * SLOPES * sizeof(double));
}

static void step_rents(Pricer *pricer, double step) {
    const Network *net = pricer->market.net;
    for (int at = 0; at < net->floor_count * net->days; at++) {
        const Floor *floor = &net->floors[at / net->days];
        double overflow = (pricer->pallets[at] - floor->capacity) / (0.1 * floor->capacity + 1);
        double change = 0.3 * step * floor->rate * lesser(greater(overflow, -1), 1);
        pricer->rent[at] = lesser(greater(pricer->rent[at] + change, 0), floor->rate);
        pricer->pallets[at] = 0;
    }
}

static double bound_at_present_prices(Pricer *pricer) {
    const Network *net = pricer->market.net;
    double bound = 0;
    for (int site = 0; site < net->sites; site++) {
        bound += price_site(pricer, site);
    }
    for (int at = 0; at < net->floor_count * net->days; at++) {
        bound -= pricer->rent[at] * net->floors[at / net->days].capacity;
    }
    return bound - best_earnings(&pricer->market);
}

/* Takes so many steps, whose size falls geometrically. Gives the best bound met, less what the pins cost. */
EXPORT double pricer_run(Pricer *pricer, int32_t steps, double first_size, double last_size) {
    double best = -INFINITY;
    for (int taken = 0; taken < steps; taken++) {
        double size = first_size * pow(last_size / first_size, (double)taken / steps);
        pricer->market.hesitation = HESITATION * size;
        best = greater(best, bound_at_present_prices(pricer));

        for (int site = 0; site < pricer->market.net->sites; site++) {
            step_site(pricer, site, size);
        }
        step_rents(pricer, size);
        shift_fees(&pricer->market, size);
    }
    return best;
}

/* ---- Making and freeing ---- */

/* It starts with one slope for all flows: the chance of being short under a good plan. */
static void init_prices(Prices *prices, const Cell *cell, const double *levels, double moved) {
    for (int is_in = 0; is_in < 2; is_in++) {
        for (int level = 0; level <= BANDS; level++) {
            double excess = cell->excess + (is_in ? -levels[level] : levels[level]);
            double z = excess / cell->sigma;
            prices->chance[is_in][level] = normal_below(z);
            prices->cost[is_in][level] = cell->sigma * normal_density(z) + excess * normal_below(z);
        }
    }

    double chance = lesser(greater(normal_below((cell->excess - moved) / cell->sigma), 1e-3), 0.99);
    for (int link = 0; link < DROPS; link++) {
        prices->drop[link] = chance / SLOPES;
    }
    prices->drop[0] = 1 - chance;
}

EXPORT void pricer_free(Pricer *pricer) {
    market_free(&pricer->market);
    free(pricer->prices);
    free(pricer->block);
    free(pricer->rent);
    free(pricer->pallets);
    free(pricer);
}

/* NULL if memory runs out. The arrays after `levels` are by cell, and all but `moved` must outlive it. */
EXPORT Pricer *pricer_new(const Network *net, const double *levels, const double *min_moved,
                          const double *max_moved, const double *moved) {
    Pricer *pricer = calloc(1, sizeof(Pricer));
    if (!pricer) {
        return NULL;
    }
    int cells = net->sites * net->days;
    pricer->min_moved = min_moved;
    pricer->max_moved = max_moved;
    pricer->prices = zeros(cells, sizeof(Prices *));
    pricer->block = zeros(cells, sizeof(Prices));
    pricer->rent = zeros((size_t)net->floor_count * net->days, sizeof(double));
    pricer->pallets = zeros((size_t)net->floor_count * net->days, sizeof(double));

    bool has_memory = pricer->prices && pricer->block && pricer->rent && pricer->pallets;
    if (!has_memory || !market_init(&pricer->market, net, levels)) {
        pricer_free(pricer);
        return NULL;
    }

    Prices *next = pricer->block;
    for (int at = 0; at < cells; at++) {
        if (net->cells[at].rate > 0) {
            pricer->prices[at] = next++;
            init_prices(pricer->prices[at], &net->cells[at], levels_of(&pricer->market, at / net->days),
                        moved[at]);
        }
    }
    return pricer;
}

EXPORT int32_t pricer_bands(void) {
    return BANDS;
}
