/* A site's cheapest path through its levels, by dynamic programming backward over the stages.

   A stage may have any number of flows. One that passes an end of the window stops there, and one that leaves
   an end may fall short by any number of steps, since an end stands for all the levels beyond it.

   The smooth paths are then traced forward. Each move is weighed by what it adds to the cheapest cost, so no
   weight is out of range at any temperature, and few moves need tracing. */
#include <stdlib.h>
#include <string.h>

#include "../normal.h"
#include "../zeros.h"
#include "trade.h"

enum { ROWS = KINDS + 1 }; /* of a day: one before each stage, and one before the day's costs */

static const double MIN_WEIGHT = 2e-5; /* of a level, beside the heaviest */

/* The flows of one stage. `climb` counts levels in their direction, from the end of the window behind
   them. */
typedef struct {
    int count;
    int flow[MAX_SIZE]; /* the largest first */
    int size[MAX_SIZE];
    double friction[MAX_SIZE];
    int origin; /* a level's place in the window is origin + direction * climb */
    int direction;
    int top;   /* the climb to the other end */
    int limit; /* the highest climb on which a flow may land */
} Stage;

typedef struct {
    int32_t from; /* places in the window */
    int32_t to;
    int32_t flow;
    float weight;
} Arc;

/* For one site at a time. */
typedef struct PathScratch {
    double *to_go;   /* [day][row][place]: the least cost from there on */
    double *reached; /* [day][row][place]: the weight of the paths that come there */
    double *stays;   /* [day][row][place]: the weight of going on to the next row */
    double *ends;    /* [day][low, high]: the level at which that end is cheapest */
    double *row;     /* with room for MAX_SIZE more */
    int32_t *first_arc; /* [day][row]; NONE for a stage with no flows */
    Arc *arcs;
    int arc_count;
    int arc_room;
} Scratch;

typedef struct {
    const Lattice *lattice;
    const Trade *trade;
    Paths *paths;
    Scratch *scratch;
    int index;
    Window window;
} Site;

static int cell_of(const Site *site, int day) {
    return site->index * site->lattice->days + day;
}

static double *row_of(const Site *site, double *table, int day, int row) {
    return table + ((size_t)day * ROWS + row) * site->window.levels;
}

/* The place of level 0, at which every path starts. */
static int start_of(const Site *site) {
    return (int)lesser(greater(-site->window.lowest, 0), site->window.levels - 1);
}

/* False if nothing can happen in it. */
static bool read_stage(const Site *site, int day, int kind, Stage *stage) {
    const Trade *trade = site->trade;
    const Groups *flows = &site->lattice->flow_sizes;
    int index = slot_at(site->lattice, site->index, day) * KINDS + kind;

    stage->count = 0;
    for (int flow = flows->start[index + 1] - 1; flow >= flows->start[index]; flow--) {
        if (trade->is_thorough || trade->is_flow_awake[flow]) {
            stage->flow[stage->count] = flow;
            stage->size[stage->count] = flows->items[flow];
            stage->friction[stage->count++] = trade->prices.friction[flow];
        }
    }

    stage->top = site->window.levels - 1;
    stage->origin = kind == RECEIVED ? 0 : stage->top;
    stage->direction = kind == RECEIVED ? 1 : -1;
    double barred = kind == SENT ? site->lattice->stocks[cell_of(site, day)].keeps - site->window.lowest : 0;
    stage->limit = stage->top - (int)lesser(greater(barred, 0), stage->top);
    return stage->count > 0 && stage->limit > 0;
}

static int place_of(const Stage *stage, int climb) {
    return stage->origin + stage->direction * climb;
}

/* ---- The cheapest path ---- */

/* Shortage and rent are convex in the level. So their least is at an end, or where a step saves just its
   rent. */
static double cheapest_in_tail(const Stock *stock, const Tail *tail, double rent, double *level) {
    if (tail->least > tail->most) {
        return INFINITY;
    }
    if (rent >= tail->slope_at_least) {
        *level = tail->least;
        return tail->cost_at_least + rent * tail->least;
    }
    if (rent <= tail->slope_at_most) {
        *level = tail->most;
        return tail->cost_at_most + rent * tail->most;
    }
    double chance = rent / stock->rate;
    *level = lesser(greater(stock->excess - stock->sigma * quantile(chance), tail->least), tail->most);
    return stock->rate * stock->sigma * density_at_quantile(chance) + rent * stock->excess;
}

