/* A set of items for each site, with constant-time entry, exit and sampling. An item is in one at most. */
#ifndef ROSTERS_H
#define ROSTERS_H

#include <stdbool.h>

#include "../network.h"

typedef struct {
    int32_t *items; /* each site's, side by side */
    int32_t *start; /* by site: where its items begin */
    int32_t *count; /* by site */
    int32_t *place; /* by item: its position among its site's */
} Rosters;

/* These give false if memory runs out. `lanes` says which lanes' departures each site's roster may hold. */
bool rosters_of_departures(Rosters *rosters, const Network *net, const Groups *lanes);
bool rosters_of_sailings(Rosters *rosters, const Network *net); /* by pool, not by site */
bool rosters_of_containers(Rosters *rosters, const Network *net);
void rosters_free(Rosters *rosters);

static inline int32_t *roster(const Rosters *rosters, int site) {
    return rosters->items + rosters->start[site];
}

static inline void roster_enter(Rosters *rosters, int site, int item) {
    int place = rosters->count[site]++;
    rosters->place[item] = place;
    roster(rosters, site)[place] = item;
}

/* The site's last item takes its place. So a loop that removes items must run from the back. */
static inline void roster_leave(Rosters *rosters, int site, int item) {
    int32_t *items = roster(rosters, site);
    int place = rosters->place[item];
    int last = items[--rosters->count[site]];
    items[place] = last;
    rosters->place[last] = place;
}

#endif
