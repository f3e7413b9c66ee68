/* SplitMix64 (Steele, Lea and Flood, 2014): the same stream from a seed on every platform. */
#ifndef RANDOM_H
#define RANDOM_H

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t Random;

static inline uint32_t random_bits(Random *state) {
    uint64_t mixed = *state += 0x9e3779b97f4a7c15u;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9u;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebu;
    return (uint32_t)(mixed >> 32);
}

static inline int below(Random *state, int count) { return (int)(((uint64_t)random_bits(state) * count) >> 32); }
/* Strictly between 0 and 1. */
static inline double uniform(Random *state) { return (random_bits(state) + 0.5) / 4294967296.0; }
static inline bool percent(Random *state, int chance) { return below(state, 100) < chance; }

#endif
