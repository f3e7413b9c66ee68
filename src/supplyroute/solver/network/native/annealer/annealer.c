/* Simulated annealing on the plan's cost: the functions that binding.py calls. */
#include <math.h>
#include <string.h>

#include "../export.h"
#include "moves.h"
#include "../zeros.h"

enum {
    MOVES_BETWEEN_PENALTIES = 16,
    ROUGH_HALVINGS = 8,  /* to tune a load within a move */
    EXACT_HALVINGS = 64, /* more than any load needs */
    MAX_TUNING_SWEEPS = 20,
};

static const double PENALTY_FACTOR = 1.03;
static const double MAX_PENALTY = 1e9;
static const double MIN_SWEEP_SAVING = 1e-3;

typedef struct {
    State state;
    Random random;

    /* The best plan since the last restart: the least over the allowance, and then the cheapest. */
    double best_overrun;
    double best_cost;
    int32_t *best_route; /* by container */
    int32_t best_count;  /* of loads, which the next two list */
    int32_t *best_departure;
    double *best_load;

    bool *is_in_best; /* scratch, by departure; all false between calls */
} Annealer;

/* ---- The best plan ---- */

static double overrun(const State *state) {
    return greater(state->kept_shortage - state->allowance, 0);
}

static void note_best(Annealer *annealer) {
    const State *state = &annealer->state;
    annealer->best_overrun = overrun(state);
    annealer->best_cost = kept_cost(state);
    memcpy(annealer->best_route, state->route, (size_t)state->net->container_count * sizeof(int32_t));

    int count = 0;
    for (int site = 0; site < state->net->sites; site++) {
        for (int place = 0; place < state->outbound.count[site]; place++) {
            int departure = roster(&state->outbound, site)[place];
            annealer->best_departure[count] = departure;
            annealer->best_load[count] = state->load[departure];
            count++;
        }
    }
    annealer->best_count = count;
}

static void keep_trial(State *state) {
    trial_cost(state);
    keep(state);
}

/* These two are for going to a known plan, which may take more changes than one trial can hold. They do not
   settle: the plan may break rules on the way. */
static void force_load(State *state, int departure, double load) {
    set_load(state, departure, load);
    keep_trial(state);
}

static void force_route(State *state, int route) {
    set_route(state, route);
    keep_trial(state);
}

static void return_to_best(Annealer *annealer) {
    State *state = &annealer->state;
    for (int next = 0; next < annealer->best_count; next++) {
        annealer->is_in_best[annealer->best_departure[next]] = true;
    }

    for (int site = 0; site < state->net->sites; site++) {
        for (int place = state->outbound.count[site] - 1; place >= 0; place--) {
            int departure = roster(&state->outbound, site)[place];
            if (!annealer->is_in_best[departure]) {
                force_load(state, departure, 0);
            }
        }
    }

    for (int next = 0; next < annealer->best_count; next++) {
        int departure = annealer->best_departure[next];
        force_load(state, departure, annealer->best_load[next]);
        annealer->is_in_best[departure] = false;
    }
    for (int container = 0; container < state->net->container_count; container++) {
        force_route(state, annealer->best_route[container]);
    }
}

EXPORT int32_t annealer_best_count(const Annealer *annealer) {
    return annealer->best_count;
}

/* `routes` has room for each container, and the other two for annealer_best_count loads. */
EXPORT void annealer_best(const Annealer *annealer, int32_t *routes, int32_t *departures, double *loads) {
    memcpy(routes, annealer->best_route, (size_t)annealer->state.net->container_count * sizeof(int32_t));
    memcpy(departures, annealer->best_departure, (size_t)annealer->best_count * sizeof(int32_t));
    memcpy(loads, annealer->best_load, (size_t)annealer->best_count * sizeof(double));
}

/* ---- Making and freeing ---- */

EXPORT void annealer_free(Annealer *annealer) {
    state_free(&annealer->state);
    free(annealer->best_route);
    free(annealer->best_departure);
    free(annealer->best_load);
    free(annealer->is_in_best);
    free(annealer);
}

/* NULL if memory runs out. The network must outlive the annealer. */
EXPORT Annealer *annealer_new(const Network *net, uint64_t seed) {
    Annealer *annealer = calloc(1, sizeof(Annealer));
    if (!annealer) {
        return NULL;
    }

    size_t departures = (size_t)net->lane_count * net->days;
    annealer->random = seed;
    annealer->best_route = zeros(net->container_count, sizeof(int32_t));
    annealer->best_departure = zeros(departures, sizeof(int32_t));
    annealer->best_load = zeros(departures, sizeof(double));
    annealer->is_in_best = zeros(departures, sizeof(bool));

    bool has_memory =
        annealer->best_route && annealer->best_departure && annealer->best_load && annealer->is_in_best;
    if (!has_memory || !state_init(&annealer->state, net)) {
        annealer_free(annealer);
        return NULL;
    }
    note_best(annealer);
    return annealer;
}

