#include "state.h"

#include <math.h>
#include <string.h>

#include "delays.h"
#include "floors.h"
#include "late.h"
#include "loss.h"
#include "../zeros.h"

/* ---- Pricing ---- */

static inline double linear_cost(const State *state, int cell) {
    const Cell *given = &state->net->cells[cell];
    double z = (given->excess - state->moved[cell]) * state->per_sigma[cell];
    return given->rate * given->sigma * standard_loss(z);
}

static inline double cost_with_delays(const State *state, int cell) {
    const Cell *given = &state->net->cells[cell];
    return given->rate > 0 ? given->rate * sampled_shortage(state, cell, given->excess - state->moved[cell]) : 0;
}

static void price_late_site(State *state, int site) {
    int first = cell_at(state->net, site, 0);
    price_late_orders(state->net, site, state->moved + first, state->cell_cost + first);
}

double trial_cost(State *state) {
    const Network *net = state->net;
    double change = 0;

    for (int next = 0; next < state->touched_count; next++) {
        int site = state->touched[next];
        int first = cell_at(net, site, state->touched_from[site]);
        int end = cell_at(net, site, net->days);

        if (has_late_orders(state)) {
            price_late_site(state, site);
            for (int cell = first; cell < end; cell++) {
                change += state->cell_cost[cell] - state->kept_cell_cost[cell];
            }
            continue;
        }

        if (net->has_delays) {
            for (int cell = first; cell < end; cell++) {
                bool is_same = fabs(state->moved[cell] - state->kept_moved[cell]) < 1e-9;
                state->cell_cost[cell] = is_same ? state->kept_cell_cost[cell] : cost_with_delays(state, cell);
                change += state->cell_cost[cell] - state->kept_cell_cost[cell];
            }
            continue;
        }

        for (int cell = first; cell < end; cell++) {
            bool is_same = state->moved[cell] == state->kept_moved[cell] || net->cells[cell].rate == 0;
            state->cell_cost[cell] = is_same ? state->kept_cell_cost[cell] : linear_cost(state, cell);
            change += state->cell_cost[cell] - state->kept_cell_cost[cell];
        }
    }

    if (has_floors(state)) {
        change += trial_overflow(state);
    }
    state->shortage = state->kept_shortage + change;
    return cost_of(state, state->transport, state->shortage);
}

/* ---- Setting up ---- */

static bool allocate(State *state) {
    const Network *net = state->net;
    size_t days = net->days;
    size_t cells = net->sites * days;

    state->load = zeros(net->lane_count * days, sizeof(double));
    state->route = zeros(net->container_count, sizeof(int32_t));
    state->on_fee = zeros(net->fee_count, sizeof(int32_t));
    state->quota_sent = zeros(net->quota_count * days, sizeof(double));
    state->space_taken = zeros(net->pool_count * days, sizeof(double));
    if (!(state->load && state->route && state->on_fee && state->quota_sent && state->space_taken)) {
        return false;
    }

    state->load_count = zeros(net->pool_count * days, sizeof(int32_t));
    state->pallets = zeros(net->floor_count * days, sizeof(double));
    state->trial_pallets = zeros(net->floor_count * days, sizeof(double));
    if (!(state->load_count && state->pallets && state->trial_pallets)) {
        return false;
    }

    /* The six arrays by cell share one block, and so do the three by site. */
    state->moved = zeros(6 * cells, sizeof(double));
    state->touched = zeros(3 * (size_t)net->sites, sizeof(int32_t));
    if (!(state->moved && state->touched)) {
        return false;
    }
    state->kept_moved = state->moved + cells;
    state->sent = state->kept_moved + cells;
    state->cell_cost = state->sent + cells;
    state->kept_cell_cost = state->cell_cost + cells;
    state->per_sigma = state->kept_cell_cost + cells;
    state->touched_from = state->touched + net->sites;
    state->unsettled_from = state->touched_from + net->sites;

    return rosters_of_departures(&state->inbound, net, &net->lanes_into) &&
           rosters_of_departures(&state->outbound, net, &net->lanes_from) &&
           rosters_of_containers(&state->landing, net) && rosters_of_sailings(&state->in_use, net);
}

