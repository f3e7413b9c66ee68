#include "late.h"

#include "loss.h"

/* Supply this close to mean demand covers it. */
static const double COVER_TOLERANCE = 5e-7;

void price_late_orders(const Network *net, int site, const double *moved, double *costs) {
    const Orders *by_day = net->orders + cell_at(net, site, 0);
    const double *steps = net->steps + site * net->step_count;

    /* Later orders are never covered sooner, so each day's scan goes on from the last. */
    int quoted = 0;
    for (int day = 0; day < net->days; day++) {
        const Orders *today = &by_day[day];
        costs[day] = 0;
        if (today->orders == 0) {
            continue;
        }

        if (quoted < day) {
            quoted = day;
        }
        double needed = today->through - COVER_TOLERANCE;
        while (quoted < net->days && by_day[quoted].supply + moved[quoted] < needed) {
            quoted++;
        }
        costs[day] = today->quote_cost * today->orders * (quoted - day);

        /* An order that has been served stays so, even if supply then falls. */
        double peak_supply = -1e300;
        double waiting = 0;
        for (int late = 0; late < net->step_count && quoted + late < net->days; late++) {
            double supply = by_day[quoted + late].supply + moved[quoted + late];
            if (supply > peak_supply) {
                peak_supply = supply;
                double z = (today->through - supply) / today->sigma;
                if (z <= -LOSS_REACH) {
                    break; /* nothing waits any more */
                }
                double z_before_today = z - today->orders / today->sigma;
                waiting = today->sigma * (standard_loss(z) - standard_loss(z_before_today));
            }
            costs[day] += steps[late] * waiting;
        }
    }
}