/* ---- Restarting ---- */

typedef struct {
    const int32_t *routes; /* by container */
    int32_t load_count;
    const int32_t *departures; /* in order of day */
    const double *loads;
} GivenPlan;

static void drop_all_loads(State *state) {
    for (int site = 0; site < state->net->sites; site++) {
        while (state->outbound.count[site]) {
            force_load(state, roster(&state->outbound, site)[0], 0);
        }
    }
}

/* Cuts each to its limits and to what its site can spare: that day, or for later pinned loads too. */
static void take_loads(State *state, const GivenPlan *plan, bool spares_later_loads) {
    const Network *net = state->net;
    for (int next = 0; next < plan->load_count; next++) {
        int departure = plan->departures[next];
        const Lane *lane = lane_of(net, departure);
        int day = day_of(net, departure);

        double in_stock = spares_later_loads ? stock_room(state, lane->origin, day)
                                             : greater(left_over(state, cell_at(net, lane->origin, day)), 0);
        double load = lesser(plan->loads[next], in_stock);
        load = lesser(load, lane->max_units);
        load = lesser(load, quota_room(state, departure));
        load = lesser(load, pool_room(state, departure));
        force_load(state, departure, round_down(load, lane->step));
    }
}

static void take_plan(State *state, const GivenPlan *plan) {
    drop_all_loads(state);
    for (int container = 0; container < state->net->container_count; container++) {
        force_route(state, plan->routes[container]);
    }
    take_loads(state, plan, false);
}

/* Takes each move only if the pinned loads can bear it, without help from the moves after it. */
static void take_plan_minding_pins(State *state, const GivenPlan *plan) {
    const Network *net = state->net;
    drop_all_loads(state);
    for (int container = 0; container < net->container_count; container++) {
        force_route(state, net->containers[container].first_route);
    }

    for (int container = 0; container < net->container_count; container++) {
        set_route(state, plan->routes[container]);
        if (settle(state)) {
            keep_trial(state);
        } else {
            roll_back(state);
        }
    }
    take_loads(state, plan, true);
}

static bool starves_any_load(const State *state) {
    for (int cell = 0; cell < state->net->sites * state->net->days; cell++) {
        if (starves_a_load(state, cell)) {
            return true;
        }
    }
    return false;
}

/* Starts again from as much of a plan as keeps the rules. The arguments are those of GivenPlan. */
EXPORT void annealer_restart(Annealer *annealer, const int32_t *routes, int32_t load_count,
                             const int32_t *departures, const double *loads) {
    State *state = &annealer->state;
    GivenPlan plan = {routes, load_count, departures, loads};

    take_plan(state, &plan);
    if (state->has_pinned_loads && starves_any_load(state)) {
        take_plan_minding_pins(state, &plan);
    }
    note_best(annealer);
}

/* From now on it minimises transport, and shortage may rise by at most `rise`. Call it after a restart. */
EXPORT void annealer_allow(Annealer *annealer, double rise) {
    annealer->state.allowance = annealer->state.kept_shortage + rise;
    note_best(annealer);
}

/* ---- Annealing ---- */

/* Ends a trial: keeps it if it can be made valid and then costs less than the threshold. */
static void keep_if_below(Annealer *annealer, double threshold) {
    State *state = &annealer->state;
    double cost = settle(state) ? trial_cost(state) : INFINITY;
    if (cost >= threshold) {
        roll_back(state);
        return;
    }

    keep(state);
    double over = overrun(state);
    if (over < annealer->best_overrun || (over == 0 && cost < annealer->best_cost)) {
        note_best(annealer);
    }
}

/* Keeps the walk crossing the edge of the allowance, since the best plans lie just inside it. */
static void adjust_penalty(State *state, double temperature) {
    double factor = overrun(state) > 0 ? PENALTY_FACTOR : 1 / PENALTY_FACTOR;
    double min_penalty = temperature / (fabs(state->allowance) + 1);
    state->penalty = greater(lesser(state->penalty * factor, MAX_PENALTY), min_penalty);
}

