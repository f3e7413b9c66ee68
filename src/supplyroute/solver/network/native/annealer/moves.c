/* A change gives stock to one site and takes it from another. A move is a chain of them: the next change
   refills the site that lost, or relieves the site that gained. That finds pairs which only pay together,
   such as a truck now and a diverted container to replace its load.

   A function that makes a change gives false if it found none to make, and takes NONE to mean that there
   was nothing to pick from. The percentages decide only how fast good plans are found. Changing one, or the
   order of the draws, changes the plan that a seed gives. */
#include "moves.h"

#include <stdlib.h>

#include "packing.h"

enum {
    MAX_LINKS = 4, /* changes in a move */
    MAX_TRIES = 4, /* at finding each */
    MAX_BUMPS = 2, /* vehicles taken out of a full pool to make room for another */
};

/* Where parts share things. All but the first two are percentages. */
enum {
    MAX_SITES_REPACKED = 60,
    MAX_DAYS_EARLY = 10, /* that a new truck arrives before the shortage that prompts it */
    VEHICLE_MOVES = 5,   /* of all moves */
    HIRES = 20,          /* of those; the others repack */
    PAIRS_REPACKED = 30, /* of repackings */
    REPACKED_AFTER_VEHICLE = 30,
    REPACKED_AFTER_CHAIN = 25,
};

/* A site, and the day from which its supply is of interest. */
typedef struct {
    int site;
    int day;
} Spot;

typedef struct {
    State *state;
    const Network *net;
    Random *random;

    /* Of the last change. */
    Spot gained;
    Spot lost;
    double units;

    int to_tune; /* the last departure that grew */
} Move;

/* ---- Where stock goes ---- */

static Spot source(const Network *net, int departure) {
    return (Spot){lane_of(net, departure)->origin, day_of(net, departure) + 1};
}

static Spot destination(const Network *net, int departure) {
    const Lane *lane = lane_of(net, departure);
    return (Spot){lane->to, day_of(net, departure) + lane->lead + 1};
}

static Spot landing(const Network *net, int route) {
    return (Spot){net->routes[route].site, net->routes[route].usable};
}

/* ---- Picking at random ---- */

static bool chance(Move *move, int percent) {
    return random_chance(move->random, percent);
}

static int below(Move *move, int count) {
    return random_below(move->random, count);
}

static int any_of_group(Move *move, const Groups *groups, int group) {
    int count = group_size(groups, group);
    return count ? groups->items[groups->start[group] + below(move, count)] : NONE;
}

static int any_on_roster(Move *move, const Rosters *rosters, int site) {
    int count = rosters->count[site];
    return count ? roster(rosters, site)[below(move, count)] : NONE;
}

/* The nearer in time of two departures drawn from a site's roster. */
static int departure_near(Move *move, const Rosters *rosters, Spot spot) {
    int first = any_on_roster(move, rosters, spot.site);
    int second = any_on_roster(move, rosters, spot.site);
    if (first == NONE) {
        return NONE;
    }
    int first_day = day_of(move->net, first);
    int second_day = day_of(move->net, second);
    return abs(first_day - spot.day) <= abs(second_day - spot.day) ? first : second;
}

/* The nearer in time of two containers bound for a site. */
static int container_near(Move *move, Spot spot) {
    const State *state = move->state;
    int first = any_on_roster(move, &state->landing, spot.site);
    int second = any_on_roster(move, &state->landing, spot.site);
    if (first == NONE) {
        return NONE;
    }
    int first_day = landing(move->net, state->route[first]).day;
    int second_day = landing(move->net, state->route[second]).day;
    return abs(first_day - spot.day) <= abs(second_day - spot.day) ? first : second;
}

/* Up to seven, and half the time none. */
static int few_days(Move *move) {
    double draw = random_fraction(move->random);
    return (int)(draw * draw * draw * 8);
}

static Spot any_spot(Move *move, const Focus *focus) {
    int place = below(move, focus->site_count);
    int day = focus->first_day + below(move, focus->day_count);
    return (Spot){focus->sites ? focus->sites[place] : place, day};
}

/* ---- Changing loads ---- */

/* The lane's last departure on or before a day, or else its first after it. */
static int departure_by(const Network *net, int lane, int day) {
    if (day < 0) {
        day = 0;
    }
    if (day >= net->days) {
        day = net->days - 1;
    }

    const uint8_t *runs = net->runs + departure_at(net, lane, 0);
    for (int earlier = day; earlier >= 0; earlier--) {
        if (runs[earlier]) {
            return departure_at(net, lane, earlier);
        }
    }
    for (int later = day + 1; later < net->days; later++) {
        if (runs[later]) {
            return departure_at(net, lane, later);
        }
    }
    return NONE;
}

