#include "rosters.h"

#include "../zeros.h"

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

bool rosters_of_sailings(Rosters *rosters, const Network *net) {
    size_t sailings = (size_t)net->pool_count * net->days;
    if (!allocate(rosters, net->pool_count, sailings, sailings)) {
        return false;
    }
    for (int pool = 0; pool < net->pool_count; pool++) {
        rosters->start[pool] = pool * net->days;
    }
    return true;
}

/* A site has a place for each route into it. */
bool rosters_of_containers(Rosters *rosters, const Network *net) {
    int route_count = net->container_count ? net->containers[net->container_count - 1].end_route : 0;
    if (!allocate(rosters, net->sites, net->container_count, route_count)) {
        return false;
    }
    for (int route = 0; route < route_count; route++) {
        rosters->start[net->routes[route].site + 1]++;
    }
    for (int site = 0; site < net->sites; site++) {
        rosters->start[site + 1] += rosters->start[site];
    }
    return true;
}

void rosters_free(Rosters *rosters) {
    free(rosters->items);
    free(rosters->start);
    free(rosters->count);
    free(rosters->place);
}