static void mark_untouched(State *state, int site) {
    state->touched_from[site] = state->net->days;
    state->unsettled_from[site] = state->net->days;
}

static void init_site(State *state, int site) {
    const Network *net = state->net;
    int first = cell_at(net, site, 0);
    int end = cell_at(net, site, net->days);
    mark_untouched(state, site);

    for (int cell = first; cell < end; cell++) {
        state->sent[cell] = net->cells[cell].pinned;
        state->has_pinned_loads |= state->sent[cell] > 0;
        state->per_sigma[cell] = 1 / net->cells[cell].sigma;
        state->cell_cost[cell] = net->has_delays ? cost_with_delays(state, cell) : linear_cost(state, cell);
    }
    if (has_late_orders(state)) {
        price_late_site(state, site);
    }

    for (int cell = first; cell < end; cell++) {
        state->kept_cell_cost[cell] = state->cell_cost[cell];
        state->kept_shortage += state->cell_cost[cell];
    }
}

static void init_container(State *state, int container) {
    int first_route = state->net->containers[container].first_route;
    const Route *route = &state->net->routes[first_route];

    state->route[container] = first_route;
    roster_enter(&state->landing, route->site, container);
    if (route->fee > NONE) { /* it is pinned, so its mates can join it for nothing */
        state->on_fee[route->fee]++;
    }
}

bool state_init(State *state, const Network *net) {
    *state = (State){.net = net, .allowance = INFINITY, .penalty = 1};
    if (!allocate(state) || (net->has_delays && !init_delays(state))) {
        return false;
    }
    for (int site = 0; site < net->sites; site++) {
        init_site(state, site);
    }
    for (int container = 0; container < net->container_count; container++) {
        init_container(state, container);
    }
    for (int sailing = 0; sailing < net->pool_count * net->days; sailing++) {
        state->space_taken[sailing] = net->booked[sailing];
    }
    if (has_floors(state)) {
        state->kept_shortage += init_floors(state);
    }
    return true;
}

void state_free(State *state) {
    free(state->load);
    free(state->route);
    free(state->on_fee);
    free(state->quota_sent);
    free(state->space_taken);
    free(state->load_count);
    free(state->pallets);
    free(state->trial_pallets);
    rosters_free(&state->in_use);
    free(state->moved);
    free(state->touched);
    free(state->missing);
    free(state->mean_missing);
    rosters_free(&state->inbound);
    rosters_free(&state->outbound);
    rosters_free(&state->landing);
}

/* ---- Changing the plan ---- */

static inline int passage_of_route(const Network *net, int route) {
    return net->has_delays ? net->passage_of_route[route] : NONE;
}

static inline int passage_of_departure(const Network *net, int departure) {
    return net->has_delays ? net->passage_of_departure[departure] : NONE;
}

static inline void touch(State *state, int site, int from_day, double units) {
    if (state->touched_from[site] == state->net->days) {
        state->touched[state->touched_count++] = site;
    }
    if (has_late_orders(state)) {
        state->touched_from[site] = 0; /* earlier orders may still be waiting */
    } else if (from_day < state->touched_from[site]) {
        state->touched_from[site] = from_day;
    }

    /* If a load is the cause, it leaves the day before, and may itself be too large. */
    int day_before = from_day > 0 ? from_day - 1 : 0;
    if (units < 0 && day_before < state->unsettled_from[site]) {
        state->unsettled_from[site] = day_before;
    }
}

/* On a passage, each day gets the units that are expected by then, and `from_day` is not used. */
static void add_supply(State *state, int site, int from_day, int passage, double units) {
    int days = state->net->days;
    if (passage != NONE) {
        from_day = first_usable_day(state->net, passage);
    }
    if (from_day >= days) {
        return;
    }
    touch(state, site, from_day, units);

    double *moved = state->moved + site * days;
    if (passage == NONE) {
        for (int day = from_day; day < days; day++) {
            moved[day] += units;
        }
        return;
    }
    const double *chances = state->net->usable_chances + passage * days;
    for (int day = from_day; day < days; day++) {
        moved[day] += units * chances[day];
    }
}

