/* The most that boxes and vehicles can earn at the cells' prices. Whatever is left out here (whole pallets,
   and what a site can spare that day) could only lower it, so the bound stays true. */
#include <math.h>
#include <stdlib.h>

#include "prices.h"
#include "../annealer/state.h"
#include "../zeros.h"

static const double MIN_FEE_SHARE = 1e-4;

/* One band of one part's load. */
typedef struct Lot {
    double density; /* earnings for each unit of the vehicle's space */
    double space;
    double units;
    int32_t departure;
    int32_t band;
} Lot;

static int route_count(const Network *net) {
    return net->container_count ? net->containers[net->container_count - 1].end_route : 0;
}

/* How much of a choice is made, from 0 to 1, if it earns so much more than the other. The bound always takes
   the better one whole. But the flows that steer the prices change smoothly, or the prices would only swing
   about. */
static double eagerness(double advantage, double hesitation) {
    if (hesitation <= 0) {
        return advantage > 0;
    }
    return lesser(greater(0.5 + advantage / (2 * hesitation), 0), 1);
}

/* ---- Boxes ---- */

static double units_in_band(const double *levels, int band, double units) {
    return greater(lesser(units, levels[band + 1]) - levels[band], 0);
}

/* What the cells pay for a container's units, or ask for them, from one day until another. */
static double payment(const Market *market, int site, int from_day, int until_day, double units, bool is_in) {
    const double *levels = levels_of(market, site);
    const double *from = at_day(market, market->worth, site, from_day);
    const double *until = at_day(market, market->worth, site, until_day);

    double money = 0;
    for (int band = 0; band < BANDS && units > levels[band]; band++) {
        int slope = is_in ? slope_in(band) : slope_out(band);
        money += (from[slope] - until[slope]) * units_in_band(levels, band, units);
    }
    return is_in ? money : -money;
}

static void add_flow(Market *market, int site, int from_day, int until_day, double units, bool is_in,
                     double share) {
    const double *levels = levels_of(market, site);
    double *from = at_day(market, market->flow, site, from_day);
    double *until = at_day(market, market->flow, site, until_day);

    for (int band = 0; band < BANDS && units > levels[band]; band++) {
        int slope = is_in ? slope_in(band) : slope_out(band);
        double change = (is_in ? share : -share) * units_in_band(levels, band, units);
        from[slope] += change;
        until[slope] -= change;
    }
}

/* A change of supply at one site, over some days. */
typedef struct {
    int site;
    int from_day;
    int until_day;
    bool is_in;
} Spell;

/* A new route to the same site changes supply only between the two arrivals. Gives the number of spells. */
static int spells_of(const Network *net, const Route *old, const Route *new, Spell *spells) {
    if (old->site == new->site) {
        bool is_sooner = new->usable < old->usable;
        const Route *first = is_sooner ? new : old;
        const Route *last = is_sooner ? old : new;
        spells[0] = (Spell){old->site, first->usable, last->usable, is_sooner};
        return 1;
    }
    spells[0] = (Spell){old->site, old->usable, net->days, false};
    spells[1] = (Spell){new->site, new->usable, net->days, true};
    return 2;
}

/* What a box earns on its route of that number. That share of its flows is added. */
static double box_earnings(Market *market, int first, int number, double share) {
    const Network *net = market->net;
    double money = 0;
    int container = first;
    do {
        const Container *box = &net->containers[container];
        int route = box->first_route + number;
        Spell spells[2];
        int count = spells_of(net, &net->routes[box->first_route], &net->routes[route], spells);
        for (const Spell *spell = spells; spell < spells + count; spell++) {
            money +=
                payment(market, spell->site, spell->from_day, spell->until_day, box->quantity, spell->is_in);
            if (share > 0) {
                add_flow(market, spell->site, spell->from_day, spell->until_day, box->quantity, spell->is_in,
                         share);
            }
        }
        money -= net->routes[route].cost + net->fee * market->fee_share[route];
        market->taken[route] = share;
        container = box->next_in_box;
    } while (container != first);
    return money;
}

static double best_of_box(Market *market, int first) {
    const Container *box = &market->net->containers[first];
    int count = box->end_route - box->first_route;
    double *earnings = market->earnings + box->first_route;

    double best = 0;
    earnings[0] = 0;
    for (int number = 1; number < count; number++) {
        earnings[number] = box_earnings(market, first, number, 0);
        best = greater(best, earnings[number]);
    }

    double hesitation = market->hesitation * market->box_scale + 1e-9;
    double total = 0;
    for (int number = 0; number < count; number++) {
        earnings[number] = greater(earnings[number] - best + hesitation, 0);
        total += earnings[number];
    }
    for (int number = 1; number < count; number++) {
        if (earnings[number] > 0) {
            box_earnings(market, first, number, earnings[number] / total);
        }
    }
    return best;
}

