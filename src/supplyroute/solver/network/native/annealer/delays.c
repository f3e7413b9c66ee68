#include "delays.h"

#include "../zeros.h"

/* The normal loss function is within 0.006 of max(z, 0) + REACH / 8 * max(1 - |z| / REACH, 0)^4, with the same
   value and slope at zero. Unlike a table, that lets the compiler price several scenarios in one instruction. */
static const float REACH = 3.1915F;

/* Where the loader can choose, AVX2 takes twice as many scenarios at once. The sums come out the same. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WIDE __attribute__((target_clones("avx2", "default")))
#else
#define WIDE
#endif

static inline float positive_part(float value) {
    return (value + fabsf(value)) * 0.5F;
}

/* A compiler may not reorder one long sum of floats, so this folds the terms over in eights. */
static inline double mean_of(const float *terms) {
    float sums[8];
    for (int lane = 0; lane < 8; lane++) {
        sums[lane] = terms[lane];
    }
    for (int first = 8; first < SCENARIOS; first += 8) {
        for (int lane = 0; lane < 8; lane++) {
            sums[lane] += terms[first + lane];
        }
    }
    float total = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    return total / SCENARIOS;
}

bool init_delays(State *state) {
    size_t cells = (size_t)state->net->sites * state->net->days;
    state->missing = zeros(cells * SCENARIOS, sizeof(float));
    state->mean_missing = zeros(cells, sizeof(double));
    if (!(state->missing && state->mean_missing)) {
        return false;
    }
    /* Only the difference between the two matters. Whole numbers keep later sums of floats exact. */
    for (size_t cell = 0; cell < cells; cell++) {
        const float *surprises = state->net->surprises + cell * SCENARIOS;
        for (int scenario = 0; scenario < SCENARIOS; scenario++) {
            state->missing[cell * SCENARIOS + scenario] = rintf(surprises[0] - surprises[scenario]);
        }
        state->mean_missing[cell] = surprises[0];
    }
    return true;
}

int first_usable_day(const Network *net, int passage) {
    const double *chances = net->usable_chances + passage * net->days;
    int day = 0;
    while (day < net->days && chances[day] == 0) {
        day++;
    }
    return day;
}

WIDE void book_passage(State *state, int site, int passage, double units) {
    const Network *net = state->net;
    if (passage == NONE) {
        return;
    }
    const double *chances = net->usable_chances + passage * net->days;
    const float *restrict usable = net->usable_days + passage * SCENARIOS;
    float rough_units = (float)units;
    float last_usable = 0;
    for (int scenario = 0; scenario < SCENARIOS; scenario++) {
        last_usable = usable[scenario] > last_usable ? usable[scenario] : last_usable;
    }

    for (int day = first_usable_day(net, passage); day < net->days; day++) {
        int cell = cell_at(net, site, day);
        state->mean_missing[cell] += units * (1 - chances[day]);
        if ((float)day >= last_usable) {
            continue;
        }
        float *restrict missing = state->missing + (size_t)cell * SCENARIOS;
        for (int scenario = 0; scenario < SCENARIOS; scenario++) {
            missing[scenario] += (float)day < usable[scenario] ? rough_units : 0;
        }
    }
}

WIDE double sampled_shortage(const State *state, int cell, double excess) {
    const float *missing = state->missing + (size_t)cell * SCENARIOS;
    float least_excess = (float)(excess - state->mean_missing[cell]);
    float per_reach = (float)state->per_sigma[cell] / REACH;
    float at_zero = (float)state->net->cells[cell].sigma * REACH / 8;

    float shortages[SCENARIOS];
    for (int scenario = 0; scenario < SCENARIOS; scenario++) {
        float short_by = least_excess + missing[scenario];
        float nearness = positive_part(1 - fabsf(short_by) * per_reach);
        float squared = nearness * nearness;
        shortages[scenario] = positive_part(short_by) + at_zero * squared * squared;
    }
    return mean_of(shortages);
}

WIDE double sampled_chance_of_shortage(const State *state, int cell, double excess) {
    const float *missing = state->missing + (size_t)cell * SCENARIOS;
    float least_excess = (float)(excess - state->mean_missing[cell]);
    float per_reach = (float)state->per_sigma[cell] / REACH;

    float signs[SCENARIOS];
    for (int scenario = 0; scenario < SCENARIOS; scenario++) {
        float short_by = least_excess + missing[scenario];
        float nearness = positive_part(1 - fabsf(short_by) * per_reach);
        signs[scenario] = copysignf(1 - nearness * nearness * nearness, short_by);
    }
    return (1 + mean_of(signs)) / 2;
}
