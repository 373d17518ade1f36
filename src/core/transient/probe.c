#include "core/transient/probe.h"

#include "base/hash.h"

#include <math.h>

void probe_weigh(size_t count, double *shares, double least) {
    double total = 0, seen = 0;
    least = fmax(least, 1e-250);
    for (size_t i = 0; i < count; i++) {
        total += fabs(shares[i]);
        seen += fabs(shares[i]) / (fabs(shares[i]) + least);
    }
    for (size_t i = 0; i < count; i++)
        shares[i] = (0.2 + hash_fraction((uint32_t)i)) *
                    (total > least ? 1 + total / seen / (fabs(shares[i]) + least) : 1);
}