static double units_on_last_vehicle(const Lane *lane, double load) {
    return load - (vehicles(lane, load) - 1) * lane->size;
}

/* Takes a vehicle off another departure in the same pool and day. Gives that departure, or NONE. */
static int bump(Move *move, int departure) {
    const Network *net = move->net;
    int pool = lane_of(net, departure)->pool;
    int day = day_of(net, departure);
    const int32_t *lanes = net->lanes_in_pool.items + net->lanes_in_pool.start[pool];
    int count = group_size(&net->lanes_in_pool, pool);

    int place = below(move, count);
    for (int seen = 0; seen < count; seen++) {
        int other = departure_at(net, lanes[place], day);
        double load = move->state->load[other];
        if (other != departure && load != 0) {
            const Lane *lane = lane_of(net, other);
            set_load(move->state, other, (vehicles(lane, load) - 1) * lane->size);
            return other;
        }
        place = place + 1 < count ? place + 1 : 0;
    }
    return NONE;
}

/* Adds units to a departure, or takes them off if negative, as far as the lane and the stock allow. */
static bool add_load(Move *move, int departure, double units) {
    const Network *net = move->net;
    State *state = move->state;
    const Lane *lane = lane_of(net, departure);
    Spot from = source(net, departure);
    Spot to = destination(net, departure);
    double old = state->load[departure];

    int bumped = NONE;
    if (units > 0) {
        /* Only that day's stock is looked at. Later loads that this starves are trimmed by settle. */
        double in_stock = greater(left_over(state, cell_at(net, from.site, from.day - 1)), 0);
        units = lesser(units, in_stock);
        units = lesser(units, quota_room(state, departure));
        /* On trucks that are hired already, it is mostly better to make room than to hire another. */
        bool is_hired = is_in_fleet(net, lane) && state->space_taken[sailing_of(net, departure)] > 0;
        double (*room)(const State *, int) = is_hired && chance(move, 90) ? unhired_room : pool_room;
        for (int bumps = 0; bumps < MAX_BUMPS; bumps++) {
            bool lacks_only_space = units >= lane->step && room(state, departure) == 0;
            if (!lacks_only_space) {
                break;
            }
            bumped = bump(move, departure);
        }
        units = lesser(units, room(state, departure));
    }

    double load = round_down(lesser(greater(old + units, 0), lane->max_units), lane->step);
    if (load == old) {
        return false;
    }
    set_load(state, departure, load);

    if (load > old) {
        move->gained = to;
        move->lost = from;
        move->units = load - old;
        move->to_tune = departure;
    } else {
        move->gained = from;
        move->lost = to;
        move->units = old - load;
    }
    if (bumped != NONE) { /* the site that lost its place is the one to refill */
        move->lost = destination(net, bumped);
        move->units = lane_of(net, bumped)->size;
    }
    return true;
}

/* As many as the last change moved, or a full lot, or part of one. */
static double some_units(Move *move, const Lane *lane) {
    if (move->units > 0 && chance(move, 40)) {
        return greater(move->units, lane->step);
    }
    if (chance(move, 50)) {
        return lane->lot;
    }
    return lane->step + random_fraction(move->random) * (lane->lot - lane->step);
}

static bool grow(Move *move, int departure) {
    if (departure == NONE) {
        return false;
    }
    const Lane *lane = lane_of(move->net, departure);
    double load = move->state->load[departure];
    double room_left = vehicles(lane, load) * lane->size - load;

    double units = some_units(move, lane);
    if (room_left > 0 && !is_in_fleet(move->net, lane) &&
        chance(move, 80)) { /* without hiring another truck */
        units = lesser(units, room_left);
    }
    return add_load(move, departure, units);
}

static bool shrink(Move *move, int departure) {
    if (departure == NONE) {
        return false;
    }
    double load = move->state->load[departure];
    double last_vehicle = units_on_last_vehicle(lane_of(move->net, departure), load);

    double units;
    int draw = below(move, 100);
    if (draw < 35) {
        units = load;
    } else if (draw < 65) {
        units = last_vehicle;
    } else if (draw < 80 && move->units > 0) {
        units = move->units;
    } else {
        units = last_vehicle * random_fraction(move->random);
    }
    return add_load(move, departure, -units);
}

