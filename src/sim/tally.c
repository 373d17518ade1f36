#include "sim/tally.h"

#include <gsl/gsl_statistics_double.h>

// With fewer groups than this that saw anything happen, the interval would miss too often.
enum { FEWEST_EVENTFUL_GROUPS = 20 };

static const double ROUNDING = 1e-10;

Answer answer_of(Verdict verdict, double value) {
    return (Answer){.verdict = verdict, .value = value};
}

static double runs_in_group(const Tally *tally, size_t group) {
    uint64_t runs = tally->runs / GROUPS + (group < tally->runs % GROUPS);
    return (double)runs;
}

// When an event is rare, most groups have the very same mean, which is then their median.
static size_t count_eventful_groups(const Tally *tally) {
    double means[GROUPS];
    for (size_t group = 0; group < GROUPS; group++)
        means[group] = tally->sums[group] / runs_in_group(tally, group);
    double median = gsl_stats_median(means, 1, GROUPS);
    size_t count = 0;
    for (size_t group = 0; group < GROUPS; group++)
        count += fabs(means[group] - median) > ROUNDING * fabs(median);
    return count;
}

// With n runs in all, and n_g of them with the sum s_g in group g, the mean m has the variance
// G/(G - 1) * sum over g of ((s_g - m*n_g)/n)^2.
Answer tally_answer(const Tally *tally, double least, double greatest) {
    if (tally->runs < GROUPS)
        return answer_of(VERDICT_CUT_SHORT, NAN);
    double mean = 0;
    for (size_t group = 0; group < GROUPS; group++)
        mean += tally->sums[group] / (double)tally->runs;
    if (!isfinite(tally->base + mean))
        return answer_of(VERDICT_UNDEFINED, NAN);
    size_t eventful = count_eventful_groups(tally);
    if (eventful < FEWEST_EVENTFUL_GROUPS)
        return answer_of(eventful ? VERDICT_TOO_RARE : VERDICT_NEVER_VARIED, NAN);
    Answer answer = {VERDICT_ESTIMATED, tally->base + mean, least, greatest, {0}};
    double scale = sqrt(GROUPS / (GROUPS - 1.0)) / (double)tally->runs;
    for (size_t group = 0; group < GROUPS; group++)
        answer.deviations[group] =
            scale * (tally->sums[group] - mean * runs_in_group(tally, group));
    return answer;
}

double answer_standard_error(const Answer *answer) {
    double error = 0;
    for (size_t group = 0; group < GROUPS; group++)
        error = hypot(error, answer->deviations[group]);
    return error;
}