static void add_costs_of_day(const Site *site, int day, const double *after, double *before) {
    const Lattice *lattice = site->lattice;
    int cell = cell_of(site, day);
    int levels = site->window.levels;
    const double *costs = lattice->costs + site->window.first_cost + (size_t)day * levels;
    double rent = site->trade->prices.rent[cell];

    for (int place = 0; place < levels; place++) {
        before[place] = after[place] + costs[place] + rent * (site->window.lowest + place);
    }

    for (int end = 0; end < 2; end++) {
        int place = end * (levels - 1);
        double level = 0;
        const Tail *tail = &lattice->tails[2 * cell + end];
        double beyond = cheapest_in_tail(&lattice->stocks[cell], tail, rent, &level);
        bool is_cheaper = after[place] + beyond < before[place];
        before[place] = is_cheaper ? after[place] + beyond : before[place];
        site->scratch->ends[2 * day + end] = is_cheaper ? level : site->window.lowest + place;
    }

    for (int place = 0; place < site->paths->allowed[2 * cell]; place++) {
        before[place] = INFINITY;
    }
    for (int place = site->paths->allowed[2 * cell + 1] + 1; place < levels; place++) {
        before[place] = INFINITY;
    }
}

/* Lowers each level's cost to go by whatever flows are best from there. */
static void take_best_flows(const Site *site, const Stage *stage, double *to_go) {
    int limit = stage->limit;
    double *cost = site->scratch->row + MAX_SIZE; /* by the steps left to the limit */
    for (int left = 0; left <= limit; left++) {
        cost[left] = to_go[place_of(stage, limit - left)];
    }
    for (int past = 1; past <= stage->size[0]; past++) {
        cost[-past] = limit == stage->top ? cost[0] : INFINITY;
    }

    for (int flow = 0; flow < stage->count; flow++) {
        int size = stage->size[flow];
        double friction = stage->friction[flow];
        for (int left = 1; left < limit; left++) {
            cost[left] = lesser(cost[left], cost[left - size] + friction);
        }
    }

    double least_on_the_way = INFINITY;
    for (int steps = 1, flow = stage->count - 1; flow >= 0; steps++) {
        least_on_the_way = lesser(least_on_the_way, cost[limit - steps]);
        if (steps == stage->size[flow]) {
            cost[limit] = lesser(cost[limit], least_on_the_way + stage->friction[flow--]);
        }
    }

    for (int left = 0; left <= limit; left++) {
        to_go[place_of(stage, limit - left)] = cost[left];
    }
    site->paths->effort += limit * (stage->count + 2);
}

static double cheapest_path(const Site *site) {
    int levels = site->window.levels;
    double *to_go = row_of(site, site->scratch->to_go, site->lattice->days, 0);
    memset(to_go, 0, levels * sizeof(double));

    for (int day = site->lattice->days - 1; day >= 0; day--) {
        add_costs_of_day(site, day, to_go, to_go - levels);
        to_go -= levels;
        for (int kind = KINDS - 1; kind >= 0; kind--) {
            to_go = memcpy(to_go - levels, to_go, levels * sizeof(double));
            Stage stage;
            if (read_stage(site, day, kind, &stage)) {
                take_best_flows(site, &stage, to_go);
            }
        }
    }
    site->paths->effort += site->lattice->days * (8 * levels + 300);
    return to_go[start_of(site)];
}

/* ---- The smooth paths ---- */

static bool make_room_for_arcs(Scratch *scratch, int more) {
    if (scratch->arc_count + more <= scratch->arc_room) {
        return true;
    }
    int room = 2 * (scratch->arc_count + more);
    Arc *arcs = realloc(scratch->arcs, room * sizeof(Arc));
    if (arcs) {
        scratch->arcs = arcs;
        scratch->arc_room = room;
    }
    return arcs;
}

