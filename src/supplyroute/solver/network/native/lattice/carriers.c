/* The most that containers and vehicles can earn at the prices. It falls apart by lot and by haul.

   A flow that is no whole number of steps counts as the two sizes on either side of it, in proportion. */
#include <stdlib.h>
#include <string.h>

#include "../zeros.h"
#include "trade.h"

enum { MAX_SWEEPS = 4 };

static const double DROWSY = 20; /* temperatures behind the best, past which a choice sleeps */

/* ---- Flows ---- */

static const int32_t *flows_of(const Lattice *lattice, int slot, int kind) {
    return lattice->flow_of + ((size_t)slot * KINDS + kind) * lattice->sizes;
}

static double friction_of(const Trade *trade, const int32_t *flows, double steps) {
    int size = (int)steps;
    double below = trade->prices.friction[flows[size]];
    return steps > size ? below + (steps - size) * (trade->prices.friction[flows[size + 1]] - below) : below;
}

static void offer(Carriers *carriers, const int32_t *flows, double steps, double count) {
    int size = (int)steps;
    carriers->offered[flows[size]] += count * (size + 1 - steps);
    if (steps > size) {
        carriers->offered[flows[size + 1]] += count * (steps - size);
    }
}

/* Gives the most that one of the choices earns; or its smooth form, and then puts each one's share in its
   place. */
static double choose(double *earnings, int count, double temperature) {
    double best = -INFINITY;
    for (int choice = 0; choice < count; choice++) {
        best = greater(best, earnings[choice]);
    }
    if (temperature == 0) {
        return best;
    }

    double per_money = 1 / temperature;
    double total = 0;
    for (int choice = 0; choice < count; choice++) {
        double behind = (best - earnings[choice]) * per_money;
        total += earnings[choice] = behind < NEGLIGIBLE ? fade(behind) : 0;
    }
    double scale = 1 / total;
    for (int choice = 0; choice < count; choice++) {
        earnings[choice] *= scale;
    }
    return best + temperature * log(total);
}

/* ---- Lots ---- */

/* Leaves out the friction of leaving, which is paid once on all the lot's parcels. */
static double parcel_earnings(const Trade *trade, const Lot *lot, const Parcel *parcel, int way) {
    const Lattice *lattice = trade->lattice;
    int to = lattice->way_slots[way];
    double paid = parcel->steps * (trade->worth[to] - trade->worth[lot->from]) +
                  friction_of(trade, flows_of(lattice, to, RECEIVED), parcel->steps);
    return paid - parcel->containers * lattice->way_costs[way] - trade->prices.charge[way];
}

static int list_awake_ways(Carriers *carriers, const Trade *trade, const Lot *lot) {
    int count = 0;
    for (int way = lot->first_way; way < lot->end_way; way++) {
        if (trade->is_thorough || carriers->is_way_awake[way]) {
            carriers->awake[count++] = way;
        }
    }
    return count;
}

/* Keeps awake the ways that come near a parcel's best. */
static void wake_ways(Carriers *carriers, const Trade *trade, const double *earnings, int ways) {
    double best = -INFINITY;
    for (int next = 0; next < ways; next++) {
        best = greater(best, earnings[next]);
    }
    for (int next = 0; next < ways; next++) {
        carriers->is_way_awake[carriers->awake[next]] |= earnings[next] > best - DROWSY * trade->temperature;
    }
}

static void send_parcel(Carriers *carriers, const Lattice *lattice, const Parcel *parcel, double count,
                        const double *shares, int ways) {
    for (int next = 0; next < ways; next++) {
        if (shares[next] > 0) {
            int way = carriers->awake[next];
            carriers->parcels[way] += count * shares[next];
            carriers->carried[way] += count * shares[next] * parcel->steps;
            const int32_t *received = flows_of(lattice, lattice->way_slots[way], RECEIVED);
            offer(carriers, received, parcel->steps, count * shares[next]);
        }
    }
}

