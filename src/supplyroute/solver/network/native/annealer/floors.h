/* The cost of pallets that overflow a floor, as floors.py has it. */
#ifndef FLOORS_H
#define FLOORS_H

#include "state.h"

/* Counts the pallets of the pinned plan, and gives their cost. */
double init_floors(State *state);
/* What the trial adds to the cost. It leaves the pallets that it adds in `trial_pallets`. */
double trial_overflow(State *state);
void keep_floors(State *state);
/* What it costs to hold one more unit from a day on, at a site that has already been given `extra`. */
double marginal_overflow(const State *state, int site, int from_day, double extra);

#endif