static void book_space(State *state, const Lane *lane, int sailing, double old, double load) {
    state->space_taken[sailing] += (vehicles(lane, load) - vehicles(lane, old)) * lane->space;
    if (old == 0 && state->load_count[sailing]++ == 0) {
        roster_enter(&state->in_use, lane->pool, sailing);
    }
    if (load == 0 && --state->load_count[sailing] == 0) {
        roster_leave(&state->in_use, lane->pool, sailing);
        state->space_taken[sailing] = state->net->booked[sailing]; /* so that rounding does not build up */
    }
}

static double trucks_for(double space) {
    return (double)(int64_t)(space + 1 - SPACE_ROUNDING);
}

/* This and book_route keep all the books but supply, which roll_back can restore faster from its copy. */
static void book_load(State *state, int departure, double load) {
    const Network *net = state->net;
    const Lane *lane = lane_of(net, departure);
    int day = day_of(net, departure);
    double old = state->load[departure];

    if (old == 0) {
        roster_enter(&state->inbound, lane->to, departure);
        roster_enter(&state->outbound, lane->origin, departure);
    }
    if (load == 0) {
        roster_leave(&state->inbound, lane->to, departure);
        roster_leave(&state->outbound, lane->origin, departure);
    }

    double added = load - old;
    state->sent[cell_at(net, lane->origin, day)] += added;
    if (lane->quota != NONE) {
        state->quota_sent[lane->quota * net->days + day] += added;
    }
    if (lane->pool != NONE) {
        book_space(state, lane, lane->pool * net->days + day, old, load);
    }
    if (net->has_delays) {
        book_passage(state, lane->to, net->passage_of_departure[departure], added);
    }
    state->load[departure] = load;
}

static void book_route(State *state, int route) {
    const Network *net = state->net;
    const Route *new = &net->routes[route];
    const Route *old = &net->routes[state->route[new->container]];

    if (old->fee > NONE) {
        state->on_fee[old->fee]--;
        if (state->on_fee[old->fee] == 0) {
            state->transport -= net->fee;
        }
    }
    if (new->fee > NONE) {
        state->on_fee[new->fee]++;
        if (state->on_fee[new->fee] == 1) {
            state->transport += net->fee;
        }
    }

    if (old->site != new->site) {
        roster_leave(&state->landing, old->site, new->container);
        roster_enter(&state->landing, new->site, new->container);
    }
    if (net->has_delays) {
        double quantity = net->containers[new->container].quantity;
        book_passage(state, old->site, net->passage_of_route[state->route[new->container]], -quantity);
        book_passage(state, new->site, net->passage_of_route[route], quantity);
    }
    state->route[new->container] = route;
}

/* False if the trial is void, and then the change must not be made. */
static bool remember(State *state, Change change) {
    if (state->change_count == MAX_CHANGES) {
        state->is_void = true;
    } else {
        state->undo[state->change_count++] = change;
    }
    return !state->is_void;
}

void set_load(State *state, int departure, double load) {
    double old = state->load[departure];
    if (load == old || !remember(state, (Change){.departure = departure, .load = old})) {
        return;
    }

    const Lane *lane = lane_of(state->net, departure);
    int day = day_of(state->net, departure);
    state->transport += lane->cost * (vehicles(lane, load) - vehicles(lane, old));
    add_supply(state, lane->origin, day + 1, NONE, old - load);
    add_supply(state, lane->to, day + lane->lead + 1, passage_of_departure(state->net, departure), load - old);

    if (!is_in_fleet(state->net, lane)) {
        book_load(state, departure, load);
        return;
    }
    const double *space = &state->space_taken[sailing_of(state->net, departure)];
    double trucks_before = trucks_for(*space);
    book_load(state, departure, load);
    state->transport += state->net->truck_costs[lane->pool] * (trucks_for(*space) - trucks_before);
}

