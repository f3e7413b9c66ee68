/* A change gives stock to one site and takes it from another. A move is a chain of them: the next change
   refills the site that lost, or relieves the site that gained. That finds pairs which only pay together,
   such as a truck now and a diverted container to replace its load. */
#include "moves.h"

#include <stdlib.h>

/* A site, and the day from which its supply is of interest. */
typedef struct {
    int site, day;
} Spot;

typedef struct {
    State *s;
    const Network *net;
    Random *random;
    Spot gained, lost;
    double units; /* moved by the last change */
    int to_tune;
} Move;

static const Lane *lane_of(const Move *m, int departure) { return &m->net->lanes[departure / m->net->days]; }
static Spot source(const Move *m, int departure) {
    return (Spot){lane_of(m, departure)->origin, departure % m->net->days + 1};
}
static Spot destination(const Move *m, int departure) {
    const Lane *lane = lane_of(m, departure);
    return (Spot){lane->to, departure % m->net->days + lane->lead + 1};
}
static Spot landing(const Move *m, int route) { return (Spot){m->net->routes[route].site, m->net->routes[route].usable}; }

static int any_of(Move *m, const Groups *groups, int group) {
    int count = groups->start[group + 1] - groups->start[group];
    return count ? groups->items[groups->start[group] + below(m->random, count)] : -1;
}

static int any_in(Move *m, const Rosters *rosters, int site) {
    return rosters->count[site] ? roster(rosters, site)[below(m->random, rosters->count[site])] : -1;
}

/* The nearer in time of two departures drawn from a site's roster. */
static int departure_near(Move *m, const Rosters *rosters, Spot spot) {
    int first = any_in(m, rosters, spot.site), second = any_in(m, rosters, spot.site), days = m->net->days;
    return abs(first % days - spot.day) <= abs(second % days - spot.day) ? first : second;
}

/* A small number of days, most often none. */
static int slack(Move *m) {
    double draw = uniform(m->random);
    return (int)(draw * draw * draw * 8);
}

/* The lane's last departure on or before a day, or else its first after it. */
static int departure_by(const Move *m, int lane, int day) {
    int days = m->net->days;
    const uint8_t *runs = m->net->runs + lane * days;
    day = day < 0 ? 0 : day >= days ? days - 1 : day;
    for (int earlier = day; earlier >= 0; earlier--)
        if (runs[earlier]) return lane * days + earlier;
    for (int later = day + 1; later < days; later++)
        if (runs[later]) return lane * days + later;
    return -1;
}

/* Takes a load off another departure in the same pool and day. Gives that departure, or -1. */
static int bump(Move *m, int departure) {
    const Groups *pools = &m->net->lanes_in_pool;
    int pool = lane_of(m, departure)->pool, count = pools->start[pool + 1] - pools->start[pool];
    for (int seen = 0, place = below(m->random, count); seen < count; seen++, place = place + 1 < count ? place + 1 : 0) {
        int other = pools->items[pools->start[pool] + place] * m->net->days + departure % m->net->days;
        if (other == departure || m->s->load[other] == 0) continue;
        set_load(m->s, other, m->s->load[other] - lane_of(m, other)->size);
        return other;
    }
    return -1;
}

/* Adds units to a departure, or takes them off if negative, as far as the lane and the stock allow. */
static bool add_load(Move *m, int departure, double units) {
    const Lane *lane = lane_of(m, departure);
    Spot from = source(m, departure), to = destination(m, departure);
    double old = m->s->load[departure];
    int bumped = -1;
    if (units > 0) {
        int cell = from.site * m->net->days + from.day - 1;
        units = lesser(units, greater(m->net->cells[cell].spare + m->s->moved[cell] - m->s->sent[cell], 0));
        units = lesser(units, quota_room(m->s, departure));
        for (int bumps = 0; bumps < 2 && units >= lane->step && pool_room(m->s, departure) == 0; bumps++)
            bumped = bump(m, departure);
        units = lesser(units, pool_room(m->s, departure));
    }
    double load = round_down(lesser(greater(old + units, 0), lane->most), lane->step);
    if (load == old) return false;
    set_load(m->s, departure, load);
    m->gained = load > old ? to : from;
    m->lost = load > old ? from : to;
    m->units = load > old ? load - old : old - load;
    if (load > old) m->to_tune = departure;
    if (bumped >= 0) m->lost = destination(m, bumped), m->units = lane_of(m, bumped)->size;
    return true;
}

