// Uniformization, as in series.c: the sum over k of weight(k) v(k), with v(k + 1) = v(k) P. It
// stops when what is left is below 1e-15 of every sum, by either of two bounds. No state can get
// more than the mass that still moves. And since P has no negative entry, v(k) <= g v(k - 1)
// implies v(k + j) <= g^j v(k), which holds also where sums differ by hundreds of decades.
#include "core/clock/push.h"

#include "model/family.h"

#define TOLERANCE 1e-15
#define SMALLEST 1e-280
#define LARGEST 1e280
#define MOST_WORK 3e9 // in one series
#define WORK_AN_ENTRY 2.0
enum { FEWEST_TERMS = 256, MOST_TERMS = 65536, TERMS_GROWTH = 4, CHECK_EVERY = 4 };

bool push_init(Push *push, Arena *arena, Region region, Error *error) {
    size_t count = region.graph->state_count;
    size_t width = 1 + region.race.count;
    *push = (Push){.region = region,
                   .width = width,
                   .unit = ARENA_NEW(arena, Wide, count),
                   .entering = ARENA_NEW(arena, double, count),
                   .sums = ARENA_NEW(arena, double, count *width),
                   .totals = ARENA_NEW(arena, double, count),
                   .factors = ARENA_NEW(arena, double, region.graph->first[count]),
                   .next = ARENA_NEW(arena, double, count)};
    if (!push->unit || !push->entering || !push->sums || !push->totals || !push->factors ||
        !push->next)
        return error_memory(error);
    // The margin leaves some mass in every state, so that growth stays finite.
    push->rate = 1.0625 * region_total_rates(&region, push->totals);
    return mixed_poisson_init(&push->mixed, region.race, push->rate, FEWEST_TERMS, error);
}

void push_free(Push *push) {
    mixed_poisson_free(&push->mixed);
}

static double weight_at(const Push *push, size_t row, size_t k) {
    return push->mixed.weights[row * push->mixed.terms + k];
}

static double tail_at(const Push *push, size_t row, size_t k) {
    return push->mixed.tails[row * (push->mixed.terms + 1) + k];
}

static void find_factors(Push *push) {
    const RegionGraph *graph = push->region.graph;
    for (size_t state = 0; state < graph->state_count; state++)
        for (uint32_t move = graph->first[state]; move < graph->first[state + 1]; move++) {
            Wide chance = wide_from_double(push->region.rate[move] / push->rate);
            push->factors[move] = wide_ratio(wide_product(chance, push->unit[state]),
                                             push->unit[graph->target[move]]);
        }
}

// Adds term k, which is `now`, to the sums, and sets `next` to the term after it.
static void step(Push *push, size_t k, double *now, double *next) {
    const RegionGraph *graph = push->region.graph;
    double mean_gap = 1 / push->rate;
    memset(next, 0, graph->state_count * sizeof *next);
    for (size_t state = 0; state < graph->state_count; state++) {
        double mass = now[state] < LARGEST ? now[state] : LARGEST;
        if (mass < SMALLEST)
            continue;
        for (size_t row = 0; row < push->width; row++)
            push->sums[state * push->width + row] += mass * weight_at(push, row, k);
        next[state] += mass * ((push->rate - push->totals[state]) * mean_gap);
        for (uint32_t move = graph->first[state]; move < graph->first[state + 1]; move++)
            next[graph->target[move]] += mass * push->factors[move];
    }
}

// The sum over j of weight(k + j) growth^j, as far as the weights are known.
static long double grown_tail(const Push *push, size_t row, size_t k, double growth) {
    long double sum = 0;
    long double power = 1;
    for (; k < push->mixed.terms && tail_at(push, row, k) > 0 && power < LARGEST; k++) {
        sum += weight_at(push, row, k) * power;
        power *= growth;
    }
    return sum + tail_at(push, row, k) * power;
}

// Whether the terms from k on, of which `now` is the first, can be taken to equal it.
static bool has_converged(const Push *push, size_t k, const double *before, const double *now) {
    size_t count = push->region.graph->state_count;
    double growth = 0;
    Wide moving = {0};
    for (size_t state = 0; state < count; state++) {
        if (now[state] < SMALLEST)
            continue;
        if (now[state] > growth * before[state])
            growth = fmin(now[state] / fmax(before[state], SMALLEST), LARGEST);
        if (push->totals[state] > 0)
            moving = wide_sum(moving, wide_product(wide_from_double(fmin(now[state], LARGEST)),
                                                   push->unit[state]));
    }
    for (size_t row = 0; row < push->width; row++) {
        double grown = (double)grown_tail(push, row, k, fmax(growth, 1));
        Wide left = wide_product(moving, wide_from_double(tail_at(push, row, k)));
        for (size_t state = 0; state < count; state++) {
            double allowed = TOLERANCE * push->sums[state * push->width + row];
            if (!(fmax(now[state], SMALLEST) * grown <= allowed) &&
                wide_ratio(left, push->unit[state]) > allowed)
                return false;
        }
    }
    return true;
}

static bool is_negligible(const Push *push, size_t k) {
    bool negligible = true;
    for (size_t row = 0; row < push->width; row++)
        negligible = negligible && tail_at(push, row, k) <= SMALLEST * tail_at(push, row, 0);
    return negligible;
}

static bool lengthen(Push *push, Error *error) {
    size_t terms = push->mixed.terms * TERMS_GROWTH;
    mixed_poisson_free(&push->mixed);
    return mixed_poisson_init(&push->mixed, push->region.race, push->rate, terms, error);
}

bool push_through(Push *push, Error *error) {
    const RegionGraph *graph = push->region.graph;
    size_t count = graph->state_count;
    double work_a_term = WORK_AN_ENTRY * (double)(graph->first[count] + 2 * count);
    double most_terms = fmin(MOST_TERMS / 2.0, MOST_WORK / work_a_term);
    double *now = push->entering;
    double *other = push->next;
    find_factors(push);
    memset(push->sums, 0, count * push->width * sizeof *push->sums);
    size_t k = 0;
    for (size_t check_at = CHECK_EVERY; !is_negligible(push, k);) {
        if ((double)k > most_terms)
            return error_set(error, ERROR_POINT,
                             "a %s clock can run for too many moves of the %zu states that keep "
                             "its age",
                             distribution_name(push->region.race.clocks), count);
        if (2 * k >= push->mixed.terms && !lengthen(push, error))
            return false;
        step(push, k++, now, other);
        push->work += work_a_term;
        double *before = now;
        now = other;
        other = before;
        if (k == check_at && has_converged(push, k, before, now))
            break;
        if (k == check_at)
            check_at += CHECK_EVERY + k / 8;
    }
    push->underflowed = is_negligible(push, k);
    for (size_t state = 0; state < count; state++)
        for (size_t row = 0; row < push->width; row++)
            push->sums[state * push->width + row] +=
                fmin(now[state], LARGEST) * tail_at(push, row, k);
    return true;
}
