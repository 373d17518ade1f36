#include "study/statistics.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

static double quantile(double *values, size_t count, double share) {
    double place = (double)(count - 1) * share;
    size_t below = (size_t)place;
    double low = gsl_stats_select(values, 1, count, below);
    if (place == (double)below)
        return low;
    // Selection leaves the greater values after the one selected.
    double high = gsl_stats_min(values + below + 1, 1, count - below - 1);
    if (isinf(low) || isinf(high))
        return isinf(low) ? low : high;
    return low + (high - low) * (place - (double)below);
}

Statistics statistics_of(double *values, size_t count) {
    size_t present = 0;
    double infinite = 0;
    for (size_t i = 0; i < count; i++) {
        infinite += isinf(values[i]) ? values[i] : 0;
        if (!isnan(values[i]))
            values[present++] = values[i];
    }
    if (present == 0)
        return (Statistics){NAN, NAN, NAN, NAN, NAN};
    // GSL's running mean is exact when all the values are equal.
    Statistics statistics = {.mean = infinite == 0 ? gsl_stats_mean(values, 1, present) : infinite,
                             .sd = NAN};
    if (infinite == 0 && present > 1)
        statistics.sd = gsl_stats_sd_m(values, 1, present, statistics.mean);
    statistics.p05 = quantile(values, present, 0.05);
    statistics.p50 = quantile(values, present, 0.5);
    statistics.p95 = quantile(values, present, 0.95);
    return statistics;
}
