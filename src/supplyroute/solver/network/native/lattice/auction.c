/* Steers the prices until the smooth sites take what the smooth carriers offer: the functions that Python
   calls.

   That maximises the smooth bound, which is concave. The method is Nesterov's, with each price's step scaled
   by how strongly the two sides answer to it, and with the momentum dropped whenever it leads downhill. */
#include <stdlib.h>
#include <string.h>

#include "../export.h"
#include "../normal.h"
#include "../zeros.h"
#include "trade.h"

/* These decide how soon the bound rises, never whether it is true. */
static const double STEP = 0.15;     /* of a price, in temperatures */
static const double RENT_STEP = 0.3; /* as a share of Newton's */
static const double MAX_WORTH_STEP = 2; /* in temperatures, for the largest vehicle */
static const double MOMENTUM = 0.98;
static const double TRACE = 1e-3;      /* of a flow, added to both sides so that their ratio has a value */
static const double DORMANT = 1e-5;    /* a flow that is rarer sleeps */
static const double DAYS_ALIKE = 5;    /* over which a site's levels move together */
static const double SINGLE_STEPS = 10; /* that come one after another */
static const double MEMORY = 0.95;     /* the share of an answer's strength that is kept for the next round */

enum { ROUNDS_PER_THOROUGH = 6 };

typedef struct {
    Trade trade;
    Paths paths;
    Carriers carriers;
    int price_count;
    double *settled; /* the prices; Python's array */
    double *ahead;   /* where their momentum takes them, and where the next round trades */
    double *spare;   /* for an exact trade */
    double uphill;   /* how far this round's moves agree with the gradient */
    bool has_momentum;
    int rounds;
    double *recent; /* [cell][to_rent, to_worth] of Answers, fading */
    double *by_day; /* scratch */
} Auction;

static Prices prices_in(const Lattice *lattice, double *all) {
    double *friction = all + lattice->sites * lattice->days;
    double *charge = friction + lattice->flow_count + 1;
    return (Prices){all, friction, charge, charge + lattice->way_count};
}

static void open_trade(Auction *auction, double *prices, double temperature, bool is_thorough) {
    Trade *trade = &auction->trade;
    const Lattice *lattice = trade->lattice;
    trade->prices = prices_in(lattice, prices);
    trade->temperature = temperature;
    trade->is_thorough = is_thorough;

    for (int site = 0; site < lattice->sites; site++) {
        double *worth = trade->worth + slot_at(lattice, site, 0);
        for (int day = lattice->days - 1; day >= 0; day--) {
            worth[day] = worth[day + 1] + trade->prices.rent[site * lattice->days + day];
        }
    }
}

/* ---- One round ---- */

/* `price` is within `ahead`. `excess` is the demand less the supply. */
static void move_price(Auction *auction, double *price, double change, double excess) {
    double *settled = auction->settled + (price - auction->ahead);
    double next = greater(*price + change, 0);
    auction->uphill += excess * (next - *settled);
    *price = greater(next + (auction->has_momentum ? MOMENTUM * (next - *settled) : 0), 0);
    *settled = next;
}

/* Both fall or rise exponentially with the price, so the step goes by their ratio. */
static void match(Auction *auction, double *price, double demand, double supply, double damping) {
    double imbalance = lesser(greater(log((demand + TRACE) / (supply + TRACE)), -3), 3);
    move_price(auction, price, STEP * auction->trade.temperature * imbalance / damping, demand - supply);
}

static void step_frictions(Auction *auction) {
    Trade *trade = &auction->trade;
    const Lattice *lattice = trade->lattice;
    for (int flow = 0; flow < lattice->flow_count; flow++) {
        double taken = auction->paths.taken[flow];
        double offered = auction->carriers.offered[flow];
        double *friction = &trade->prices.friction[flow];
        bool is_busy = taken + offered > DORMANT;

        if (trade->is_flow_awake[flow]) {
            /* Where flows come several at a time, as single steps do, their number answers more strongly. */
            bool is_single_step = lattice->flow_sizes.items[flow] == 1;
            double damping = 1 + lesser(taken, 10) / 2 + (is_single_step ? SINGLE_STEPS : 0);
            match(auction, friction, taken, offered, damping);
            if (!is_busy && trade->is_thorough) {
                trade->is_flow_awake[flow] = false;
                *friction = auction->settled[friction - auction->ahead];
            }
            auction->carriers.effort += 30;
        } else {
            trade->is_flow_awake[flow] = is_busy;
        }
    }
}

