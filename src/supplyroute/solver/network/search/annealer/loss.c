#include "loss.h"

#include <math.h>

double loss_table[LOSS_POINTS];

__attribute__((constructor)) static void fill_loss_table(void) {
    for (int index = 0; index < LOSS_POINTS; index++) {
        double z = (double)index / LOSS_STEPS - LOSS_REACH;
        loss_table[index] = exp(-z * z / 2) / sqrt(2 * acos(-1)) + z * erfc(-z / sqrt(2)) / 2;
    }
}