/* One that shares an end with this lane, or else the lane itself. */
static int related_lane(Move *move, int lane) {
    const Network *net = move->net;
    const Lane *own = &net->lanes[lane];

    int draw = below(move, 100);
    if (draw < 35) {
        return any_of_group(move, &net->lanes_into, own->to);
    }
    if (draw < 55) {
        return any_of_group(move, &net->lanes_from, own->origin);
    }
    if (draw < 70) { /* the modes of a leg are adjacent */
        int next = chance(move, 50) ? lane + 1 : lane - 1;
        if (next >= 0 && next < net->lane_count && net->lanes[next].origin == own->origin) {
            return next;
        }
    }
    return lane;
}

/* One on a related lane that leaves, or arrives, at about the same time. */
static int related_departure(Move *move, int departure) {
    const Network *net = move->net;
    int old_lane = departure / net->days;
    int lane = related_lane(move, old_lane);

    int day = day_of(net, departure);
    if (chance(move, 50)) {
        day += net->lanes[old_lane].lead - net->lanes[lane].lead;
    }
    int shift = few_days(move);
    if (lane == old_lane) {
        shift++;
    }
    return departure_by(net, lane, chance(move, 50) ? day - shift : day + shift);
}

/* Puts a load, or its last vehicle, on another departure. */
static bool rebook(Move *move, int departure) {
    if (departure == NONE) {
        return false;
    }
    int other = related_departure(move, departure);
    if (other == NONE || other == departure) {
        return false;
    }

    double load = move->state->load[departure];
    double units = chance(move, 60) ? load : units_on_last_vehicle(lane_of(move->net, departure), load);
    add_load(move, departure, -units);
    Spot old_destination = move->lost;
    Spot old_source = move->gained;
    if (!add_load(move, other, units)) {
        return false;
    }

    /* The chain goes on from the end that has changed. */
    if (move->gained.site != old_destination.site) {
        move->lost = old_destination;
    } else if (move->lost.site != old_source.site) {
        move->gained = old_source;
    }
    return true;
}

/* ---- Changing routes ---- */

/* A container's route to the same site by the same mode as `way`, which is another's of its bill. */
static int same_way(const Network *net, int container, const Route *way) {
    const Container *box = &net->containers[container];
    for (int route = box->first_route; route < box->end_route; route++) {
        if (net->routes[route].fee == way->fee) {
            return route;
        }
    }
    return NONE;
}

/* Sends some or all of the bill's containers that go the old way along the new one. */
static void bring_mates(Move *move, const Container *box, const Route *old, const Route *new) {
    const Network *net = move->net;
    int on_bill = box->end_of_bill - box->first_on_bill;
    int wanted = chance(move, 40) ? on_bill : 1 + below(move, on_bill - 1);
    int offset = below(move, on_bill);

    for (int seen = 0; seen < on_bill && wanted > 0; seen++) {
        int mate = box->first_on_bill + (offset + seen) % on_bill;
        if (net->routes[move->state->route[mate]].fee != old->fee) {
            continue;
        }
        int route = same_way(net, mate, new);
        if (route != NONE) {
            set_route(move->state, route);
            move->units += net->containers[mate].quantity;
            wanted--;
        }
    }
}

/* Reroutes a container, often with others of its bill: they share the fee. */
static bool reroute(Move *move, int route) {
    const Network *net = move->net;
    const Route *new = &net->routes[route];
    const Container *box = &net->containers[new->container];
    int old_route = move->state->route[new->container];
    if (old_route == route) {
        return false;
    }

    move->gained = landing(net, route);
    move->lost = landing(net, old_route);
    move->units = box->quantity;
    set_route(move->state, route);

    bool goes_alone = box->end_of_bill - box->first_on_bill == 1 || chance(move, 45);
    if (!goes_alone) {
        bring_mates(move, box, &net->routes[old_route], new);
    }
    return true;
}

/* Sends a container back to its first route, or after a mate whose fee is paid, or anywhere. */
static bool reroute_away(Move *move, int container) {
    if (container == NONE) {
        return false;
    }
    const Network *net = move->net;
    const Container *box = &net->containers[container];
    int present = move->state->route[container];

    if (present != box->first_route && chance(move, 35)) {
        return reroute(move, box->first_route);
    }
    if (chance(move, 25)) {
        int mate = box->first_on_bill + below(move, box->end_of_bill - box->first_on_bill);
        int route = same_way(net, container, &net->routes[move->state->route[mate]]);
        if (route != NONE && route != present) {
            return reroute(move, route);
        }
    }
    return reroute(move, box->first_route + below(move, box->end_route - box->first_route));
}

