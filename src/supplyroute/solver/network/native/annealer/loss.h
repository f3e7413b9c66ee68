/* The standard normal loss function by table. It only steers the search: the evaluator gives the costs. */
#ifndef LOSS_H
#define LOSS_H

enum {
    LOSS_REACH = 6,   /* standard deviations on each side; beyond them, the asymptotes serve */
    LOSS_STEPS = 256, /* per standard deviation */
    LOSS_POINTS = 2 * LOSS_REACH * LOSS_STEPS + 2,
};

extern double loss_table[LOSS_POINTS];

/* E[max(z + Z, 0)] for a standard normal Z. It joins the table's points, so it overstates a little. */
static inline double standard_loss(double z) {
    if (z <= -LOSS_REACH) {
        return 0;
    }
    if (z >= LOSS_REACH) {
        return z;
    }
    double position = (z + LOSS_REACH) * LOSS_STEPS;
    int index = (int)position;
    return loss_table[index] + (position - index) * (loss_table[index + 1] - loss_table[index]);
}

static inline double standard_loss_slope(double z) {
    if (z <= -LOSS_REACH) {
        return 0;
    }
    if (z >= LOSS_REACH) {
        return 1;
    }
    int index = (int)((z + LOSS_REACH) * LOSS_STEPS);
    return (loss_table[index + 1] - loss_table[index]) * LOSS_STEPS;
}

#endif