static void set_own_route(State *state, int route) {
    const Network *net = state->net;
    const Route *new = &net->routes[route];
    int old_route = state->route[new->container];
    if (route == old_route || !remember(state, (Change){.departure = NONE, .route = old_route})) {
        return;
    }

    const Route *old = &net->routes[old_route];
    double quantity = net->containers[new->container].quantity;
    state->transport += new->cost - old->cost;
    add_supply(state, old->site, old->usable, passage_of_route(net, old_route), -quantity);
    add_supply(state, new->site, new->usable, passage_of_route(net, route), quantity);
    book_route(state, route);
}

void set_route(State *state, int route) {
    const Container *containers = state->net->containers;
    int first = state->net->routes[route].container;
    int number = route - containers[first].first_route;

    int container = first;
    do {
        set_own_route(state, containers[container].first_route + number);
        container = containers[container].next_in_box;
    } while (container != first);
}

/* Cuts a day's loads until the site can spare them. */
static void trim(State *state, int site, int day) {
    const Network *net = state->net;
    int cell = cell_at(net, site, day);

    for (int place = state->outbound.count[site] - 1; place >= 0 && left_over(state, cell) < 0; place--) {
        int departure = roster(&state->outbound, site)[place];
        if (day_of(net, departure) == day) {
            double available = greater(state->load[departure] + left_over(state, cell), 0);
            set_load(state, departure, round_down(available, lane_of(net, departure)->step));
        }
    }
}

bool settle(State *state) {
    int days = state->net->days;
    int next = 0;

    while (next < state->touched_count && !state->is_void) {
        int site = state->touched[next++];
        int from_day = state->unsettled_from[site];
        state->unsettled_from[site] = days;
        if (state->outbound.count[site] == 0 && !state->has_pinned_loads) {
            continue;
        }

        for (int day = from_day; day < days; day++) {
            int cell = site * days + day;
            if (starves_a_load(state, cell)) {
                trim(state, site, day);
                state->is_void |= starves_a_load(state, cell); /* only a pinned load can be left */
                next = 0; /* the sites it was sending to may now be overdrawn too */
            }
        }
    }
    return !state->is_void;
}

/* ---- Ending a trial ---- */

static void end_trial(State *state, bool is_kept) {
    const Network *net = state->net;

    for (int next = 0; next < state->touched_count; next++) {
        int site = state->touched[next];
        int first = cell_at(net, site, state->touched_from[site]);
        size_t bytes = (size_t)(net->days - state->touched_from[site]) * sizeof(double);
        if (is_kept) {
            memcpy(state->kept_moved + first, state->moved + first, bytes);
            memcpy(state->kept_cell_cost + first, state->cell_cost + first, bytes);
        } else { /* cell_cost may stay stale: trial_cost writes it before anything reads it */
            memcpy(state->moved + first, state->kept_moved + first, bytes);
        }
        mark_untouched(state, site);
    }

    state->touched_count = 0;
    state->change_count = 0;
    state->is_void = false;
}

void keep(State *state) {
    if (has_floors(state)) {
        keep_floors(state);
    }
    state->kept_transport = state->transport;
    state->kept_shortage = state->shortage;
    end_trial(state, true);
}

void roll_back(State *state) {
    for (int next = state->change_count - 1; next >= 0; next--) {
        const Change *change = &state->undo[next];
        if (change->departure == NONE) {
            book_route(state, change->route);
        } else {
            book_load(state, change->departure, change->load);
        }
    }
    state->transport = state->kept_transport;
    end_trial(state, false);
}

/* ---- Sizing a load ---- */

double stock_room(const State *state, int site, int day) {
    int first = cell_at(state->net, site, day);
    int end = cell_at(state->net, site, state->net->days);

    double room = left_over(state, first);
    for (int cell = first + 1; cell < end; cell++) {
        if (state->sent[cell] > 0) {
            room = lesser(room, left_over(state, cell));
        }
    }
    return greater(room, 0);
}