/* A load drawn at random is seldom right, least of all on a lane that charges by the unit. */
static void sometimes_tune(Annealer *annealer, int departure) {
    State *state = &annealer->state;
    int percent = lane_of(state->net, departure)->size == 1 ? 30 : 10;
    if (!random_chance(&annealer->random, percent)) {
        return;
    }
    if (settle(state) && state->load[departure] > 0) {
        tune_load(state, departure, ROUGH_HALVINGS);
    }
}

static void try_a_move(Annealer *annealer, const Focus *focus, double temperature) {
    State *state = &annealer->state;
    int to_tune = propose(state, &annealer->random, focus);
    if (state->change_count == 0) {
        return;
    }

    /* Metropolis: a move that adds to the cost is kept with probability exp(-added / temperature). */
    double threshold = kept_cost(state) - temperature * log(random_fraction(&annealer->random));
    if (to_tune != NONE) {
        sometimes_tune(annealer, to_tune);
    }
    keep_if_below(annealer, threshold);
}

static void anneal(Annealer *annealer, const Focus *focus, int64_t moves, double hot, double cold) {
    double cooling = pow(cold / hot, 1.0 / (double)moves);
    double temperature = hot;
    for (int64_t move = 0; move < moves; move++) {
        if (has_allowance(&annealer->state) && move % MOVES_BETWEEN_PENALTIES == 0) {
            adjust_penalty(&annealer->state, temperature);
        }
        try_a_move(annealer, focus, temperature);
        temperature *= cooling;
    }
}

/* Tries `moves` moves while the temperature, in money, falls geometrically from `hot` to `cold`. */
EXPORT void annealer_run(Annealer *annealer, int64_t moves, double hot, double cold) {
    const Network *net = annealer->state.net;
    Focus everywhere = {.sites = NULL, .site_count = net->sites, .first_day = 0, .day_count = net->days};
    anneal(annealer, &everywhere, moves, hot, cold);
}

/* The same on some sites and days alone. It starts from the best plan, so earlier gains are not at risk. */
EXPORT void annealer_reheat(Annealer *annealer, const int32_t *sites, int32_t site_count, int32_t first_day,
                            int32_t day_count, int64_t moves, double hot, double cold) {
    Focus focus = {sites, site_count, first_day, day_count};
    return_to_best(annealer);
    anneal(annealer, &focus, moves, hot, cold);
}

/* ---- Tuning loads ---- */

static void try_adding(Annealer *annealer, int departure, double units) {
    State *state = &annealer->state;
    double load = state->load[departure] + units;
    if (state->load[departure] == 0 || load < 0 || load > lane_of(state->net, departure)->max_units) {
        return;
    }
    set_load(state, departure, load);
    keep_if_below(annealer, kept_cost(state));
}

/* The late-order cost jumps where supply just covers demand, so its slope is no guide. This tries ever
   smaller changes instead. It minds no quota or pool: no network with late orders has any. */
static void nudge_load(Annealer *annealer, int departure) {
    const State *state = &annealer->state;
    double step = lane_of(state->net, departure)->step;

    double units = round_down(state->load[departure] / 2, step) + step;
    while (units > 0) {
        try_adding(annealer, departure, -units);
        try_adding(annealer, departure, units);
        units = round_down(units * 0.6, step);
    }
}

static void tune_loads_from(Annealer *annealer, int site) {
    State *state = &annealer->state;
    for (int place = state->outbound.count[site] - 1; place >= 0; place--) {
        if (place >= state->outbound.count[site]) {
            continue; /* tuning one load has emptied several */
        }
        int departure = roster(&state->outbound, site)[place];
        tune_load(state, departure, EXACT_HALVINGS);
        keep_if_below(annealer, kept_cost(state));
        if (has_late_orders(state)) {
            nudge_load(annealer, departure);
        }
    }
}

/* Tunes every load of the best plan in turn, until none improves. */
EXPORT void annealer_tune(Annealer *annealer) {
    State *state = &annealer->state;
    return_to_best(annealer);

    double annealing_penalty = state->penalty;
    if (has_allowance(state)) {
        state->penalty = MAX_PENALTY;
    }

    for (int sweep = 0; sweep < MAX_TUNING_SWEEPS; sweep++) {
        double before = state->kept_transport + state->kept_shortage;
        for (int site = 0; site < state->net->sites; site++) {
            tune_loads_from(annealer, site);
        }
        if (state->kept_transport + state->kept_shortage > before - MIN_SWEEP_SAVING) {
            break;
        }
    }
    state->penalty = annealing_penalty;
}
