#include "state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "late.h"
#include "loss.h"

/* Lets calloc's NULL mean only that memory ran out. */
static void *zeros(size_t count, size_t size) { return calloc(count + 1, size); }

/* Without `groups`, every site's roster can hold every item. */
static bool rosters_init(Rosters *p, const Network *net, const Groups *groups, int items) {
    p->items = zeros(groups ? (size_t)items : (size_t)items * net->sites, sizeof(int32_t));
    p->start = zeros(net->sites, sizeof(int32_t));
    p->count = zeros(net->sites, sizeof(int32_t));
    p->place = zeros(items, sizeof(int32_t));
    if (!(p->items && p->start && p->count && p->place)) return false;
    for (int site = 0; site < net->sites; site++)
        p->start[site] = groups ? groups->start[site] * net->days : site * items;
    return true;
}

static void rosters_free(Rosters *p) {
    free(p->items);
    free(p->start);
    free(p->count);
    free(p->place);
}

static void enter(Rosters *p, int site, int item) {
    p->place[item] = p->count[site];
    roster(p, site)[p->count[site]++] = item;
}

static void leave(Rosters *p, int site, int item) {
    int last = roster(p, site)[--p->count[site]];
    roster(p, site)[p->place[item]] = last;
    p->place[last] = p->place[item];
}

static inline double price_cell(const State *s, int index) {
    const Cell *cell = &s->net->cells[index];
    return cell->rate * cell->sigma * standard_loss((cell->excess - s->moved[index]) * s->per_sigma[index]);
}

static void price_site(State *s, int site) {
    price_late_orders(s->net, site, s->moved + site * s->net->days, s->cell_cost + site * s->net->days);
}

bool state_init(State *s, const Network *net) {
    int cells = net->sites * net->days, departures = net->lane_count * net->days;
    *s = (State){.net = net, .allowance = INFINITY, .penalty = 1};
    s->load = zeros(departures, sizeof(double));
    s->route = zeros(net->container_count, sizeof(int32_t));
    s->on_fee = zeros(net->fee_count, sizeof(int32_t));
    s->moved = zeros(6 * (size_t)cells, sizeof(double));
    s->touched = zeros(3 * (size_t)net->sites, sizeof(int32_t));
    s->quota_sent = zeros((size_t)net->quota_count * net->days, sizeof(double));
    s->space_taken = zeros((size_t)net->pool_count * net->days, sizeof(double));
    if (!(s->quota_sent && s->space_taken && s->load && s->route && s->on_fee && s->moved && s->touched &&
          rosters_init(&s->inbound, net, &net->lanes_into, departures) &&
          rosters_init(&s->outbound, net, &net->lanes_from, departures) &&
          rosters_init(&s->landing, net, NULL, net->container_count)))
        return false;
    s->kept_moved = s->moved + cells;
    s->sent = s->kept_moved + cells;
    s->cell_cost = s->sent + cells;
    s->kept_cell_cost = s->cell_cost + cells;
    s->per_sigma = s->kept_cell_cost + cells;
    s->touched_from = s->touched + net->sites;
    s->unsettled_from = s->touched_from + net->sites;

    for (int site = 0; site < net->sites; site++) s->touched_from[site] = s->unsettled_from[site] = net->days;
    for (int index = 0; index < cells; index++) {
        s->sent[index] = net->cells[index].pinned;
        s->has_pins |= s->sent[index] > 0;
        s->per_sigma[index] = 1 / net->cells[index].sigma;
        s->cell_cost[index] = price_cell(s, index);
    }
    for (int site = 0; net->step_count && site < net->sites; site++) price_site(s, site);
    for (int index = 0; index < cells; index++) s->kept_shortage += s->kept_cell_cost[index] = s->cell_cost[index];
    for (int container = 0; container < net->container_count; container++) {
        s->route[container] = net->containers[container].first_route;
        enter(&s->landing, net->routes[s->route[container]].site, container);
        if (net->routes[s->route[container]].fee >= 0) s->on_fee[net->routes[s->route[container]].fee]++; /* pinned */
    }
    return true;
}

void state_free(State *s) {
    free(s->load);
    free(s->quota_sent);
    free(s->space_taken);
    free(s->route);
    free(s->on_fee);
    free(s->moved);
    free(s->touched);
    rosters_free(&s->inbound);
    rosters_free(&s->outbound);
    rosters_free(&s->landing);
}

