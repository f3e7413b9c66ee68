/* The structs of network.h and lattice.h as the compiler laid them out, for structs.py to check its mirror
   against. */
#include <stddef.h>

#include "export.h"
#include "lattice/lattice.h"
#include "network.h"

typedef struct {
    const char *name; /* "Lane" for a whole struct, "Lane.cost" for a field; NULL ends the table */
    const char *type;
    size_t offset;
    size_t size;
} Field;

/* There is no default, so a field of a new type does not compile until it is named here. */
#define TYPE_NAME(value)                   \
    _Generic((value),                      \
        double: "double",                  \
        int32_t: "int32_t",                \
        Groups: "Groups",                  \
        const double *: "double *",        \
        const float *: "float *",          \
        const int32_t *: "int32_t *",      \
        const uint8_t *: "uint8_t *",      \
        const Cell *: "Cell *",            \
        const Orders *: "Orders *",        \
        const Lane *: "Lane *",            \
        const Route *: "Route *",          \
        const Shelf *: "Shelf *",          \
        const Floor *: "Floor *",          \
        const Window *: "Window *",        \
        const Stock *: "Stock *",          \
        const Tail *: "Tail *",            \
        const Lot *: "Lot *",              \
        const Parcel *: "Parcel *",        \
        const Haul *: "Haul *",            \
        const Container *: "Container *")

#define MEMBER(type, name) (((type *)NULL)->name)
#define STRUCT(type) {#type, "struct", 0, sizeof(type)}
#define FIELD(type, name) \
    {#type "." #name, TYPE_NAME(MEMBER(type, name)), offsetof(type, name), sizeof(MEMBER(type, name))}

static const Field FIELDS[] = {
    STRUCT(Cell),
    FIELD(Cell, excess),
    FIELD(Cell, sigma),
    FIELD(Cell, rate),
    FIELD(Cell, spare),
    FIELD(Cell, pinned),

    STRUCT(Orders),
    FIELD(Orders, through),
    FIELD(Orders, orders),
    FIELD(Orders, sigma),
    FIELD(Orders, supply),
    FIELD(Orders, quote_cost),

    STRUCT(Lane),
    FIELD(Lane, cost),
    FIELD(Lane, size),
    FIELD(Lane, step),
    FIELD(Lane, max_units),
    FIELD(Lane, lot),
    FIELD(Lane, space),
    FIELD(Lane, origin),
    FIELD(Lane, to),
    FIELD(Lane, lead),
    FIELD(Lane, quota),
    FIELD(Lane, pool),
    FIELD(Lane, padding),

    STRUCT(Route),
    FIELD(Route, cost),
    FIELD(Route, container),
    FIELD(Route, site),
    FIELD(Route, usable),
    FIELD(Route, fee),

    STRUCT(Container),
    FIELD(Container, quantity),
    FIELD(Container, first_route),
    FIELD(Container, end_route),
    FIELD(Container, first_on_bill),
    FIELD(Container, end_of_bill),
    FIELD(Container, next_in_box),
    FIELD(Container, padding),

    STRUCT(Shelf),
    FIELD(Shelf, stock),
    FIELD(Shelf, pallets_per_unit),

    STRUCT(Floor),
    FIELD(Floor, capacity),
    FIELD(Floor, rate),

    STRUCT(Groups),
    FIELD(Groups, start),
    FIELD(Groups, items),

    STRUCT(Network),
    FIELD(Network, sites),
    FIELD(Network, days),
    FIELD(Network, lane_count),
    FIELD(Network, container_count),
    FIELD(Network, fee_count),
    FIELD(Network, quota_count),
    FIELD(Network, pool_count),
    FIELD(Network, first_fleet),
    FIELD(Network, floor_count),
    FIELD(Network, is_shared),
    FIELD(Network, has_delays),
    FIELD(Network, step_count),
    FIELD(Network, fee),
    FIELD(Network, cells),
    FIELD(Network, lanes),
    FIELD(Network, runs),
    FIELD(Network, containers),
    FIELD(Network, routes),
    FIELD(Network, quotas),
    FIELD(Network, capacities),
    FIELD(Network, booked),
    FIELD(Network, truck_costs),
    FIELD(Network, floors),
    FIELD(Network, floor_of),
    FIELD(Network, shelves),
    FIELD(Network, lanes_in_pool),
    FIELD(Network, lanes_into),
    FIELD(Network, lanes_from),
    FIELD(Network, routes_into),
    FIELD(Network, orders),
    FIELD(Network, steps),
    FIELD(Network, passage_of_route),
    FIELD(Network, passage_of_departure),
    FIELD(Network, usable_chances),
    FIELD(Network, usable_days),
    FIELD(Network, surprises),

    STRUCT(Window),
    FIELD(Window, lowest),
    FIELD(Window, levels),
    FIELD(Window, first_cost),

    STRUCT(Stock),
    FIELD(Stock, excess),
    FIELD(Stock, sigma),
    FIELD(Stock, rate),
    FIELD(Stock, keeps),

    STRUCT(Tail),
    FIELD(Tail, least),
    FIELD(Tail, most),
    FIELD(Tail, cost_at_least),
    FIELD(Tail, cost_at_most),
    FIELD(Tail, slope_at_least),
    FIELD(Tail, slope_at_most),

    STRUCT(Lot),
    FIELD(Lot, from),
    FIELD(Lot, first_way),
    FIELD(Lot, end_way),
    FIELD(Lot, first_parcel),
    FIELD(Lot, end_parcel),
    FIELD(Lot, first_split),
    FIELD(Lot, end_split),

    STRUCT(Parcel),
    FIELD(Parcel, steps),
    FIELD(Parcel, containers),

    STRUCT(Haul),
    FIELD(Haul, most),
    FIELD(Haul, cost),
    FIELD(Haul, fare),
    FIELD(Haul, pieces),
    FIELD(Haul, usual_pieces),
    FIELD(Haul, from),
    FIELD(Haul, to),
    FIELD(Haul, least),
    FIELD(Haul, padding),

    STRUCT(Lattice),
    FIELD(Lattice, sites),
    FIELD(Lattice, days),
    FIELD(Lattice, sizes),
    FIELD(Lattice, flow_count),
    FIELD(Lattice, lot_count),
    FIELD(Lattice, way_count),
    FIELD(Lattice, fee_count),
    FIELD(Lattice, haul_count),
    FIELD(Lattice, limit_count),
    FIELD(Lattice, largest_vehicle),
    FIELD(Lattice, fee),
    FIELD(Lattice, windows),
    FIELD(Lattice, stocks),
    FIELD(Lattice, tails),
    FIELD(Lattice, costs),
    FIELD(Lattice, flow_sizes),
    FIELD(Lattice, flow_of),
    FIELD(Lattice, lots),
    FIELD(Lattice, parcels),
    FIELD(Lattice, splits),
    FIELD(Lattice, way_slots),
    FIELD(Lattice, way_costs),
    FIELD(Lattice, ways_on_fee),
    FIELD(Lattice, hauls),
    FIELD(Lattice, hauls_in_limit),
    FIELD(Lattice, uses),
    FIELD(Lattice, capacity),

    {NULL, NULL, 0, 0},
};

EXPORT const Field *annealer_fields(void) {
    return FIELDS;
}

EXPORT int32_t annealer_scenarios(void) {
    return SCENARIOS;
}
