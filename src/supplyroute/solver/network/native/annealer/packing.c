#include "packing.h"

enum {
    MAX_CANDIDATES = 160, /* parts looked at for one sailing; of more, a random run is taken */
    MAX_PALLETS = 200,    /* added in one packing */
    SIZING_HALVINGS = 3,  /* for a pallet that is worth filling only in part */
    TUNING_HALVINGS = 6,
};

/* The next pallet that a part could add to a sailing. */
typedef struct {
    int departure;
    double units;
    double gain; /* money for each unit of the pool's space; 0 if there is nothing to gain */
} Offer;

/* What one more unit on a departure is worth, once `extra` have been added. */
static double worth(const State *state, int departure, double extra) {
    const Lane *lane = lane_of(state->net, departure);
    int day = day_of(state->net, departure);
    double gained = marginal_value(state, lane->to, day + lane->lead + 1, extra);
    if (gained <= 0 && !has_floors(state)) {
        return 0;
    }
    return gained - marginal_value(state, lane->origin, day + 1, -extra);
}

/* The worth of a unit falls as a load grows. So the gain is the area under it, up to where it turns negative.
 */
static Offer next_pallet(const State *state, int departure) {
    const Lane *lane = lane_of(state->net, departure);
    Offer none = {departure, 0, 0};
    double first_worth = worth(state, departure, 0);
    if (first_worth * lane->size <= lane->cost) {
        return none;
    }

    double load = state->load[departure];
    double units = (vehicles(lane, load) + 1) * lane->size - load;
    units = lesser(units, lane->max_units - load);
    units =
        round_down(lesser(units, stock_room(state, lane->origin, day_of(state->net, departure))), lane->step);
    if (units <= 0) {
        return none;
    }

    double last_worth = worth(state, departure, units);
    if (last_worth < 0 && lane->step < lane->size) {
        double enough = 0;
        for (int halving = 0; halving < SIZING_HALVINGS; halving++) {
            double middle = (enough + units) / 2;
            *(worth(state, departure, middle) > 0 ? &enough : &units) = middle;
        }
        units = greater(round_down((enough + units) / 2, 1), 1);
        last_worth = 0;
    }

    double simpson = (first_worth + 4 * worth(state, departure, units / 2) + last_worth) / 6;
    return (Offer){departure, units, greater(simpson * units - lane->cost, 0) / lane->space};
}

int unload(State *state, Random *random, int sailing) {
    const Network *net = state->net;
    const Groups *lanes = &net->lanes_in_pool;
    int pool = sailing / net->days;
    int emptied = NONE;
    int count = 0;

    for (int place = lanes->start[pool]; place < lanes->start[pool + 1]; place++) {
        int departure = departure_at(net, lanes->items[place], sailing % net->days);
        if (state->load[departure] > 0) {
            set_load(state, departure, 0);
            count++;
            if (random_below(random, count) == 0) {
                emptied = departure;
            }
        }
    }
    return emptied;
}

static int first_offers(const State *state, Random *random, int sailing, Offer *offers) {
    const Network *net = state->net;
    int pool = sailing / net->days;
    const int32_t *lanes = net->lanes_in_pool.items + net->lanes_in_pool.start[pool];
    int lane_count = group_size(&net->lanes_in_pool, pool);

    int first = random_below(random, lane_count);
    int count = 0;
    for (int seen = 0; seen < lane_count && count < MAX_CANDIDATES; seen++) {
        int departure = departure_at(net, lanes[(first + seen) % lane_count], sailing % net->days);
        if (net->runs[departure]) {
            offers[count] = next_pallet(state, departure);
            count += offers[count].gain > 0;
        }
    }
    return count;
}

void pack(State *state, Random *random, int sailing, int more_trucks) {
    Offer offers[MAX_CANDIDATES];
    int count = first_offers(state, random, sailing, offers);
    double room = free_space(state, sailing) + more_trucks;

    for (int pallets = 0; pallets < MAX_PALLETS && count > 0 && !state->is_void; pallets++) {
        Offer *best = offers;
        for (Offer *offer = offers + 1; offer < offers + count; offer++) {
            if (offer->gain > best->gain) {
                best = offer;
            }
        }

        const Lane *lane = lane_of(state->net, best->departure);
        double load = state->load[best->departure];
        double space = lane->space * (vehicles(lane, load + best->units) - vehicles(lane, load));
        bool fits = space <= room + SPACE_ROUNDING;
        if (fits) {
            set_load(state, best->departure, load + best->units);
            room -= space;
        }

        /* A part pallet is the last that its part wants. */
        bool may_want_more = fits && vehicles(lane, load + best->units) * lane->size == load + best->units;
        if (may_want_more) {
            *best = next_pallet(state, best->departure);
        }
        if (!may_want_more || best->gain <= 0) {
            *best = offers[--count];
        }
    }
}

static void repack_lanes(State *state, const Groups *lanes, int site) {
    const Network *net = state->net;
    for (int place = lanes->start[site]; place < lanes->start[site + 1]; place++) {
        int lane = lanes->items[place];
        int pool = net->lanes[lane].pool;
        if (pool == NONE) {
            continue;
        }

        /* From the back, since a sailing that is emptied leaves the roster. */
        for (int at = state->in_use.count[pool] - 1; at >= 0; at--) {
            int departure = departure_at(net, lane, roster(&state->in_use, pool)[at] % net->days);
            bool is_loaded = state->load[departure] > 0;
            bool could_join = net->runs[departure] && unhired_room(state, departure) > 0;
            if (is_loaded || (could_join && worth(state, departure, 0) > 0)) {
                tune_load(state, departure, TUNING_HALVINGS);
            }
        }
    }
}

void repack_site(State *state, int site) {
    repack_lanes(state, &state->net->lanes_from, site);
    repack_lanes(state, &state->net->lanes_into, site);
}
