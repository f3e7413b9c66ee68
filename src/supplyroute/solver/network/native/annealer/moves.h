/* Random changes to a plan. */
#ifndef MOVES_H
#define MOVES_H

#include "random.h"
#include "state.h"

/* Where moves begin. */
typedef struct {
    const int32_t *sites; /* NULL for all of them */
    int site_count;
    int first_day;
    int day_count;
} Focus;

/* Makes up to four linked changes on trial. Gives a departure whose load is worth tuning, or NONE. */
int propose(State *state, Random *random, const Focus *focus);

#endif