/* Each parcel takes its best way, and the lot takes its best split into parcels, or stays. */
static double best_of_lot(Carriers *carriers, const Trade *trade, const Lot *lot) {
    const Lattice *lattice = trade->lattice;
    const Parcel *parcels = lattice->parcels + lot->first_parcel;
    const int32_t *splits = lattice->splits + (size_t)lot->first_split * LOT_SIZE;
    const int32_t *leaving = flows_of(lattice, lot->from, DIVERTED);
    int parcel_count = lot->end_parcel - lot->first_parcel;
    int split_count = lot->end_split - lot->first_split;
    int ways = list_awake_ways(carriers, trade, lot);
    bool is_smooth = trade->temperature > 0;

    for (int next = 0; is_smooth && next < ways; next++) {
        int way = carriers->awake[next];
        carriers->parcels[way] = carriers->carried[way] = 0;
        carriers->is_way_awake[way] = !trade->is_thorough;
    }

    double by_parcel[MAX_PARCELS];
    for (int parcel = 0; parcel < parcel_count; parcel++) {
        double *earnings = carriers->earnings + parcel * ways;
        for (int next = 0; next < ways; next++) {
            earnings[next] = parcel_earnings(trade, lot, &parcels[parcel], carriers->awake[next]);
        }
        if (is_smooth && trade->is_thorough) {
            wake_ways(carriers, trade, earnings, ways);
        }
        by_parcel[parcel] = choose(earnings, ways, trade->temperature);
    }
    carriers->effort += 20 * (parcel_count * (ways + 2) + split_count) + lot->end_way - lot->first_way;

    double by_split[MAX_SPLITS + 1];
    double steps[MAX_SPLITS];
    by_split[split_count] = 0; /* staying */
    for (int split = 0; split < split_count; split++) {
        by_split[split] = steps[split] = 0;
        const int32_t *members = splits + split * LOT_SIZE;
        for (int next = 0; next < LOT_SIZE && members[next] != NONE; next++) {
            by_split[split] += by_parcel[members[next]];
            steps[split] += parcels[members[next]].steps;
        }
        by_split[split] += friction_of(trade, leaving, steps[split]);
    }
    double best = choose(by_split, split_count + 1, trade->temperature);
    if (!is_smooth) {
        return best;
    }

    double counts[MAX_PARCELS] = {0};
    for (int split = 0; split < split_count; split++) {
        const int32_t *members = splits + split * LOT_SIZE;
        for (int next = 0; next < LOT_SIZE && members[next] != NONE; next++) {
            counts[members[next]] += by_split[split];
        }
        offer(carriers, leaving, steps[split], by_split[split]);
    }
    for (int parcel = 0; parcel < parcel_count; parcel++) {
        if (counts[parcel] > 0) {
            const double *shares = carriers->earnings + parcel * ways;
            send_parcel(carriers, lattice, &parcels[parcel], counts[parcel], shares, ways);
        }
    }
    return best;
}

/* Where the lots that share a fee are charged more than all of it, paying it would earn the rest. */
static double best_of_fee(const Trade *trade, int fee) {
    const Groups *ways = &trade->lattice->ways_on_fee;
    double earnings = -trade->lattice->fee;
    for (int place = ways->start[fee]; place < ways->start[fee + 1]; place++) {
        earnings += trade->prices.charge[ways->items[place]];
    }
    bool is_close = earnings > -NEGLIGIBLE * trade->temperature;
    return choose((double[]){earnings, 0}, 2, is_close ? trade->temperature : 0);
}

/* ---- Hauls ---- */

static int size_count(const Haul *haul) {
    return (int)greater(haul->most - haul->least + (1 - 1e-12), 0) + 1;
}

static double size_of(const Haul *haul, int choice) {
    return lesser(haul->least + choice, haul->most);
}