/* Takes a route that lands at a site about a day, more likely before it than after. */
static bool reroute_to(Move *move, Spot spot) {
    const Network *net = move->net;
    const Groups *into = &net->routes_into;

    /* The site's routes are first .. end - 1, in order of day. Those from `split` on land too late. */
    int first = into->start[cell_at(net, spot.site, 0)];
    int end = into->start[cell_at(net, spot.site, net->days)];
    if (first == end) {
        return false;
    }
    int next_day = spot.day < net->days ? spot.day + 1 : net->days;
    int split = into->start[cell_at(net, spot.site, next_day)];

    double draw = random_fraction(move->random);
    double distance = draw * draw; /* mostly small */
    bool is_in_time = split == end || (split > first && chance(move, 65));
    if (is_in_time) {
        return reroute(move, into->items[split - 1 - (int)(distance * (split - first))]);
    }
    return reroute(move, into->items[split + (int)(distance * (end - split))]);
}

/* ---- Chaining changes ---- */

/* On a fleet, mostly a day on which trucks go anyway: one part seldom pays for a truck by itself. */
static int likely_departure(Move *move, int lane, int day) {
    const Network *net = move->net;
    if (is_in_fleet(net, &net->lanes[lane]) && chance(move, 90)) {
        int sailing = any_on_roster(move, &move->state->in_use, net->lanes[lane].pool);
        int departure = sailing == NONE ? NONE : departure_at(net, lane, sailing % net->days);
        return departure != NONE && net->runs[departure] ? departure : NONE;
    }
    return departure_by(net, lane, day);
}

/* Loads any lane into a site, so as to arrive about a day. */
static bool send_to(Move *move, Spot spot) {
    const Network *net = move->net;
    int lane = any_of_group(move, &net->lanes_into, spot.site);
    int usable = chance(move, 70) ? spot.day - few_days(move) : spot.day + few_days(move);
    if (lane == NONE) {
        return false;
    }
    return grow(move, likely_departure(move, lane, usable - net->lanes[lane].lead - 1));
}

/* Loads any lane out of a site, on a day or soon after. */
static bool send_from(Move *move, Spot spot) {
    int lane = any_of_group(move, &move->net->lanes_from, spot.site);
    if (lane == NONE) {
        return false;
    }
    return grow(move, likely_departure(move, lane, spot.day + few_days(move)));
}

/* Gives a site more stock about a day. */
static bool refill(Move *move, Spot spot) {
    const Rosters *inbound = &move->state->inbound;
    const Rosters *outbound = &move->state->outbound;

    int draw = below(move, 100);
    if (draw < 40) {
        return reroute_to(move, spot);
    }
    if (draw < 70) {
        return send_to(move, spot);
    }
    if (draw < 80) {
        return grow(move, departure_near(move, inbound, spot));
    }
    if (draw < 92) {
        return shrink(move, departure_near(move, outbound, spot));
    }
    return rebook(move, departure_near(move, outbound, spot));
}

/* Leaves a site less stock about a day. */
static bool relieve(Move *move, Spot spot) {
    const Rosters *inbound = &move->state->inbound;
    const Rosters *outbound = &move->state->outbound;

    int draw = below(move, 100);
    if (draw < 40) {
        return reroute_away(move, container_near(move, spot));
    }
    if (draw < 65) {
        return shrink(move, departure_near(move, inbound, spot));
    }
    if (draw < 80) {
        return rebook(move, departure_near(move, inbound, spot));
    }
    if (draw < 88) {
        return grow(move, departure_near(move, outbound, spot));
    }
    return send_from(move, spot);
}

static double shortage_cost(const Move *move, Spot spot) {
    return move->state->kept_cell_cost[cell_at(move->net, spot.site, spot.day)];
}

/* The dearest shortage of this spot and a few drawn at random. */
static Spot dear_spot(Move *move, const Focus *focus, Spot spot) {
    for (int draws = below(move, 8); draws > 0; draws--) {
        Spot other = any_spot(move, focus);
        if (shortage_cost(move, other) > shortage_cost(move, spot)) {
            spot = other;
        }
    }
    return spot;
}

static bool first_change(Move *move, const Focus *focus) {
    Spot spot = any_spot(move, focus);
    return chance(move, 50) ? relieve(move, spot) : refill(move, dear_spot(move, focus, spot));
}

