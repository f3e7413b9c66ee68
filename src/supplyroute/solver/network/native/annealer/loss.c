#include "loss.h"

#include <math.h>

double loss_table[LOSS_POINTS];

/* Runs when the library is loaded, so that no two threads race to fill it. */
__attribute__((constructor)) static void fill_loss_table(void) {
    double pi = acos(-1);
    for (int index = 0; index < LOSS_POINTS; index++) {
        double z = (double)index / LOSS_STEPS - LOSS_REACH;
        double density = exp(-z * z / 2) / sqrt(2 * pi);
        double probability = erfc(-z / sqrt(2)) / 2;
        loss_table[index] = density + z * probability;
    }
}