static void normalise_fees(Market *market) {
    const Network *net = market->net;
    for (int fee = 0; fee < net->fee_count; fee++) {
        market->fee_total[fee] = 0;
    }
    for (int route = 0; route < route_count(net); route++) {
        if (market->fee_share[route] > 0) {
            market->fee_total[net->routes[route].fee] += market->fee_share[route];
        }
    }
    for (int route = 0; route < route_count(net); route++) {
        if (market->fee_share[route] > 0) {
            market->fee_share[route] /= market->fee_total[net->routes[route].fee];
        }
    }
}

void shift_fees(Market *market, double step) {
    for (int route = 0; route < route_count(market->net); route++) {
        if (market->fee_share[route] > 0) {
            market->fee_share[route] =
                greater(market->fee_share[route] * (1 + step * market->taken[route]), MIN_FEE_SHARE);
        }
    }
    normalise_fees(market);
}

/* A fee that a pinned container pays is free to the others. */
static void share_fees_evenly(Market *market) {
    const Network *net = market->net;
    double *is_paid = market->fee_total;
    for (int container = 0; container < net->container_count; container++) {
        int fee = net->routes[net->containers[container].first_route].fee;
        if (fee > NONE) {
            is_paid[fee] = 1;
        }
    }
    for (int route = 0; route < route_count(net); route++) {
        int fee = net->routes[route].fee;
        market->fee_share[route] = fee > NONE && !is_paid[fee];
    }
    normalise_fees(market);
}

/* Two fees, and a little of what a route costs besides. */
static double usual_box_cost(const Network *net) {
    double total = 0;
    for (int route = 0; route < route_count(net); route++) {
        total += net->routes[route].cost;
    }
    return 2 * net->fee + 0.05 * total / (route_count(net) + 1);
}

/* ---- Vehicles ---- */

static bool hires_own_trucks(const Lane *lane) {
    return lane->pool == NONE && lane->step < lane->size;
}

/* Lists the bands of a departure that would earn anything. They earn less and less, band by band. */
static int add_lots(const Market *market, int departure, Lot *lots) {
    const Lane *lane = lane_of(market->net, departure);
    int day = day_of(market->net, departure);
    const double *paid = at_day(market, market->worth, lane->to, day + lane->lead + 1);
    const double *asked = at_day(market, market->worth, lane->origin, day + 1);
    const double *levels = levels_of(market, lane->to);
    double fare = hires_own_trucks(lane) ? 0 : lane->cost / lane->size;

    int band = 0;
    for (; band < BANDS && levels[band] < lane->max_units; band++) {
        double per_unit = paid[slope_in(band)] - asked[slope_out(band)] - fare;
        if (per_unit <= 0) {
            break;
        }
        double space_per_unit = (lane->pool == NONE ? 1 : lane->space) / lane->size;
        double units = units_in_band(levels, band, lane->max_units);
        lots[band] = (Lot){per_unit / space_per_unit, units * space_per_unit, units, departure, band};
    }
    return band;
}

static void swap(Lot *one, Lot *other) {
    Lot kept = *one;
    *one = *other;
    *other = kept;
}

/* Moves the densest lots to the front, by quickselect. Gives the index of the one that the space cuts
   through, or `count` if all fit. */
static int densest_first(Lot *lots, int count, double space) {
    int first = 0;
    int end = count;
    while (first < end) {
        swap(&lots[(first + end) / 2], &lots[end - 1]);
        double pivot = lots[end - 1].density;
        int split = first;
        double denser = 0; /* their space */
        for (int next = first; next < end - 1; next++) {
            if (lots[next].density > pivot) {
                denser += lots[next].space;
                swap(&lots[next], &lots[split++]);
            }
        }
        swap(&lots[split], &lots[end - 1]);

        if (denser > space) {
            end = split;
        } else if (denser + lots[split].space > space) {
            return split;
        } else {
            space -= denser + lots[split].space;
            first = split + 1;
        }
    }
    return first;
}

/* What the best lots earn in so much space. It leaves them first. */
static double fill(Market *market, int count, double space) {
    int cut = densest_first(market->lots, count, space);
    double money = 0;
    for (int next = 0; next <= cut && next < count; next++) {
        double taken = lesser(market->lots[next].space, greater(space, 0));
        money += taken * market->lots[next].density;
        space -= taken;
    }
    return money;
}

/* Adds that share of the flows of the lots that `fill` has just chosen. */
static void send(Market *market, int count, double space, double share) {
    for (const Lot *lot = market->lots; lot < market->lots + count && space > 0; lot++) {
        const Lane *lane = lane_of(market->net, lot->departure);
        int day = day_of(market->net, lot->departure);
        double units = share * lot->units * lesser(space / lot->space, 1);
        at_day(market, market->flow, lane->to, day + lane->lead + 1)[slope_in(lot->band)] += units;
        at_day(market, market->flow, lane->origin, day + 1)[slope_out(lot->band)] -= units;
        space -= lot->space;
    }
}