/* For each step, before frictions. */
static double margin_of(const Carriers *carriers, const Trade *trade, int index) {
    const Haul *haul = &trade->lattice->hauls[index];
    return trade->worth[haul->to] - trade->worth[haul->from] - haul->fare - carriers->tolls[index];
}

static double best_of_haul(Carriers *carriers, const Trade *trade, int index) {
    const Haul *haul = &trade->lattice->hauls[index];
    const int32_t *sent = flows_of(trade->lattice, haul->from, SENT);
    const int32_t *received = flows_of(trade->lattice, haul->to, RECEIVED);
    double margin = margin_of(carriers, trade, index);
    double temperature = trade->temperature;

    double earnings[MAX_SIZE + 1];
    double best = -INFINITY;
    int sizes = size_count(haul);
    for (int choice = 0; choice < sizes; choice++) {
        double steps = size_of(haul, choice);
        double frictions = friction_of(trade, sent, steps) + friction_of(trade, received, steps);
        earnings[choice] = steps * margin + frictions - haul->cost;
        best = greater(best, earnings[choice]);
    }
    carriers->effort += 8 * sizes + 10;
    if (temperature == 0) {
        return haul->pieces * greater(best, 0);
    }

    double *hauled = carriers->hauled + 2 * index;
    hauled[0] = hauled[1] = 0;
    carriers->is_haul_awake[index] = best > -DROWSY * temperature;
    if (best < -NEGLIGIBLE * temperature) {
        return 0;
    }

    /* Sending nothing is favoured, or each of very many pieces would go now and then. */
    double idle = temperature * log(haul->pieces / haul->usual_pieces);
    double loaded = 0;
    for (int choice = 0; choice < sizes; choice++) {
        double behind = (best - earnings[choice]) / temperature;
        earnings[choice] = behind < NEGLIGIBLE ? fade(behind) : 0;
        loaded += earnings[choice];
    }
    double odds = best + temperature * log(loaded) - idle;
    double going = haul->pieces / (1 + exp(lesser(-odds / temperature, 100)));

    for (int choice = 0; choice < sizes; choice++) {
        double pieces = going * earnings[choice] / loaded;
        offer(carriers, sent, size_of(haul, choice), pieces);
        offer(carriers, received, size_of(haul, choice), pieces);
        hauled[0] += pieces;
        hauled[1] += pieces * size_of(haul, choice);
    }
    carriers->effort += 20 * sizes + 100;
    return haul->pieces * (greater(odds, 0) + temperature * log1p(exp(-fabs(odds) / temperature)));
}

/* Gives what the limits could earn from their tolls. */
static double levy_tolls(Carriers *carriers, const Trade *trade) {
    const Lattice *lattice = trade->lattice;
    const Groups *hauls = &lattice->hauls_in_limit;
    memset(carriers->tolls, 0, (lattice->limit_count ? lattice->haul_count : 0) * sizeof(double));

    double total = 0;
    for (int limit = 0; limit < lattice->limit_count; limit++) {
        double toll = trade->prices.toll[limit];
        for (int place = hauls->start[limit]; place < hauls->start[limit + 1]; place++) {
            carriers->tolls[hauls->items[place]] += toll * lattice->uses[place];
        }
        total += toll * lattice->capacity[limit];
    }
    return total;
}

double most_earned(Carriers *carriers, const Trade *trade) {
    const Lattice *lattice = trade->lattice;
    memset(carriers->offered, 0, (lattice->flow_count + 1) * sizeof(double));

    double total = levy_tolls(carriers, trade);
    for (int lot = 0; lot < lattice->lot_count; lot++) {
        total += best_of_lot(carriers, trade, &lattice->lots[lot]);
    }
    for (int fee = 0; fee < lattice->fee_count; fee++) {
        total += best_of_fee(trade, fee);
    }
    for (int haul = 0; haul < lattice->haul_count; haul++) {
        if (trade->is_thorough || carriers->is_haul_awake[haul]) {
            total += best_of_haul(carriers, trade, haul);
        }
    }
    return total;
}

