#include "normal.h"

double quantile_table[QUANTILES + 1];
double density_table[QUANTILES + 1];

/* Runs when the library is loaded, so that no two threads race to fill them. */
__attribute__((constructor)) static void fill_quantile_tables(void) {
    double z = -3.4;
    for (int index = 1; index < QUANTILES; index++) {
        for (int newton = 0; newton < 8; newton++) {
            z -= (normal_below(z) - (double)index / QUANTILES) / normal_density(z);
        }
        quantile_table[index] = z;
        density_table[index] = normal_density(z);
    }
    quantile_table[0] = -4.5;
    quantile_table[QUANTILES] = 4.5;
}