static void step_charges(Auction *auction) {
    const Trade *trade = &auction->trade;
    const Groups *ways = &trade->lattice->ways_on_fee;
    for (int fee = 0; fee < trade->lattice->fee_count; fee++) {
        const int32_t *first = ways->items + ways->start[fee];
        const int32_t *end = ways->items + ways->start[fee + 1];
        double charged = 0;
        for (const int32_t *way = first; way < end; way++) {
            charged += trade->prices.charge[*way];
        }

        double short_by = (trade->lattice->fee - charged) / trade->temperature;
        double paid = short_by < NEGLIGIBLE ? 1 / (1 + exp(short_by)) : 0;
        for (const int32_t *way = first; way < end; way++) {
            double *charge = &trade->prices.charge[*way];
            double parcels = auction->carriers.parcels[*way];
            if (paid + parcels > 0) {
                match(auction, charge, parcels, paid, 1 + paid * (end - first) / 4);
            } else {
                move_price(auction, charge, 0, 0);
            }
        }
        auction->carriers.effort += 15 * (end - first);
    }
}

static void step_tolls(Auction *auction) {
    const Trade *trade = &auction->trade;
    const Lattice *lattice = trade->lattice;
    const Groups *hauls = &lattice->hauls_in_limit;
    for (int limit = 0; limit < lattice->limit_count; limit++) {
        double used = 0;
        double largest = 1e-9; /* that one piece takes */
        for (int place = hauls->start[limit]; place < hauls->start[limit + 1]; place++) {
            int haul = hauls->items[place];
            used += lattice->uses[place] * auction->carriers.hauled[2 * haul + 1];
            largest = greater(largest, lattice->uses[place] * lattice->hauls[haul].most);
        }
        double capacity = lattice->capacity[limit];
        match(auction, &trade->prices.toll[limit], used / largest, capacity / largest, largest);
    }
}

/* How a site's imbalance of stock answers to its prices, day by day, in steps for each temperature. */
typedef struct {
    double *excess;   /* the level that the site takes, less what the carriers bring */
    double *to_rent;  /* the site's answer to that day's rent */
    double *to_worth; /* the carriers' answer to that day's worth */
    double *change;   /* of worth */
} Answers;

static void find_answers(Auction *auction, int site, Answers *answers) {
    const Trade *trade = &auction->trade;
    const Lattice *lattice = trade->lattice;
    const Groups *flows = &lattice->flow_sizes;

    double brought = 0;
    for (int day = 0; day < lattice->days; day++) {
        double to_worth = 0.01;
        for (int kind = 0; kind < KINDS; kind++) {
            int stage = slot_at(lattice, site, day) * KINDS + kind;
            for (int flow = flows->start[stage]; flow < flows->start[stage + 1]; flow++) {
                double size = flows->items[flow];
                brought += (kind == RECEIVED ? size : -size) * auction->carriers.offered[flow];
                to_worth += size * size * (auction->carriers.offered[flow] + TRACE);
            }
        }

        int cell = site * lattice->days + day;
        const Stock *stock = &lattice->stocks[cell];
        double rent = trade->prices.rent[cell];
        double excess = auction->paths.mean[cell] - brought;
        /* A path that sits on one level has no variance, yet it follows the shortage curve in the end. */
        double density = stock->rate > 0 ? greater(density_at_quantile(rent / stock->rate), 0.01) : 0;
        double along_curve = density > 0 ? trade->temperature * stock->sigma / (stock->rate * density) : 0;
        double caution = 0.05 * fabs(excess) + 0.01;
        double to_rent = DAYS_ALIKE * auction->paths.variance[cell] + along_curve + caution;

        to_rent = auction->recent[2 * cell] = greater(to_rent, MEMORY * auction->recent[2 * cell]);
        to_worth = auction->recent[2 * cell + 1] = greater(to_worth, MEMORY * auction->recent[2 * cell + 1]);

        bool is_held_at_zero = rent <= 1e-6 * trade->temperature && excess < 0;
        answers->excess[day] = is_held_at_zero ? 0 : excess;
        answers->to_rent[day] = is_held_at_zero ? 1e9 : to_rent;
        answers->to_worth[day] = to_worth;
    }
}

