#include "rosters.h"

#include "zeros.h"

static bool allocate(Rosters *rosters, int sites, size_t items, size_t capacity) {
    rosters->items = zeros(capacity, sizeof(int32_t));
    rosters->start = zeros(sites, sizeof(int32_t));
    rosters->count = zeros(sites, sizeof(int32_t));
    rosters->place = zeros(items, sizeof(int32_t));
    return rosters->items && rosters->start && rosters->count && rosters->place;
}

bool rosters_of_departures(Rosters *rosters, const Network *net, const Groups *lanes) {
    size_t departures = (size_t)net->lane_count * net->days;
    if (!allocate(rosters, net->sites, departures, departures)) {
        return false;
    }
    for (int site = 0; site < net->sites; site++) {
        rosters->start[site] = lanes->start[site] * net->days;
    }
    return true;
}

/* Every site has room for every container. */
bool rosters_of_containers(Rosters *rosters, const Network *net) {
    size_t containers = net->container_count;
    if (!allocate(rosters, net->sites, containers, containers * net->sites)) {
        return false;
    }
    for (int site = 0; site < net->sites; site++) {
        rosters->start[site] = site * net->container_count;
    }
    return true;
}

void rosters_free(Rosters *rosters) {
    free(rosters->items);
    free(rosters->start);
    free(rosters->count);
    free(rosters->place);
}
