/* SplitMix64 (Steele, Lea and Flood, 2014): the same stream from a seed on every platform.

   C does not fix the order in which arguments or operands are evaluated. So never draw twice in one
   expression, unless &&, || or ?: orders the draws. */
#ifndef RANDOM_H
#define RANDOM_H

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t Random;

static inline uint32_t random_bits(Random *state) {
    *state += 0x9e3779b97f4a7c15u;
    uint64_t mixed = *state;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9u;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebu;
    return (uint32_t)(mixed >> 32);
}

/* One of 0 .. count - 1. */
static inline int random_below(Random *state, int count) {
    return (int)(((uint64_t)random_bits(state) * count) >> 32);
}

/* Strictly between 0 and 1. */
static inline double random_fraction(Random *state) {
    return (random_bits(state) + 0.5) / 4294967296.0;
}

static inline bool random_chance(Random *state, int percent) {
    return random_below(state, 100) < percent;
}

#endif
