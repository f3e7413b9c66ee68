/* Random changes to a plan. */
#ifndef MOVES_H
#define MOVES_H

#include "random.h"
#include "state.h"

/* Where moves begin: at `count` sites (all of them if `sites` is NULL), on `days` days from `first_day`. */
typedef struct {
    const int32_t *sites;
    int count, first_day, days;
} Focus;

/* Makes one to four linked changes on trial. Gives a departure whose load is worth tuning, or -1. */
int propose(State *s, Random *random, const Focus *focus);

#endif
