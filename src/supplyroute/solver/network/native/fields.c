/* The structs of network.h as the compiler laid them out, for structs.py to check its mirror against. */
#include <stddef.h>

#include "export.h"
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

    {NULL, NULL, 0, 0},
};

EXPORT const Field *annealer_fields(void) {
    return FIELDS;
}

EXPORT int32_t annealer_scenarios(void) {
    return SCENARIOS;
}