static double some_units(Move *m, const Lane *lane) {
    if (m->units > 0 && percent(m->random, 40)) return greater(m->units, lane->step);
    return percent(m->random, 50) ? lane->lot : lane->step + uniform(m->random) * (lane->lot - lane->step);
}

static bool grow(Move *m, int departure) {
    if (departure < 0) return false;
    const Lane *lane = lane_of(m, departure);
    double load = m->s->load[departure], empty = vehicles(lane, load) * lane->size - load;
    double units = some_units(m, lane);
    return add_load(m, departure, empty > 0 && percent(m->random, 80) ? lesser(units, empty) : units);
}

static bool shrink(Move *m, int departure) {
    if (departure < 0) return false;
    const Lane *lane = lane_of(m, departure);
    double load = m->s->load[departure], last_vehicle = load - (vehicles(lane, load) - 1) * lane->size;
    int kind = below(m->random, 100);
    double units = kind < 35 ? load : kind < 65 ? last_vehicle : kind < 80 && m->units > 0 ? m->units : 0;
    return add_load(m, departure, -(units > 0 ? units : last_vehicle * uniform(m->random)));
}

/* Puts a load, or its last truck, on another day or on another lane that shares an end with its own. */
static bool rebook(Move *m, int departure) {
    if (departure < 0) return false;
    const Lane *old = lane_of(m, departure);
    int lane = departure / m->net->days, day = departure % m->net->days, kind = below(m->random, 100);
    if (kind < 35) lane = any_of(m, &m->net->lanes_into, old->to);
    else if (kind < 55) lane = any_of(m, &m->net->lanes_from, old->origin);
    else if (kind < 70) { /* the modes of a leg are adjacent */
        int next = lane + (percent(m->random, 50) ? 1 : -1);
        if (next >= 0 && next < m->net->lane_count && m->net->lanes[next].origin == old->origin) lane = next;
    }
    if (percent(m->random, 50)) day += old->lead - m->net->lanes[lane].lead;
    int by = slack(m) + (lane == departure / m->net->days);
    int other = departure_by(m, lane, percent(m->random, 50) ? day - by : day + by);
    if (other < 0 || other == departure) return false;

    double load = m->s->load[departure];
    double units = percent(m->random, 60) ? load : load - (vehicles(old, load) - 1) * old->size;
    add_load(m, departure, -units);
    Spot was_to = m->lost, was_from = m->gained;
    if (!add_load(m, other, units)) return false;
    if (m->gained.site != was_to.site) m->lost = was_to;
    else if (m->lost.site != was_from.site) m->gained = was_from;
    return true;
}

static int same_way(const Network *net, int container, const Route *way) {
    for (int route = net->containers[container].first_route; route < net->containers[container].end_route; route++)
        if (net->routes[route].fee == way->fee) return route;
    return -1;
}

/* Reroutes a container, often with others of its bill: they share the fee. */
static bool reroute(Move *m, int route) {
    const Network *net = m->net;
    const Route *new = &net->routes[route];
    const Container *container = &net->containers[new->container];
    int old = m->s->route[new->container];
    if (old == route) return false;
    m->gained = landing(m, route);
    m->lost = landing(m, old);
    m->units = container->quantity;
    set_route(m->s, route);

    int on_bill = container->end_of_bill - container->first_on_bill;
    if (on_bill == 1 || percent(m->random, 45)) return true;
    int wanted = percent(m->random, 40) ? on_bill : 1 + below(m->random, on_bill - 1);
    int offset = below(m->random, on_bill);
    for (int seen = 0; seen < on_bill && wanted > 0; seen++) {
        int mate = container->first_on_bill + (offset + seen) % on_bill;
        if (net->routes[m->s->route[mate]].fee != net->routes[old].fee) continue;
        int along = same_way(net, mate, new);
        if (along < 0) continue;
        set_route(m->s, along);
        m->units += net->containers[mate].quantity;
        wanted--;
    }
    return true;
}

