/* The search for daily prices in solver/prioritization/shortage_bound.py, which states the bound.

   A site's path is a level for each day. From level k it may go to any level from min(k, kept[day]) up. */
#include <math.h>
#include <stdint.h>

#include "export.h"
#include "zeros.h"

/* Polyak's step is first taken in full, and in the end by this share. */
static const double LAST_STEP = 0.02;
/* The share of a step's direction that comes from the steps before it. */
static const double MOMENTUM = 0.6;

typedef struct {
    int days;
    int level_count;
    const double *units; /* [level] */
    const double *costs; /* [day][level] */
    const int32_t *kept; /* [day] */
} Site;

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

/* Fills `onward`, which is [day + 1][level], with the least cost from a day on, at that level or above. */
static void price_paths(const Site *site, const double *prices, double *onward) {
    int count = site->level_count;
    for (int day = site->days - 1; day >= 0; day--) {
        const double *costs = site->costs + day * count;
        const double *tomorrow = onward + (day + 1) * count;
        double *today = onward + day * count;
        int kept = site->kept[day];

        double least = INFINITY;
        for (int level = count - 1; level >= 0; level--) {
            double cost = costs[level] + prices[day] * site->units[level];
            least = lesser(least, cost + tomorrow[level < kept ? level : kept]);
            today[level] = least;
        }
    }
}

/* Adds the units on the cheapest path to `held`, by day. */
static void follow_path(const Site *site, const double *onward, double *held) {
    int level = 0;
    for (int day = 0; day < site->days; day++) {
        const double *today = onward + day * site->level_count;
        while (level + 1 < site->level_count && today[level + 1] == today[level]) {
            level++;
        }
        held[day] += site->units[level];
        level = level < site->kept[day] ? level : site->kept[day];
    }
}

/* Raises the prices of days on which the sites want more than there is, and lowers the others. */
static void step_prices(int days, const double *excess, double reach, double *direction, double *prices) {
    double length = 0; /* squared */
    for (int day = 0; day < days; day++) {
        double slope = prices[day] > 0 || excess[day] > 0 ? excess[day] : 0;
        direction[day] = MOMENTUM * direction[day] + (1 - MOMENTUM) * slope;
        length += direction[day] * direction[day];
    }
    for (int day = 0; day < days && length > 0; day++) {
        prices[day] = fmax(prices[day] + (1 - MOMENTUM) * reach * direction[day] / length, 0);
    }
}

/* The best bound met in `steps` steps from `prices`, or NAN if memory runs out. No bound passes `target`.
   `units`, `costs` and `kept` are those of Site, for one site after another. */
EXPORT double ratchet_bound(int32_t sites, int32_t days, int32_t level_count, const double *units,
                            const double *costs, const int32_t *kept, const double *pool, double *prices,
                            double target, int32_t steps) {
    double *excess = zeros(2 * (size_t)days + ((size_t)days + 1) * level_count, sizeof(double));
    if (!excess) {
        return NAN;
    }
    double *direction = excess + days;
    double *onward = direction + days;

    double best = 0;
    for (int step = 0; step < steps && best < target; step++) {
        double bound = 0;
        for (int day = 0; day < days; day++) {
            excess[day] = -pool[day];
            bound -= prices[day] * pool[day];
        }
        for (size_t at = 0; at < (size_t)sites; at++) {
            Site site = {days, level_count, units + at * level_count, costs + at * days * level_count,
                         kept + at * days};
            price_paths(&site, prices, onward);
            follow_path(&site, onward, excess);
            bound += onward[0];
        }

        best = fmax(best, bound);
        step_prices(days, excess, pow(LAST_STEP, (double)step / steps) * (target - best), direction, prices);
    }
    free(excess);
    return best;
}
