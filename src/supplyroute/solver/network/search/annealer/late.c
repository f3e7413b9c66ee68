#include "late.h"

#include "loss.h"

static const double COVERS = 5e-7;

void price_late_orders(const Network *net, int site, const double *moved, double *costs) {
    const Orders *row = net->orders + site * net->days;
    const double *steps = net->steps + site * net->step_count;
    for (int day = 0, quoted = 0; day < net->days; day++) {
        const Orders *own = &row[day];
        costs[day] = 0;
        if (own->orders == 0) continue;
        if (quoted < day) quoted = day; /* later orders are never covered sooner */
        while (quoted < net->days && row[quoted].supply + moved[quoted] < own->through - COVERS) quoted++;
        costs[day] = own->quote_cost * own->orders * (quoted - day);
        double most = -1e300, waiting = 0;
        for (int late = 0; late < net->step_count && quoted + late < net->days; late++) {
            double supply = row[quoted + late].supply + moved[quoted + late];
            if (supply > most) {
                double z = (own->through - (most = supply)) / own->sigma;
                if (z <= -LOSS_REACH) break;
                waiting = own->sigma * (standard_loss(z) - standard_loss(z - own->orders / own->sigma));
            }
            costs[day] += steps[late] * waiting;
        }
    }
}
