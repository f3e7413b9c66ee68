/* Simulated annealing on the plan's cost: the functions that Python calls. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "moves.h"

#define EXPORT __attribute__((visibility("default")))

typedef struct {
    State state;
    Random random;
    /* The cheapest plan since the last restart. */
    double best_cost;
    int32_t *best_route, *best_departure, best_count;
    double *best_load;
    double *wanted; /* scratch, by departure; all zero between calls */
} Annealer;

static void note_best(Annealer *a) {
    const State *s = &a->state;
    a->best_cost = kept_cost(s);
    memcpy(a->best_route, s->route, (size_t)s->net->container_count * sizeof(int32_t));
    a->best_count = 0;
    for (int site = 0; site < s->net->sites; site++)
        for (int place = 0; place < s->outbound.count[site]; place++) {
            int departure = roster(&s->outbound, site)[place];
            a->best_departure[a->best_count] = departure;
            a->best_load[a->best_count++] = s->load[departure];
        }
}

EXPORT void annealer_free(Annealer *a) {
    state_free(&a->state);
    free(a->best_route);
    free(a->best_departure);
    free(a->best_load);
    free(a->wanted);
    free(a);
}

/* NULL if memory runs out. */
EXPORT Annealer *annealer_new(const Network *net, uint64_t seed) {
    Annealer *a = calloc(1, sizeof(Annealer));
    if (!a) return NULL;
    size_t departures = (size_t)net->lane_count * net->days + 1;
    a->random = seed;
    a->best_route = calloc((size_t)net->container_count + 1, sizeof(int32_t));
    a->best_departure = calloc(departures, sizeof(int32_t));
    a->best_load = calloc(departures, sizeof(double));
    a->wanted = calloc(departures, sizeof(double));
    if (!(state_init(&a->state, net) && a->wanted && a->best_route && a->best_departure && a->best_load)) {
        annealer_free(a);
        return NULL;
    }
    note_best(a);
    return a;
}

static void keep_now(State *s) {
    trial_cost(s);
    keep(s);
}

static void return_to_best(Annealer *a) {
    State *s = &a->state;
    double *wanted = a->wanted;
    for (int next = 0; next < a->best_count; next++) wanted[a->best_departure[next]] = a->best_load[next];
    for (int site = 0; site < s->net->sites; site++)
        for (int place = s->outbound.count[site] - 1; place >= 0; place--) {
            int departure = roster(&s->outbound, site)[place];
            if (wanted[departure] == 0) set_load(s, departure, 0), keep_now(s);
        }
    for (int next = 0; next < a->best_count; next++) {
        set_load(s, a->best_departure[next], a->best_load[next]), keep_now(s);
        wanted[a->best_departure[next]] = 0;
    }
    for (int container = 0; container < s->net->container_count; container++)
        set_route(s, a->best_route[container]), keep_now(s);
}

/* Starts again from a plan. Departures come in order of day; a load is cut to what its site can spare. */
EXPORT void annealer_restart(Annealer *a, const int32_t *routes, int32_t count, const int32_t *departures,
                             const double *loads) {
    State *s = &a->state;
    const Network *net = s->net;
    for (int site = 0; site < net->sites; site++)
        while (s->outbound.count[site]) set_load(s, roster(&s->outbound, site)[0], 0), keep_now(s);
    for (int container = 0; container < net->container_count; container++) set_route(s, routes[container]), keep_now(s);
    for (int next = 0; next < count; next++) {
        const Lane *lane = &net->lanes[departures[next] / net->days];
        double most = lesser(lane->most, room(s, lane->origin, departures[next] % net->days));
        most = lesser(most, lesser(quota_room(s, departures[next]), pool_room(s, departures[next])));
        set_load(s, departures[next], round_down(lesser(loads[next], most), lane->step));
        keep_now(s);
    }
    note_best(a);
}

static void keep_if_below(Annealer *a, double cost, double threshold) {
    if (cost >= threshold) {
        roll_back(&a->state);
        return;
    }
    keep(&a->state);
    if (cost < a->best_cost) note_best(a);
}

static void anneal(Annealer *a, const Focus *focus, int64_t moves, double hot, double cold) {
    State *s = &a->state;
    double temperature = hot, cooling = pow(cold / hot, 1.0 / (double)moves);
    for (int64_t move = 0; move < moves; move++, temperature *= cooling) {
        int to_tune = propose(s, &a->random, focus);
        if (s->changes == 0) continue;
        double threshold = kept_cost(s) - temperature * log(uniform(&a->random));
        /* A load drawn at random is seldom right for a lane that charges by the unit. */
        if (to_tune >= 0 && percent(&a->random, s->net->lanes[to_tune / s->net->days].size == 1 ? 30 : 10) &&
            settle(s) && s->load[to_tune] > 0)
            tune(s, to_tune, 8);
        keep_if_below(a, settle(s) ? trial_cost(s) : INFINITY, threshold);
    }
}

/* Tries `moves` moves while the temperature, in money, falls geometrically from `hot` to `cold`. */
EXPORT void annealer_run(Annealer *a, int64_t moves, double hot, double cold) {
    anneal(a, &(Focus){.count = a->state.net->sites, .days = a->state.net->days}, moves, hot, cold);
}

/* The same on some sites and days alone, from the best plan. What it gains elsewhere is never put at risk. */
EXPORT void annealer_reheat(Annealer *a, const int32_t *sites, int32_t count, int32_t first_day, int32_t days,
                            int64_t moves, double hot, double cold) {
    return_to_best(a);
    anneal(a, &(Focus){sites, count, first_day, days}, moves, hot, cold);
}

/* Tunes every load of the best plan in turn, until none improves. */
EXPORT void annealer_tune(Annealer *a) {
    State *s = &a->state;
    return_to_best(a);
    for (int sweep = 0; sweep < 20; sweep++) {
        double before = kept_cost(s);
        for (int site = 0; site < s->net->sites; site++)
            for (int place = s->outbound.count[site] - 1; place >= 0; place--) {
                if (place >= s->outbound.count[site]) continue;
                tune(s, roster(&s->outbound, site)[place], 64);
                keep_if_below(a, settle(s) ? trial_cost(s) : INFINITY, kept_cost(s));
            }
        if (kept_cost(s) > before - 1e-3) break;
    }
}

EXPORT int32_t annealer_best_count(const Annealer *a) { return a->best_count; }

EXPORT void annealer_best(const Annealer *a, int32_t *routes, int32_t *departures, double *loads) {
    memcpy(routes, a->best_route, (size_t)a->state.net->container_count * sizeof(int32_t));
    memcpy(departures, a->best_departure, (size_t)a->best_count * sizeof(int32_t));
    memcpy(loads, a->best_load, (size_t)a->best_count * sizeof(double));
}
