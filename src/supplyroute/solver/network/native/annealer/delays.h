/* Shortage when arrivals are uncertain: the mean over a fixed sample of scenarios. It only steers the search.

   `moved` follows the expected supply, which is what the rules go by. Each cell also keeps, for each scenario,
   how far its supply is from that. */
#ifndef DELAYS_H
#define DELAYS_H

#include "state.h"

/* False if memory runs out. */
bool init_delays(State *state);

/* The first day on which a passage may be usable, or the length of the horizon. */
int first_usable_day(const Network *net, int passage);
/* Adds units on a passage to a site's scenarios, or takes them away if negative. */
void book_passage(State *state, int site, int passage, double units);

/* Units short in a cell whose mean demand exceeds its expected supply by `excess`; and the slope of that. */
double sampled_shortage(const State *state, int cell, double excess);
double sampled_chance_of_shortage(const State *state, int cell, double excess);

#endif
