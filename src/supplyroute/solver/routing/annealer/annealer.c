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
} Annealer;

static void note_best(Annealer *a) {
    const State *s = &a->state;
    a->best_cost = kept_cost(s);
    memcpy(a->best_route, s->route, (size_t)s->net->container_count * sizeof(int32_t));
    a->best_count = 0;
    for (int site = 0; site < s->net->sites; site++)
        for (int place = 0; place < s->outbound.count[site]; place++) {
            int departure = pool(&s->outbound, site)[place];
            a->best_departure[a->best_count] = departure;
            a->best_load[a->best_count++] = s->load[departure];
        }
}

EXPORT void annealer_free(Annealer *a) {
    state_free(&a->state);
    free(a->best_route);
    free(a->best_departure);
    free(a->best_load);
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
    if (!(state_init(&a->state, net) && a->best_route && a->best_departure && a->best_load)) {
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

/* Starts again from a plan. Departures come in order of day; a load is cut to what its site can spare. */
EXPORT void annealer_restart(Annealer *a, const int32_t *routes, int32_t count, const int32_t *departures,
                             const double *loads) {
    State *s = &a->state;
    const Network *net = s->net;
    for (int site = 0; site < net->sites; site++)
        while (s->outbound.count[site]) set_load(s, pool(&s->outbound, site)[0], 0), keep_now(s);
    for (int container = 0; container < net->container_count; container++) set_route(s, routes[container]), keep_now(s);
    for (int next = 0; next < count; next++) {
        const Lane *lane = &net->lanes[departures[next] / net->days];
        double most = lesser(lane->most, room(s, lane->origin, departures[next] % net->days));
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

/* Tries `moves` moves while the temperature, in money, falls geometrically from `hot` to `cold`. */
EXPORT void annealer_run(Annealer *a, int64_t moves, double hot, double cold) {
    State *s = &a->state;
    double temperature = hot, cooling = pow(cold / hot, 1.0 / (double)moves);
    for (int64_t move = 0; move < moves; move++, temperature *= cooling) {
        double threshold = kept_cost(s) - temperature * log(uniform(&a->random));
        int to_tune = propose(s, &a->random);
        double cost = settle(s) ? trial_cost(s) : INFINITY;
        if (to_tune >= 0 && s->load[to_tune] > 0 && percent(&a->random, 10)) {
            tune(s, to_tune);
            cost = settle(s) ? trial_cost(s) : INFINITY;
        }
        keep_if_below(a, cost, threshold);
    }
}

/* Tunes every load in turn until none improves. */
EXPORT void annealer_tune(Annealer *a) {
    State *s = &a->state;
    for (int sweep = 0; sweep < 20; sweep++) {
        double before = kept_cost(s);
        for (int site = 0; site < s->net->sites; site++)
            for (int place = s->outbound.count[site] - 1; place >= 0; place--) {
                if (place >= s->outbound.count[site]) continue;
                tune(s, pool(&s->outbound, site)[place]);
                keep_if_below(a, settle(s) ? trial_cost(s) : INFINITY, kept_cost(s));
            }
        if (kept_cost(s) > before - 1e-3) break;
    }
}

EXPORT double annealer_best_cost(const Annealer *a) { return a->best_cost; }
EXPORT int32_t annealer_best_count(const Annealer *a) { return a->best_count; }

EXPORT void annealer_best(const Annealer *a, int32_t *routes, int32_t *departures, double *loads) {
    memcpy(routes, a->best_route, (size_t)a->state.net->container_count * sizeof(int32_t));
    memcpy(departures, a->best_departure, (size_t)a->best_count * sizeof(int32_t));
    memcpy(loads, a->best_load, (size_t)a->best_count * sizeof(double));
}