/* A Newton step. A rent is one day's worth less the next's, so the equations are tridiagonal. */
static void solve_for_worth(Answers *answers, int days) {
    double *pivot = answers->to_worth;
    double *change = answers->change;
    for (int day = 0; day < days; day++) {
        pivot[day] += answers->to_rent[day];
        change[day] = answers->excess[day];
        if (day > 0) {
            double link = answers->to_rent[day - 1];
            pivot[day] += link - link * link / pivot[day - 1];
            change[day] += link * change[day - 1] / pivot[day - 1] - answers->excess[day - 1];
        }
    }
    change[days] = 0;
    for (int day = days - 1; day >= 0; day--) {
        change[day] = (change[day] + answers->to_rent[day] * change[day + 1]) / pivot[day];
    }
}

/* Leaves no rent negative, with the least change to the worths. Raising each to zero would instead ratchet up
   the worth of all earlier days. So days over which worth would rise are pooled, and share their mean. */
static void even_out(double *rents, int days, double *means, double *lengths) {
    int pools = 0;
    double worth = 0;
    for (int day = days - 1; day >= 0; day--) {
        worth += rents[day];
        double mean = worth;
        double length = 1;
        for (; pools > 0 && means[pools - 1] >= mean; pools--) {
            mean = (mean * length + means[pools - 1] * lengths[pools - 1]) / (length + lengths[pools - 1]);
            length += lengths[pools - 1];
        }
        means[pools] = mean;
        lengths[pools++] = length;
    }

    memset(rents, 0, days * sizeof(double));
    double later = 0;
    for (int pool = 0, day = days - 1; pool < pools; day -= (int)lengths[pool++]) {
        rents[day] = greater(means[pool], 0) - later;
        later = greater(means[pool], 0);
    }
}

static void step_rents(Auction *auction, int site) {
    const Trade *trade = &auction->trade;
    int days = trade->lattice->days;
    double *scratch = auction->by_day;
    Answers answers = {scratch, scratch + days, scratch + 2 * days, scratch + 3 * days};
    find_answers(auction, site, &answers);
    solve_for_worth(&answers, days);

    double largest = 0;
    for (int day = 0; day < days; day++) {
        largest = greater(largest, fabs(answers.change[day]));
    }
    double for_a_vehicle = largest * trade->lattice->largest_vehicle + 1e-30;
    double scale = trade->temperature * lesser(RENT_STEP, MAX_WORTH_STEP / for_a_vehicle);

    double *ahead = trade->prices.rent + site * days;
    double *settled = auction->settled + site * days;
    for (int day = 0; day < days; day++) {
        ahead[day] += scale * (answers.change[day] - answers.change[day + 1]);
    }
    even_out(ahead, days, answers.to_rent, answers.to_worth);
    for (int day = 0; day < days; day++) {
        double moved = ahead[day] - settled[day];
        auction->uphill += answers.excess[day] * moved;
        settled[day] = ahead[day];
        ahead[day] += auction->has_momentum ? MOMENTUM * moved : 0;
    }
    even_out(ahead, days, answers.to_rent, answers.to_worth);
}