static bool next_change(Move *move) {
    return chance(move, 50) ? refill(move, move->lost) : relieve(move, move->gained);
}

/* ---- Changing what parts share ---- */

/* A loaded departure on a shared vehicle, near the focus if there is one. */
static int any_shared_load(Move *move, const Focus *focus) {
    for (int tries = 0; tries < 4 * MAX_TRIES; tries++) {
        int departure = departure_near(move, &move->state->inbound, any_spot(move, focus));
        if (departure != NONE && lane_of(move->net, departure)->pool != NONE) {
            return departure;
        }
    }
    return NONE;
}

/* Packs a departure's vehicle, with a new truck if the others have next to no room. */
static void pack_departure(Move *move, int departure) {
    if (departure == NONE || lane_of(move->net, departure)->pool == NONE) {
        return;
    }
    int sailing = sailing_of(move->net, departure);
    bool is_fleet = is_in_fleet(move->net, lane_of(move->net, departure));
    pack(move->state, move->random, sailing, is_fleet && free_space(move->state, sailing) < 0.2);
}

/* Packs a vehicle to arrive about when a site is short. */
static void hire(Move *move, const Focus *focus) {
    const Network *net = move->net;
    Spot spot = dear_spot(move, focus, any_spot(move, focus));
    int lane = any_of_group(move, &net->lanes_into, spot.site);
    if (lane != NONE) {
        int day = spot.day - below(move, MAX_DAYS_EARLY) - net->lanes[lane].lead - 1;
        pack_departure(move, departure_by(net, lane, day));
    }
}

/* Empties one or two vehicles, and then packs them again, or others like them, or neither. */
static void repack(Move *move, const Focus *focus) {
    const Network *net = move->net;
    State *state = move->state;
    int departures[2] = {any_shared_load(move, focus), NONE};
    int trucks[2] = {0, 0};
    if (chance(move, PAIRS_REPACKED)) {
        departures[1] = any_shared_load(move, focus);
    }

    for (int each = 0; each < 2; each++) {
        if (departures[each] != NONE) {
            int sailing = sailing_of(net, departures[each]);
            double taken = state->space_taken[sailing] + free_space(state, sailing);
            unload(state, move->random, sailing);
            trucks[each] = (int)(taken - state->space_taken[sailing] - free_space(state, sailing) + 0.5);
        }
    }
    if (!settle(state)) {
        return;
    }

    for (int each = 1; each >= 0; each--) {
        if (departures[each] == NONE) {
            continue;
        }
        int draw = below(move, 100);
        bool gives_one_up = draw < 65;
        int kept = trucks[each] - gives_one_up;
        if (!gives_one_up || kept > 0) {
            pack(state, move->random, sailing_of(net, departures[each]), kept);
        }
        if (draw < 45) {
            pack_departure(move, related_departure(move, departures[each]));
        }
    }
}

/* A part whose supply has changed wants other loads on the vehicles that go anyway. */
static void repack_touched_sites(State *state) {
    int count = state->touched_count;
    if (count > MAX_SITES_REPACKED || !settle(state)) {
        return;
    }
    for (int next = 0; next < count; next++) {
        repack_site(state, state->touched[next]);
    }
}

static void change_vehicles(Move *move, const Focus *focus) {
    if (chance(move, HIRES)) {
        hire(move, focus);
    } else {
        repack(move, focus);
    }
    if (chance(move, REPACKED_AFTER_VEHICLE)) {
        repack_touched_sites(move->state);
    }
}

int propose(State *state, Random *random, const Focus *focus) {
    Move move = {.state = state, .net = state->net, .random = random, .to_tune = NONE};

    if (state->net->is_shared && chance(&move, VEHICLE_MOVES)) {
        change_vehicles(&move, focus);
        return NONE;
    }

    bool has_changed = false;
    for (int tries = 0; tries < MAX_TRIES && !has_changed; tries++) {
        has_changed = first_change(&move, focus);
    }

    for (int links = 1; links < MAX_LINKS && has_changed; links++) {
        bool goes_on = chance(&move, links == 1 ? 55 : 30);
        if (!goes_on) {
            break;
        }
        has_changed = false;
        for (int tries = 0; tries < MAX_TRIES && !has_changed; tries++) {
            has_changed = next_change(&move);
        }
    }
    if (state->net->is_shared && state->change_count > 0 && chance(&move, REPACKED_AFTER_CHAIN)) {
        repack_touched_sites(state);
    }
    return move.to_tune;
}