/* ---- Windfalls ---- */

/* Raises the worth of stock at origins, and so on all earlier days. True if it raised any. */
static bool raise_origins(Carriers *carriers, Trade *trade) {
    const Lattice *lattice = trade->lattice;
    bool has_raised = false;
    for (int index = 0; index < lattice->haul_count; index++) {
        const Haul *haul = &lattice->hauls[index];
        double windfall = margin_of(carriers, trade, index) - haul->cost / haul->most;
        if (haul->pieces <= haul->usual_pieces || windfall < 1e-9) {
            continue;
        }
        double worth = trade->worth[haul->from] + windfall;
        int first_slot = haul->from - haul->from % (lattice->days + 1);
        for (int slot = haul->from; slot >= first_slot && trade->worth[slot] < worth; slot--) {
            trade->worth[slot] = worth;
        }
        has_raised = true;
    }
    return has_raised;
}

static void lower_frictions(Carriers *carriers, Trade *trade, int index) {
    const Haul *haul = &trade->lattice->hauls[index];
    const int32_t *sent = flows_of(trade->lattice, haul->from, SENT);
    const int32_t *received = flows_of(trade->lattice, haul->to, RECEIVED);
    double margin = margin_of(carriers, trade, index);

    for (int choice = 0; choice < size_count(haul); choice++) {
        double steps = size_of(haul, choice);
        double frictions = friction_of(trade, sent, steps) + friction_of(trade, received, steps);
        double allowed = greater(haul->cost - steps * margin, 0);
        for (int size = (int)steps; frictions > allowed && size < steps + 1; size++) {
            trade->prices.friction[sent[size]] *= allowed / frictions;
            trade->prices.friction[received[size]] *= allowed / frictions;
        }
    }
}

void remove_windfalls(Carriers *carriers, Trade *trade) {
    const Lattice *lattice = trade->lattice;
    levy_tolls(carriers, trade);
    for (int sweep = 0; sweep < MAX_SWEEPS && raise_origins(carriers, trade); sweep++) {
    }
    for (int site = 0; site < lattice->sites; site++) {
        const double *worth = trade->worth + slot_at(lattice, site, 0);
        for (int day = 0; day < lattice->days; day++) {
            trade->prices.rent[site * lattice->days + day] = worth[day] - worth[day + 1];
        }
    }
    for (int index = 0; index < lattice->haul_count; index++) {
        if (lattice->hauls[index].pieces > lattice->hauls[index].usual_pieces) {
            lower_frictions(carriers, trade, index);
        }
    }
}

/* ---- Making and freeing ---- */

bool carriers_init(Carriers *carriers, const Lattice *lattice) {
    int max_ways = 0;
    for (const Lot *lot = lattice->lots; lot < lattice->lots + lattice->lot_count; lot++) {
        max_ways = (int)greater(max_ways, lot->end_way - lot->first_way);
    }
    carriers->offered = zeros(lattice->flow_count + 1, sizeof(double));
    carriers->parcels = zeros(lattice->way_count, sizeof(double));
    carriers->is_way_awake = zeros(lattice->way_count, sizeof(bool));
    carriers->is_haul_awake = zeros(lattice->haul_count, sizeof(bool));
    carriers->tolls = zeros(lattice->haul_count, sizeof(double));
    carriers->earnings = zeros((size_t)max_ways * MAX_PARCELS, sizeof(double));
    carriers->awake = zeros(max_ways, sizeof(int32_t));
    return carriers->offered && carriers->parcels && carriers->is_way_awake && carriers->is_haul_awake &&
           carriers->tolls && carriers->earnings && carriers->awake;
}

void carriers_free(Carriers *carriers) {
    free(carriers->offered);
    free(carriers->parcels);
    free(carriers->is_way_awake);
    free(carriers->is_haul_awake);
    free(carriers->tolls);
    free(carriers->earnings);
    free(carriers->awake);
}