/* Gives the smooth bound before the step: infinity if no plan is allowed, and NAN if memory runs out. */
EXPORT double auction_run(Auction *auction, double temperature) {
    const Lattice *lattice = auction->trade.lattice;
    open_trade(auction, auction->ahead, temperature, auction->rounds++ % ROUNDS_PER_THOROUGH == 0);
    double paths = cheapest_paths(&auction->paths, &auction->trade);
    if (paths == INFINITY && !auction->trade.is_thorough) { /* a site's only paths may be asleep */
        auction->trade.is_thorough = true;
        paths = cheapest_paths(&auction->paths, &auction->trade);
    }
    if (!isfinite(paths)) {
        return paths;
    }
    double bound = paths - most_earned(&auction->carriers, &auction->trade);

    auction->uphill = 0;
    for (int site = 0; site < lattice->sites; site++) {
        step_rents(auction, site);
    }
    step_frictions(auction);
    step_charges(auction);
    step_tolls(auction);
    auction->has_momentum = auction->uphill >= 0;
    auction->carriers.effort += 4 * lattice->flow_count;
    return bound;
}

/* The true bound at the settled prices, less what the pins cost. */
EXPORT double auction_bound(Auction *auction) {
    memcpy(auction->spare, auction->settled, auction->price_count * sizeof(double));
    open_trade(auction, auction->spare, 0, true);
    remove_windfalls(&auction->carriers, &auction->trade);
    double paths = cheapest_paths(&auction->paths, &auction->trade);
    return paths - most_earned(&auction->carriers, &auction->trade);
}

/* Call it after changing the prices, or the levels allowed. */
EXPORT void auction_restart(Auction *auction) {
    memcpy(auction->ahead, auction->settled, auction->price_count * sizeof(double));
    auction->rounds = 0;
}

/* As a restart, for rough prices at which the hauls might make a fortune. */
EXPORT void auction_open(Auction *auction) {
    open_trade(auction, auction->settled, 0, true);
    remove_windfalls(&auction->carriers, &auction->trade);
    auction_restart(auction);
}

EXPORT double auction_effort(const Auction *auction) {
    return auction->paths.effort + auction->carriers.effort;
}

/* ---- Making and freeing ---- */

EXPORT void auction_free(Auction *auction) {
    paths_free(&auction->paths);
    carriers_free(&auction->carriers);
    free(auction->trade.worth);
    free(auction->trade.is_flow_awake);
    free(auction->ahead);
    free(auction->spare);
    free(auction->recent);
    free(auction->by_day);
    free(auction);
}

/* NULL if memory runs out. The arrays are those of Prices, Paths and Carriers, and must outlive it. */
EXPORT Auction *auction_new(const Lattice *lattice, double *prices, const int32_t *allowed, double *chances,
                            double *carried, double *hauled) {
    Auction *auction = calloc(1, sizeof(Auction));
    if (!auction) {
        return NULL;
    }
    Trade *trade = &auction->trade;
    trade->lattice = lattice;
    auction->settled = prices;
    auction->price_count = (int)(prices_in(lattice, prices).toll - prices) + lattice->limit_count;
    auction->paths = (Paths){.allowed = allowed, .chances = chances};
    auction->carriers = (Carriers){.carried = carried, .hauled = hauled};

    trade->worth = zeros(slot_at(lattice, lattice->sites, 0), sizeof(double));
    trade->is_flow_awake = zeros(lattice->flow_count, sizeof(bool));
    auction->ahead = zeros(auction->price_count, sizeof(double));
    auction->spare = zeros(auction->price_count, sizeof(double));
    auction->recent = zeros(2 * (size_t)lattice->sites * lattice->days, sizeof(double));
    auction->by_day = zeros(4 * (size_t)lattice->days + 1, sizeof(double));

    bool has_memory = trade->worth && trade->is_flow_awake && auction->ahead && auction->spare &&
                      auction->recent && auction->by_day;
    if (!has_memory || !paths_init(&auction->paths, lattice) || !carriers_init(&auction->carriers, lattice)) {
        auction_free(auction);
        return NULL;
    }
    auction_restart(auction);
    return auction;
}
