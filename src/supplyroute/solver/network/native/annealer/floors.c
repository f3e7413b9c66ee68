#include "floors.h"

#include <string.h>

static double pallets_held(const Network *net, int cell, double moved) {
    return greater(net->shelves[cell].stock + moved, 0) * net->shelves[cell].pallets_per_unit;
}

static double overflow_cost(const Floor *floor, double pallets) {
    return floor->rate * greater(pallets - floor->capacity, 0);
}

double init_floors(State *state) {
    const Network *net = state->net;
    for (int cell = 0; cell < net->sites * net->days; cell++) {
        int floor = net->floor_of[cell / net->days];
        state->pallets[floor * net->days + cell % net->days] += pallets_held(net, cell, 0);
    }

    double cost = 0;
    for (int at = 0; at < net->floor_count * net->days; at++) {
        cost += overflow_cost(&net->floors[at / net->days], state->pallets[at]);
    }
    return cost;
}

double trial_overflow(State *state) {
    const Network *net = state->net;
    memset(state->trial_pallets, 0, (size_t)net->floor_count * net->days * sizeof(double));

    double added = 0;
    for (int next = 0; next < state->touched_count; next++) {
        int site = state->touched[next];
        int floor = net->floor_of[site];
        for (int day = state->touched_from[site]; day < net->days; day++) {
            int cell = cell_at(net, site, day);
            int at = floor * net->days + day;
            double before = state->pallets[at] + state->trial_pallets[at];
            double more = pallets_held(net, cell, state->moved[cell]) -
                          pallets_held(net, cell, state->kept_moved[cell]);
            added += overflow_cost(&net->floors[floor], before + more) -
                     overflow_cost(&net->floors[floor], before);
            state->trial_pallets[at] += more;
        }
    }
    return added;
}

void keep_floors(State *state) {
    for (int at = 0; at < state->net->floor_count * state->net->days; at++) {
        state->pallets[at] += state->trial_pallets[at];
    }
}

double marginal_overflow(const State *state, int site, int from_day, double extra) {
    const Network *net = state->net;
    const Floor *floor = &net->floors[net->floor_of[site]];
    const double *pallets = state->pallets + net->floor_of[site] * net->days;

    double cost = 0;
    for (int day = from_day; day < net->days; day++) {
        int cell = cell_at(net, site, day);
        double held = pallets_held(net, cell, state->moved[cell] + extra);
        /* What the trial has done to other parts is left out. This only steers the search. */
        double on_floor = pallets[day] + held - pallets_held(net, cell, state->kept_moved[cell]);
        if (held > 0 && on_floor > floor->capacity) {
            cost += floor->rate * net->shelves[cell].pallets_per_unit;
        }
    }
    return cost;
}