/* Adds to a site's supply from a day on. */
static void shift(State *s, int site, int from, double units) {
    int days = s->net->days;
    if (from >= days) return;
    if (s->touched_from[site] == days) s->touched[s->touched_count++] = site;
    if (from < s->touched_from[site]) s->touched_from[site] = from;
    if (s->net->step_count) s->touched_from[site] = 0; /* earlier orders may still be waiting */
    if (units < 0 && from - 1 < s->unsettled_from[site]) s->unsettled_from[site] = from > 0 ? from - 1 : 0;
    double *moved = s->moved + site * days;
    for (int day = from; day < days; day++) moved[day] += units;
}

static void book_load(State *s, int departure, double load) {
    const Network *net = s->net;
    const Lane *lane = &net->lanes[departure / net->days];
    double old = s->load[departure];
    if (old == 0) enter(&s->inbound, lane->to, departure), enter(&s->outbound, lane->origin, departure);
    if (load == 0) leave(&s->inbound, lane->to, departure), leave(&s->outbound, lane->origin, departure);
    int day = departure % net->days;
    s->sent[lane->origin * net->days + day] += load - old;
    if (lane->quota >= 0) s->quota_sent[lane->quota * net->days + day] += load - old;
    if (lane->pool >= 0) s->space_taken[lane->pool * net->days + day] += (load - old) / lane->size * lane->space;
    s->load[departure] = load;
}

static void book_route(State *s, int route) {
    const Route *new = &s->net->routes[route], *old = &s->net->routes[s->route[new->container]];
    if (old->fee >= 0 && --s->on_fee[old->fee] == 0) s->transport -= s->net->fee;
    if (new->fee >= 0 && s->on_fee[new->fee]++ == 0) s->transport += s->net->fee;
    if (old->site != new->site) {
        leave(&s->landing, old->site, new->container);
        enter(&s->landing, new->site, new->container);
    }
    s->route[new->container] = route;
}

static bool remember(State *s, Change change) {
    if (s->changes == MAX_CHANGES) s->is_void = true;
    else s->undo[s->changes++] = change;
    return !s->is_void;
}

void set_load(State *s, int departure, double load) {
    const Lane *lane = &s->net->lanes[departure / s->net->days];
    int day = departure % s->net->days;
    double old = s->load[departure];
    if (load == old || !remember(s, (Change){.departure = departure, .load = old})) return;
    s->transport += lane->cost * (vehicles(lane, load) - vehicles(lane, old));
    shift(s, lane->origin, day + 1, old - load);
    shift(s, lane->to, day + lane->lead + 1, load - old);
    book_load(s, departure, load);
}

void set_route(State *s, int route) {
    const Route *new = &s->net->routes[route], *old = &s->net->routes[s->route[new->container]];
    if (new == old || !remember(s, (Change){.departure = -1, .route = s->route[new->container]})) return;
    double quantity = s->net->containers[new->container].quantity;
    s->transport += new->cost - old->cost;
    shift(s, old->site, old->usable, -quantity);
    shift(s, new->site, new->usable, quantity);
    book_route(s, route);
}

static void trim(State *s, int site, int day) {
    int days = s->net->days, index = site * days + day;
    /* From the back, because emptying a departure moves the last one into its place. */
    for (int place = s->outbound.count[site] - 1; place >= 0 && left_over(s, index) < 0; place--) {
        int departure = roster(&s->outbound, site)[place];
        if (departure % days != day) continue;
        double step = s->net->lanes[departure / days].step;
        set_load(s, departure, round_down(greater(s->load[departure] + left_over(s, index), 0), step));
    }
}

bool settle(State *s) {
    int days = s->net->days;
    for (int next = 0; next < s->touched_count && !s->is_void;) {
        int site = s->touched[next++], from = s->unsettled_from[site];
        s->unsettled_from[site] = days;
        if (s->outbound.count[site] == 0 && !s->has_pins) continue;
        for (int day = from; day < days; day++)
            if (starves_a_load(s, site * days + day)) {
                trim(s, site, day);
                s->is_void |= starves_a_load(s, site * days + day);
                next = 0; /* the sites it was sending to may now be overdrawn too */
            }
    }
    return !s->is_void;
}

double room(const State *s, int site, int day) {
    int first = site * s->net->days + day, end = (site + 1) * s->net->days;
    double least = left_over(s, first);
    for (int index = first + 1; index < end; index++)
        if (s->sent[index] > 0) least = lesser(least, left_over(s, index));
    return greater(least, 0);
}

