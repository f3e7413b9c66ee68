/* Random changes to a plan. */
#ifndef MOVES_H
#define MOVES_H

#include "random.h"
#include "state.h"

/* Makes one to four linked changes on trial. Gives a departure whose load is worth tuning, or -1. */
int propose(State *s, Random *random);

#endif
