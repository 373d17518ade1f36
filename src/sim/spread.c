#include "sim/spread.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>

enum { DRAWS_IN_TAIL = DRAWS / 40 };

// A weighted sum of deviations is then the standard error times Student's t.
void scatter_fill(Scatter *scatter, gsl_rng *generator) {
    for (size_t draw = 0; draw < DRAWS; draw++) {
        double width = sqrt((GROUPS - 1) / gsl_ran_chisq(generator, GROUPS - 1));
        for (size_t group = 0; group < GROUPS; group++)
            scatter->weights[draw][group] = gsl_ran_gaussian_ziggurat(generator, width);
    }
}

void spread_of_constant(Spread *spread, double value) {
    spread->verdict = VERDICT_EXACT;
    spread->cause = NULL;
    spread->value = value;
    for (size_t draw = 0; draw < DRAWS; draw++)
        spread->draws[draw] = value;
}

// Moves the value by `shift` to first order, but on the scale of log(below/above), where these
// are its distances to its bounds. That keeps it within them, and gives the estimate of a rare
// event the skew that it has.
static double shift_within_bounds(const Answer *answer, double shift) {
    double below = answer->value - answer->least;
    double above = answer->greatest - answer->value;
    if (!(below > 0 && above > 0) || isinf(below))
        return answer->value + shift;
    double growth = expm1(shift / below + shift / above);
    return answer->value + below * growth / (1 + below * (1 + growth) / above);
}

void spread_of_answer(Spread *spread, const Answer *answer, const Query *query,
                      const Scatter *scatter) {
    spread_of_constant(spread, answer->value);
    spread->verdict = answer->verdict;
    spread->cause = verdict_has_value(answer->verdict) ? NULL : query;
    for (size_t draw = 0; answer->verdict == VERDICT_ESTIMATED && draw < DRAWS; draw++) {
        double shift = 0;
        for (size_t group = 0; group < GROUPS; group++)
            shift += scatter->weights[draw][group] * answer->deviations[group];
        spread->draws[draw] = shift_within_bounds(answer, shift);
    }
}

// Gives a spread, whose value is set, the verdict that follows from those of its sources.
static void inherit_verdict(Spread *spread, const Spread *const *sources, size_t count) {
    Verdict verdict = VERDICT_EXACT;
    const Spread *wanting = NULL;
    for (size_t i = 0; i < count; i++) {
        if (sources[i]->verdict == VERDICT_ESTIMATED)
            verdict = VERDICT_ESTIMATED;
        if (sources[i]->cause && (!wanting || sources[i]->verdict < wanting->verdict))
            wanting = sources[i];
    }
    if (isfinite(spread->value) || !wanting) {
        spread->verdict = isnan(spread->value) ? VERDICT_UNDEFINED : verdict;
        spread->cause = NULL;
    } else {
        spread->cause = wanting->cause;
        spread->verdict = wanting->verdict;
    }
}

void spread_apply(Spread *spread, Op op, const Spread *const operands[3]) {
    spread->value = op_apply(op, operands[0]->value, operands[1]->value, operands[2]->value);
    for (size_t draw = 0; draw < DRAWS; draw++)
        spread->draws[draw] = op_apply(op, operands[0]->draws[draw], operands[1]->draws[draw],
                                       operands[2]->draws[draw]);
    inherit_verdict(spread, operands, op_operand_count(op));
}

static double interpolate(double early, double late, const double times[2], double time) {
    return early + (late - early) * ((time - times[0]) / (times[1] - times[0]));
}

void spread_interpolate(Spread *early, const Spread *late, const double times[2],
                        const Spread *time) {
    early->value = interpolate(early->value, late->value, times, time->value);
    // Holding the draws between the two times leaves the middle 95% of them as they are, and
    // keeps the rest from values that the query cannot have.
    for (size_t draw = 0; draw < DRAWS; draw++)
        early->draws[draw] = interpolate(early->draws[draw], late->draws[draw], times,
                                         fmin(fmax(time->draws[draw], times[0]), times[1]));
    inherit_verdict(early, (const Spread *const[]){early, late, time}, 3);
}

// A draw that is NaN might be anything, so it counts against both ends.
static double bound_of(const Spread *spread, double sign) {
    double draws[DRAWS];
    for (size_t draw = 0; draw < DRAWS; draw++)
        draws[draw] = isnan(spread->draws[draw]) ? -HUGE_VAL : sign * spread->draws[draw];
    return sign * fmin(gsl_stats_select(draws, 1, DRAWS, DRAWS_IN_TAIL - 1), sign * spread->value);
}

Estimate spread_estimate(const Spread *spread) {
    if (!verdict_has_value(spread->verdict))
        return (Estimate){spread->verdict, NAN, NAN, NAN, .cause = spread->cause};
    return (Estimate){spread->verdict, spread->value, bound_of(spread, 1), bound_of(spread, -1),
                      .cause = NULL};
}