double quota_room(const State *s, int departure) {
    int days = s->net->days, quota = s->net->lanes[departure / days].quota, from = departure % days;
    double least = INFINITY, sent = 0;
    for (int day = 0; quota >= 0 && day < days; day++) {
        sent += s->quota_sent[quota * days + day];
        if (day >= from) least = lesser(least, s->net->quotas[quota * days + day] - sent);
    }
    return greater(least, 0);
}

double pool_room(const State *s, int departure) {
    const Lane *lane = &s->net->lanes[departure / s->net->days];
    if (lane->pool < 0) return INFINITY;
    int index = lane->pool * s->net->days + departure % s->net->days;
    return floor(greater(s->net->capacities[index] - s->space_taken[index] + 1e-7, 0) / lane->space) * lane->size;
}

/* What one more unit from a day on is worth to a site that has already been given `extra`. */
static double marginal_value(const State *s, int site, int from, double extra) {
    double value = 0;
    for (int index = site * s->net->days + from; index < (site + 1) * s->net->days; index++) {
        const Cell *cell = &s->net->cells[index];
        if (cell->rate > 0)
            value += cell->rate * standard_loss_slope((cell->excess - s->moved[index] - extra) * s->per_sigma[index]);
    }
    return value;
}

void tune(State *s, int departure, int halvings) {
    const Lane *lane = &s->net->lanes[departure / s->net->days];
    int day = departure % s->net->days;
    double load = s->load[departure], step = lane->step;
    bool by_truck = step < lane->size;
    double most = by_truck ? vehicles(lane, load) * lane->size : lane->most;
    most = lesser(most, load + lesser(quota_room(s, departure), pool_room(s, departure)));
    double cost_per_unit = by_truck ? 0 : lane->cost / lane->size;
    /* The cost is convex in the load, so bisect on the worth of the last step. Most trucks leave full. */
    double low = 0, high = round_down(lesser(most, load + room(s, lane->origin, day)), step);
    for (double trial = high; low < high && halvings-- > 0; trial = low + round_down((high - low + step) / 2, step)) {
        double extra = trial - step / 2 - load;
        double worth = marginal_value(s, lane->to, day + lane->lead + 1, extra) -
                       marginal_value(s, lane->origin, day + 1, -extra);
        if (worth * s->penalty > cost_per_unit) low = trial;
        else high = trial - step;
    }
    set_load(s, departure, low);
}

double trial_cost(State *s) {
    int days = s->net->days;
    double change = 0;
    for (int next = 0; next < s->touched_count; next++) {
        int site = s->touched[next];
        if (s->net->step_count) {
            price_site(s, site);
            for (int index = site * days; index < (site + 1) * days; index++)
                change += s->cell_cost[index] - s->kept_cell_cost[index];
            continue;
        }
        for (int index = site * days + s->touched_from[site]; index < (site + 1) * days; index++) {
            bool same = s->moved[index] == s->kept_moved[index] || s->net->cells[index].rate == 0;
            s->cell_cost[index] = same ? s->kept_cell_cost[index] : price_cell(s, index);
            change += s->cell_cost[index] - s->kept_cell_cost[index];
        }
    }
    s->shortage = s->kept_shortage + change;
    return cost_of(s, s->transport, s->shortage);
}

static void end_trial(State *s, bool kept) {
    int days = s->net->days;
    for (int next = 0; next < s->touched_count; next++) {
        int site = s->touched[next], first = site * days + s->touched_from[site];
        size_t bytes = (size_t)(days - s->touched_from[site]) * sizeof(double);
        if (kept) {
            memcpy(s->kept_moved + first, s->moved + first, bytes);
            memcpy(s->kept_cell_cost + first, s->cell_cost + first, bytes);
        } else {
            memcpy(s->moved + first, s->kept_moved + first, bytes);
        }
        s->touched_from[site] = s->unsettled_from[site] = days;
    }
    s->touched_count = s->changes = 0;
    s->is_void = false;
}

/* Call trial_cost first. */
void keep(State *s) {
    s->kept_transport = s->transport;
    s->kept_shortage = s->shortage;
    end_trial(s, true);
}

void roll_back(State *s) {
    for (int next = s->changes - 1; next >= 0; next--) {
        const Change *change = &s->undo[next];
        if (change->departure < 0) book_route(s, change->route);
        else book_load(s, change->departure, change->load);
    }
    s->transport = s->kept_transport;
    end_trial(s, false);
}