/* A quota caps the running total, so a load counts against its own day and every later one. */
double quota_room(const State *state, int departure) {
    const Network *net = state->net;
    int quota = lane_of(net, departure)->quota;
    if (quota == NONE) {
        return INFINITY;
    }

    const double *caps = net->quotas + quota * net->days;
    const double *sent = state->quota_sent + quota * net->days;
    int departure_day = day_of(net, departure);
    double room = INFINITY;
    double sent_so_far = 0;
    for (int day = 0; day < net->days; day++) {
        sent_so_far += sent[day];
        if (day >= departure_day) {
            room = lesser(room, caps[day] - sent_so_far);
        }
    }
    return greater(room, 0);
}

double pool_room(const State *state, int departure) {
    const Network *net = state->net;
    const Lane *lane = lane_of(net, departure);
    if (lane->pool == NONE) {
        return INFINITY;
    }

    int index = lane->pool * net->days + day_of(net, departure);
    /* Sums of fractions may fall a hair short of the space they stand for. */
    double space = greater(net->capacities[index] - state->space_taken[index] + 1e-7, 0);
    return floor(space / lane->space) * lane->size;
}

double free_space(const State *state, int sailing) {
    const Network *net = state->net;
    double taken = state->space_taken[sailing];
    bool is_fleet = sailing >= net->first_fleet * net->days;
    return (is_fleet ? trucks_for(taken) : net->capacities[sailing]) - taken;
}

double unhired_room(const State *state, int departure) {
    const Lane *lane = lane_of(state->net, departure);
    if (!is_in_fleet(state->net, lane)) {
        return pool_room(state, departure);
    }
    double load = state->load[departure];
    double space = free_space(state, sailing_of(state->net, departure)) + SPACE_ROUNDING;
    return (vehicles(lane, load) + round_down(space / lane->space, 1)) * lane->size - load;
}

double marginal_value(const State *state, int site, int from_day, double extra) {
    const Network *net = state->net;
    int end = cell_at(net, site, net->days);

    double value = 0;
    for (int cell = cell_at(net, site, from_day); cell < end; cell++) {
        const Cell *given = &net->cells[cell];
        if (given->rate > 0) {
            double excess = given->excess - state->moved[cell] - extra;
            value += given->rate * (net->has_delays ? sampled_chance_of_shortage(state, cell, excess)
                                                    : standard_loss_slope(excess * state->per_sigma[cell]));
        }
    }
    return has_floors(state) ? value - marginal_overflow(state, site, from_day, extra) : value;
}

void tune_load(State *state, int departure, int halvings) {
    const Lane *lane = lane_of(state->net, departure);
    int day = day_of(state->net, departure);
    double load = state->load[departure];
    double step = lane->step;

    /* Space on a truck that is already hired is free. */
    bool is_truck = step < lane->size;
    double cost_per_unit = is_truck ? 0 : lane->cost / lane->size;
    double max_load = is_truck ? vehicles(lane, load) * lane->size : lane->max_units;
    if (is_in_fleet(state->net, lane)) {
        max_load = load + unhired_room(state, departure);
    }
    max_load = lesser(max_load, load + lesser(quota_room(state, departure), pool_room(state, departure)));
    max_load = lesser(max_load, load + stock_room(state, lane->origin, day));

    /* The cost is convex in the load, so bisect on the worth of the last step. */
    double low = 0;
    double high = round_down(max_load, step);
    double trial = high; /* most trucks leave full */
    for (; low < high && halvings > 0; halvings--) {
        double extra = trial - step / 2 - load;
        double gained = marginal_value(state, lane->to, day + lane->lead + 1, extra);
        double lost = marginal_value(state, lane->origin, day + 1, -extra);
        if ((gained - lost) * state->penalty > cost_per_unit) {
            low = trial;
        } else {
            high = trial - step;
        }
        trial = low + round_down((high - low + step) / 2, step);
    }
    set_load(state, departure, low);
}
