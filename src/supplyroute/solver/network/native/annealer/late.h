/* The late-order cost, as late_orders.py has it. */
#ifndef LATE_H
#define LATE_H

#include "../network.h"

/* Fills `costs` by day. `moved` is the plan's effect on the site's supply. */
void price_late_orders(const Network *net, int site, const double *moved, double *costs);

#endif
