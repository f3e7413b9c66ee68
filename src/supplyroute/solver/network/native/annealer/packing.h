/* Packs the vehicles that parts share. A sailing is one pool on one day: an index into [pool][day]. */
#ifndef PACKING_H
#define PACKING_H

#include "random.h"
#include "state.h"

/* Takes every load off a sailing. Gives one of the departures that it emptied, or NONE. */
int unload(State *state, Random *random, int sailing);

/* Fills a sailing's free room, and so many more trucks, with the pallets that gain most for their room. */
void pack(State *state, Random *random, int sailing, int more_trucks);

/* Sizes a site's loads anew, and puts it on any sailing in use that has room and would help. */
void repack_site(State *state, int site);

#endif