/* Passes a level's weight on along each flow that adds less than `margin` to the cheapest cost. */
static void spread_from(const Site *site, const Stage *stage, int climb, double margin, const double *to_go,
                        double *weights) {
    Scratch *scratch = site->scratch;
    double per_money = 1 / site->trade->temperature;
    int from = place_of(stage, climb);

    for (int flow = 0; flow < stage->count; flow++) {
        int size = stage->size[flow];
        for (int landing = climb ? climb + size : 1; landing <= climb + size; landing++) {
            if (landing > stage->limit && stage->limit < stage->top) {
                break;
            }
            int to = place_of(stage, landing < stage->top ? landing : stage->top);
            double added = stage->friction[flow] + to_go[to] - to_go[from];
            if (added < margin) {
                float weight = (float)fade(added * per_money);
                weights[to] += weights[from] * weight;
                scratch->arcs[scratch->arc_count++] = (Arc){from, to, stage->flow[flow], weight};
            }
        }
    }
    site->paths->effort += 4 * stage->count;
}

static bool trace_stage(const Site *site, const Stage *stage, int day, int kind, double *weights) {
    Scratch *scratch = site->scratch;
    double temperature = site->trade->temperature;
    const double *to_go = row_of(site, scratch->to_go, day, kind);
    const double *to_go_after = row_of(site, scratch->to_go, day, kind + 1);
    double *reached = row_of(site, scratch->reached, day, kind);
    double *stays = row_of(site, scratch->stays, day, kind);

    for (int climb = 0; climb <= stage->top; climb++) {
        int place = place_of(stage, climb);
        stays[place] = 0;
        if (weights[place] > MIN_WEIGHT) {
            /* A light level's moves matter less. */
            double margin = (weights[place] > 0.01 ? NEGLIGIBLE : NEGLIGIBLE + log(0.01)) * temperature;
            if (climb < stage->limit) {
                if (!make_room_for_arcs(scratch, stage->count * stage->size[0])) {
                    return false;
                }
                spread_from(site, stage, climb, margin, to_go, weights);
            }
            double added = to_go_after[place] - to_go[place];
            stays[place] = added < margin ? fade(added / temperature) : 0;
        }
        reached[place] = weights[place];
        weights[place] *= stays[place];
    }
    return true;
}

/* Gives the logarithm of the weight of all paths, if the cheapest weighs 1; NAN if memory runs out. */
static double trace_forward(const Site *site) {
    Scratch *scratch = site->scratch;
    int levels = site->window.levels;
    double *weights = memset(scratch->row, 0, levels * sizeof(double));
    weights[start_of(site)] = 1;
    scratch->arc_count = 0;

    double logarithm = 0;
    for (int day = 0; day < site->lattice->days; day++) {
        for (int kind = 0; kind < KINDS; kind++) {
            Stage stage;
            bool has_flows = read_stage(site, day, kind, &stage);
            scratch->first_arc[day * ROWS + kind] = has_flows ? scratch->arc_count : NONE;
            if (has_flows && !trace_stage(site, &stage, day, kind, weights)) {
                return NAN;
            }
        }

        double total = 0;
        for (int place = 0; place < levels; place++) {
            total += weights[place];
        }
        double scale = *row_of(site, scratch->stays, day, KINDS) = 1 / total;
        double *reached = row_of(site, scratch->reached, day, KINDS);
        for (int place = 0; place < levels; place++) {
            reached[place] = weights[place] *= scale;
        }
        logarithm += log(total);
    }
    site->paths->effort += 15 * scratch->arc_count + 12 * levels * site->lattice->days;
    return logarithm;
}

static void note_levels(const Site *site, int day, const double *onward) {
    Paths *paths = site->paths;
    int levels = site->window.levels;
    const double *reached = row_of(site, site->scratch->reached, day, KINDS);
    const double *ends = site->scratch->ends + 2 * day;
    double *chances = paths->chances + site->window.first_cost + (size_t)day * levels;

    double mean = 0;
    double square = 0;
    for (int place = 0; place < levels; place++) {
        chances[place] = reached[place] * onward[place];
        if (chances[place] > 0) {
            double level = place == 0 ? ends[0] : place == levels - 1 ? ends[1] : site->window.lowest + place;
            mean += chances[place] * level;
            square += chances[place] * level * level;
        }
    }
    paths->mean[cell_of(site, day)] = mean;
    paths->variance[cell_of(site, day)] = greater(square - mean * mean, 0);
}