static bool reroute_away(Move *m, int index) {
    if (index < 0) return false;
    const Container *container = &m->net->containers[index];
    if (m->s->route[index] != container->first_route && percent(m->random, 35)) return reroute(m, container->first_route);
    if (percent(m->random, 25)) { /* join a mate, whose fee is paid */
        int mate = container->first_on_bill + below(m->random, container->end_of_bill - container->first_on_bill);
        int along = same_way(m->net, index, &m->net->routes[m->s->route[mate]]);
        if (along >= 0 && along != m->s->route[index]) return reroute(m, along);
    }
    return reroute(m, container->first_route + below(m->random, container->end_route - container->first_route));
}

static int container_near(Move *m, Spot spot) {
    int first = any_in(m, &m->s->landing, spot.site), second = any_in(m, &m->s->landing, spot.site);
    if (first < 0) return -1;
    int first_day = landing(m, m->s->route[first]).day, second_day = landing(m, m->s->route[second]).day;
    return abs(first_day - spot.day) <= abs(second_day - spot.day) ? first : second;
}

/* A route that lands at a site about a day, more likely before it than after. */
static bool reroute_to(Move *m, Spot spot) {
    const Groups *into = &m->net->routes_into;
    int days = m->net->days, first = into->start[spot.site * days], end = into->start[(spot.site + 1) * days];
    if (first == end) return false;
    int split = into->start[spot.site * days + (spot.day < days ? spot.day + 1 : days)];
    double draw = uniform(m->random);
    bool before = split == end || (split > first && percent(m->random, 65));
    int place = before ? split - 1 - (int)(draw * draw * (split - first)) : split + (int)(draw * draw * (end - split));
    return reroute(m, into->items[place]);
}

static bool refill(Move *m, Spot spot) {
    int kind = below(m->random, 100);
    if (kind < 40) return reroute_to(m, spot);
    if (kind < 70) {
        int lane = any_of(m, &m->net->lanes_into, spot.site);
        int day = spot.day + (percent(m->random, 70) ? -slack(m) : slack(m));
        return lane >= 0 && grow(m, departure_by(m, lane, day - m->net->lanes[lane].lead - 1));
    }
    if (kind < 80) return grow(m, departure_near(m, &m->s->inbound, spot));
    int outgoing = departure_near(m, &m->s->outbound, spot);
    return kind < 92 ? shrink(m, outgoing) : rebook(m, outgoing);
}

static bool relieve(Move *m, Spot spot) {
    int kind = below(m->random, 100);
    if (kind < 40) return reroute_away(m, container_near(m, spot));
    if (kind < 65) return shrink(m, departure_near(m, &m->s->inbound, spot));
    if (kind < 80) return rebook(m, departure_near(m, &m->s->inbound, spot));
    if (kind < 88) return grow(m, departure_near(m, &m->s->outbound, spot));
    int lane = any_of(m, &m->net->lanes_from, spot.site);
    return lane >= 0 && grow(m, departure_by(m, lane, spot.day + slack(m)));
}

static Spot any_spot(Move *m, const Focus *focus) {
    int site = below(m->random, focus->count);
    return (Spot){focus->sites ? focus->sites[site] : site, focus->first_day + below(m->random, focus->days)};
}

static double shortage_cost(const Move *m, Spot spot) { return m->s->kept_cell_cost[spot.site * m->net->days + spot.day]; }

/* Half the moves begin by refilling the dearest shortage among a few drawn at random. */
static bool first_change(Move *m, const Focus *focus) {
    Spot spot = any_spot(m, focus);
    if (percent(m->random, 50)) return relieve(m, spot);
    for (int draws = below(m->random, 8); draws > 0; draws--) {
        Spot other = any_spot(m, focus);
        if (shortage_cost(m, other) > shortage_cost(m, spot)) spot = other;
    }
    return refill(m, spot);
}

enum { TRIES = 4 };

int propose(State *s, Random *random, const Focus *focus) {
    Move m = {.s = s, .net = s->net, .random = random, .to_tune = -1};
    bool changed = false;
    for (int tries = 0; tries < TRIES && !changed; tries++) changed = first_change(&m, focus);
    for (int links = 1; changed && links < 4 && percent(random, links == 1 ? 55 : 30); links++) {
        changed = false;
        for (int tries = 0; tries < TRIES && !changed; tries++)
            changed = percent(random, 50) ? refill(&m, m.lost) : relieve(&m, m.gained);
    }
    return m.to_tune;
}
