/* Simulated annealing on the plan's cost: the functions that Python calls. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "moves.h"

#define EXPORT __attribute__((visibility("default")))

static const double MAX_PENALTY = 1e9;

typedef struct {
    State state;
    Random random;
    /* The cheapest plan since the last restart. */
    double best_excess, best_cost; /* shortage over the allowance counts first */
    int32_t *best_route, *best_departure, best_count;
    double *best_load;
    double *wanted; /* scratch, by departure; all zero between calls */
} Annealer;

static double excess(const State *s) { return greater(s->kept_shortage - s->allowance, 0); }

static void note_best(Annealer *a) {
    const State *s = &a->state;
    a->best_excess = excess(s);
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

static void clear(State *s) {
    for (int site = 0; site < s->net->sites; site++)
        while (s->outbound.count[site]) set_load(s, roster(&s->outbound, site)[0], 0), keep_now(s);
}

/* Departures come in order of day. A load is cut to what its site can spare: that day, or for later pins too. */
static void book(State *s, int32_t count, const int32_t *departures, const double *loads, bool mind_pins) {
    const Network *net = s->net;
    for (int next = 0; next < count; next++) {
        const Lane *lane = &net->lanes[departures[next] / net->days];
        int day = departures[next] % net->days;
        double spare = mind_pins ? room(s, lane->origin, day) : left_over(s, lane->origin * net->days + day);
        double most = lesser(lane->most, greater(spare, 0));
        most = lesser(most, lesser(quota_room(s, departures[next]), pool_room(s, departures[next])));
        set_load(s, departures[next], round_down(lesser(loads[next], most), lane->step));
        keep_now(s);
    }
}

static bool starves_a_pin(const State *s) {
    for (int cell = 0; s->has_pins && cell < s->net->sites * s->net->days; cell++)
        if (starves_a_load(s, cell)) return true;
    return false;
}

/* Starts again from as much of a plan as keeps the rules. */
EXPORT void annealer_restart(Annealer *a, const int32_t *routes, int32_t count, const int32_t *departures,
                             const double *loads) {
    State *s = &a->state;
    const Network *net = s->net;
    clear(s);
    for (int container = 0; container < net->container_count; container++) set_route(s, routes[container]), keep_now(s);
    book(s, count, departures, loads, false);
    if (starves_a_pin(s)) { /* again, taking each move only if the pins can bear it alone */
        clear(s);
        for (int container = 0; container < net->container_count; container++)
            set_route(s, net->containers[container].first_route), keep_now(s);
        for (int container = 0; container < net->container_count; container++) {
            set_route(s, routes[container]);
            if (settle(s)) keep_now(s);
            else roll_back(s);
        }
        book(s, count, departures, loads, true);
    }
    note_best(a);
}

/* From now on it minimises transport, and shortage may rise by no more than `left`. Call it after a restart. */
EXPORT void annealer_allow(Annealer *a, double left) {
    a->state.allowance = a->state.kept_shortage + left;
    note_best(a);
}

static void keep_if_below(Annealer *a, double cost, double threshold) {
    if (cost >= threshold) {
        roll_back(&a->state);
        return;
    }
    keep(&a->state);
    double over = excess(&a->state);
    if (over < a->best_excess || (over == 0 && cost < a->best_cost)) note_best(a);
}

enum { MOVES_BETWEEN_PENALTIES = 16 };

/* Keeps the walk crossing the edge of the allowance, since the best plans lie just inside it. */
static void adjust_penalty(State *s, double temperature) {
    double least = temperature / (fabs(s->allowance) + 1);
    s->penalty = greater(lesser(s->penalty * (excess(s) > 0 ? 1.03 : 1 / 1.03), MAX_PENALTY), least);
}

static void anneal(Annealer *a, const Focus *focus, int64_t moves, double hot, double cold) {
    State *s = &a->state;
    double temperature = hot, cooling = pow(cold / hot, 1.0 / (double)moves);
    for (int64_t move = 0; move < moves; move++, temperature *= cooling) {
        if (has_allowance(s) && move % MOVES_BETWEEN_PENALTIES == 0) adjust_penalty(s, temperature);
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

/* The late-order cost jumps where supply just covers demand, so its slope is no guide. This feels its way. */
static void nudge(Annealer *a, int departure) {
    State *s = &a->state;
    const Lane *lane = &s->net->lanes[departure / s->net->days];
    for (double by = round_down(s->load[departure] / 2, lane->step) + lane->step; by > 0; by = round_down(by * 0.6, lane->step))
        for (int sign = -1; sign <= 1; sign += 2) {
            double load = s->load[departure] + sign * by;
            if (s->load[departure] == 0 || load < 0 || load > lane->most) continue;
            set_load(s, departure, load);
            keep_if_below(a, settle(s) ? trial_cost(s) : INFINITY, kept_cost(s));
        }
}

/* Tunes every load of the best plan in turn, until none improves. */
EXPORT void annealer_tune(Annealer *a) {
    State *s = &a->state;
    return_to_best(a);
    double penalty = s->penalty;
    if (has_allowance(s)) s->penalty = MAX_PENALTY;
    for (int sweep = 0; sweep < 20; sweep++) {
        double before = s->kept_transport + s->kept_shortage;
        for (int site = 0; site < s->net->sites; site++)
            for (int place = s->outbound.count[site] - 1; place >= 0; place--) {
                if (place >= s->outbound.count[site]) continue;
                int departure = roster(&s->outbound, site)[place];
                tune(s, departure, 64);
                keep_if_below(a, settle(s) ? trial_cost(s) : INFINITY, kept_cost(s));
                if (s->net->step_count) nudge(a, departure);
            }
        if (s->kept_transport + s->kept_shortage > before - 1e-3) break;
    }
    s->penalty = penalty;
}

EXPORT int32_t annealer_best_count(const Annealer *a) { return a->best_count; }

EXPORT void annealer_best(const Annealer *a, int32_t *routes, int32_t *departures, double *loads) {
    memcpy(routes, a->best_route, (size_t)a->state.net->container_count * sizeof(int32_t));
    memcpy(departures, a->best_departure, (size_t)a->best_count * sizeof(int32_t));
    memcpy(loads, a->best_load, (size_t)a->best_count * sizeof(double));
}