static double best_in_space(Market *market, int count, double space) {
    double money = fill(market, count, space);
    send(market, count, space, 1);
    return money;
}

/* The most that the lots can earn in the free space, and on any number of trucks at that cost. */
static double best_with_trucks(Market *market, int count, double free_space, double truck_cost) {
    double everything = 0;
    double worth_hiring = 0; /* the space of the lots that would pay for a truck full of their like */
    for (const Lot *lot = market->lots; lot < market->lots + count; lot++) {
        everything += lot->density * lot->space;
        worth_hiring += lot->density > truck_cost ? lot->space : 0;
    }
    double hesitation = market->hesitation * truck_cost;
    if (count == 0 || (free_space <= 0 && everything <= truck_cost - hesitation)) {
        return 0;
    }

    /* Earnings are concave in the space. So the best number of trucks is on one side or the other of that. */
    double trucks = floor(greater(worth_hiring - free_space, 0));
    double space = free_space + trucks;
    double with_another = fill(market, count, space + 1) - truck_cost;
    double without = space > 0 ? fill(market, count, space) : 0;

    double share = eagerness(with_another - without, hesitation);
    if (space > 0 && share < 1) {
        send(market, count, space, 1 - share);
    }
    if (share > 0) {
        if (space > 0) {
            fill(market, count, space + 1);
        }
        send(market, count, space + 1, share);
    }
    return greater(with_another, without) - trucks * truck_cost;
}

static double best_of_pool(Market *market, int pool, int day) {
    const Network *net = market->net;
    const Groups *lanes = &net->lanes_in_pool;
    int count = 0;
    for (int place = lanes->start[pool]; place < lanes->start[pool + 1]; place++) {
        int departure = departure_at(net, lanes->items[place], day);
        if (net->runs[departure]) {
            count += add_lots(market, departure, market->lots + count);
        }
    }

    int sailing = pool * net->days + day;
    double booked = net->booked[sailing];
    if (pool < net->first_fleet) {
        return best_in_space(market, count, net->capacities[sailing] - booked);
    }
    return best_with_trucks(market, count, ceil(booked - SPACE_ROUNDING) - booked, net->truck_costs[pool]);
}

static double best_of_own_lane(Market *market, int departure) {
    const Lane *lane = lane_of(market->net, departure);
    int count = add_lots(market, departure, market->lots);
    if (hires_own_trucks(lane)) {
        return best_with_trucks(market, count, 0, lane->cost);
    }
    return best_in_space(market, count, INFINITY);
}

double best_earnings(Market *market) {
    const Network *net = market->net;
    double money = 0;
    for (int container = 0; container < net->container_count; container++) {
        bool ends_its_ring = net->containers[container].next_in_box <= container;
        if (ends_its_ring) {
            money += best_of_box(market, container);
        }
    }
    for (int sailing = 0; sailing < net->pool_count * net->days; sailing++) {
        money += best_of_pool(market, sailing / net->days, sailing % net->days);
    }
    for (int lane = 0; lane < net->lane_count; lane++) {
        for (int day = 0; net->lanes[lane].pool == NONE && day < net->days; day++) {
            int departure = departure_at(net, lane, day);
            money += net->runs[departure] ? best_of_own_lane(market, departure) : 0;
        }
    }
    return money;
}

/* ---- Making and freeing ---- */

bool market_init(Market *market, const Network *net, const double *levels) {
    size_t by_day = (size_t)net->sites * (net->days + 1) * SLOPES;
    *market = (Market){
        .net = net,
        .levels = levels,
        .worth = zeros(by_day, sizeof(double)),
        .flow = zeros(by_day, sizeof(double)),
        .fee_share = zeros(route_count(net), sizeof(double)),
        .fee_total = zeros(net->fee_count, sizeof(double)),
        .taken = zeros(route_count(net), sizeof(double)),
        .earnings = zeros(route_count(net), sizeof(double)),
        .lots = zeros((size_t)net->lane_count * BANDS, sizeof(Lot)),
    };
    if (!(market->worth && market->flow && market->fee_share && market->fee_total && market->taken &&
          market->earnings && market->lots)) {
        return false;
    }
    share_fees_evenly(market);
    market->box_scale = usual_box_cost(net);
    return true;
}

void market_free(Market *market) {
    free(market->worth);
    free(market->flow);
    free(market->fee_share);
    free(market->fee_total);
    free(market->taken);
    free(market->earnings);
    free(market->lots);
}
