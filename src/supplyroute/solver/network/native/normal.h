/* The standard normal distribution, by the chance of falling below a point. The bounds from prices use it. */
#ifndef NORMAL_H
#define NORMAL_H

#include <math.h>

enum { QUANTILES = 4096 };

extern double quantile_table[QUANTILES + 1];
extern double density_table[QUANTILES + 1];

static inline double normal_below(double z) {
    return erfc(-z / sqrt(2)) / 2;
}

static inline double normal_density(double z) {
    return exp(-z * z / 2) / sqrt(2 * acos(-1));
}

static inline double by_chance(const double *table, double chance) {
    double position = (chance < 1 ? chance : 1) * QUANTILES;
    int index = position < QUANTILES ? (int)position : QUANTILES - 1;
    return table[index] + (position - index) * (table[index + 1] - table[index]);
}

/* Roughly. */
static inline double quantile(double chance) {
    return by_chance(quantile_table, chance);
}

/* It is concave in the chance, so its table never overstates it. */
static inline double density_at_quantile(double chance) {
    return by_chance(density_table, chance);
}

#endif
