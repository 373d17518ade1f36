#include "core/numeric/poisson_table.h"

#include <math.h>

static const double NEGLIGIBLE = 1e-305;

bool poisson_table_build(PoissonTable *table, double mean, Work *work) {
    size_t mode = (size_t)mean, reach = (size_t)(39 * sqrt(mean)) + 300;
    size_t low = mode > reach ? mode - reach : 0, size = mode + reach - low + 1;
    double *chance = WORK_NEW(work, double, size), *beyond = WORK_NEW(work, double, size);
    if (!chance || !beyond)
        return false;
    size_t high = mode;
    double sum = chance[mode - low] = 1;
    for (size_t k = mode; k > low && chance[k - low] > NEGLIGIBLE; k--)
        sum += chance[k - low - 1] = chance[k - low] * (double)k / mean;
    for (; high < mode + reach && chance[high - low] > NEGLIGIBLE; high++)
        sum += chance[high - low + 1] = chance[high - low] * mean / (double)(high + 1);
    double tail = 0;
    for (size_t k = high - low + 1; k-- > 0;) {
        beyond[k] = tail;
        tail += chance[k] /= sum;
    }
    *table = (PoissonTable){low, high, chance, beyond};
    return true;
}

size_t poisson_table_terms(const PoissonTable *table, double chance) {
    size_t k = 0;
    while (k < table->high && poisson_table_beyond(table, k) > chance)
        k++;
    return k + 1;
}