/* The chance of a level, or of an arc, is the weight that comes to it times the weight that goes on from
   it. */
static void trace_backward(const Site *site) {
    Scratch *scratch = site->scratch;
    int levels = site->window.levels;
    double *onward = scratch->row;
    for (int place = 0; place < levels; place++) {
        onward[place] = 1;
    }

    int end_arc = scratch->arc_count;
    for (int day = site->lattice->days - 1; day >= 0; day--) {
        note_levels(site, day, onward);
        double scale = *row_of(site, scratch->stays, day, KINDS);
        for (int place = 0; place < levels; place++) {
            onward[place] *= scale;
        }

        for (int kind = KINDS - 1; kind >= 0; kind--) {
            int first_arc = scratch->first_arc[day * ROWS + kind];
            if (first_arc == NONE) {
                continue;
            }
            const double *reached = row_of(site, scratch->reached, day, kind);
            const double *stays = row_of(site, scratch->stays, day, kind);
            for (int place = 0; place < levels; place++) {
                onward[place] *= stays[place];
            }
            while (end_arc > first_arc) {
                const Arc *arc = &scratch->arcs[--end_arc];
                double along = arc->weight * onward[arc->to];
                onward[arc->from] += along;
                site->paths->taken[arc->flow] += reached[arc->from] * along;
            }
        }
    }
}

double cheapest_paths(Paths *paths, const Trade *trade) {
    const Lattice *lattice = trade->lattice;
    memset(paths->taken, 0, lattice->flow_count * sizeof(double));

    double total = 0;
    for (int index = 0; index < lattice->sites && isfinite(total); index++) {
        Site site = {lattice, trade, paths, paths->scratch, index, lattice->windows[index]};
        total += cheapest_path(&site);
        if (trade->temperature > 0 && isfinite(total)) {
            total -= trade->temperature * trace_forward(&site);
            if (isfinite(total)) {
                trace_backward(&site);
            }
        }
    }
    return total;
}

/* ---- Making and freeing ---- */

bool paths_init(Paths *paths, const Lattice *lattice) {
    size_t levels = 0;
    for (int site = 0; site < lattice->sites; site++) {
        levels = (size_t)greater((double)levels, lattice->windows[site].levels);
    }
    size_t rows = ((size_t)lattice->days + 1) * ROWS;
    size_t cells = (size_t)lattice->sites * lattice->days;

    paths->mean = zeros(cells, sizeof(double));
    paths->variance = zeros(cells, sizeof(double));
    paths->taken = zeros(lattice->flow_count, sizeof(double));
    Scratch *scratch = paths->scratch = zeros(1, sizeof(Scratch));
    if (!(paths->mean && paths->variance && paths->taken && scratch)) {
        return false;
    }

    scratch->to_go = zeros(rows * levels, sizeof(double));
    scratch->reached = zeros(rows * levels, sizeof(double));
    scratch->stays = zeros(rows * levels, sizeof(double));
    scratch->ends = zeros(rows, sizeof(double));
    scratch->row = zeros(levels + MAX_SIZE, sizeof(double));
    scratch->first_arc = zeros(rows, sizeof(int32_t));
    return scratch->to_go && scratch->reached && scratch->stays && scratch->ends && scratch->row &&
           scratch->first_arc;
}

void paths_free(Paths *paths) {
    Scratch *scratch = paths->scratch;
    if (scratch) {
        free(scratch->to_go);
        free(scratch->reached);
        free(scratch->stays);
        free(scratch->ends);
        free(scratch->row);
        free(scratch->first_arc);
        free(scratch->arcs);
    }
    free(scratch);
    free(paths->mean);
    free(paths->variance);
    free(paths->taken);
}
