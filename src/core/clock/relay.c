// With v(k) the chance of being in the state after k ticks, and a(k) the ages that come in,
//
//     v(k + 1) = (1 - out / rate) v(k) + a(k) / rate.
//
// What still runs when the head ends spends the time (running + a(m)) / (out + rate(m)) in the
// decay's term m. So all sums are of positive terms, but for those over the decay.
#include "core/clock/relay.h"

#include <string.h>

// An error in the balance of each state would add up along the chain. So the weights of the time
// are the integrals of those of the firings, and these add up to a chance of 1.
static void balance_decay(long double *weights, const Decay *decay, size_t width) {
    long double whole = 0;
    for (size_t m = 0; m < decay->count; m++) {
        for (size_t j = 1; j < width; j++)
            weights[m * width] +=
                (weights[m * width + j] = decay->weights[m * width + j]) / decay->rates[m];
        whole += weights[m * width];
    }
    for (size_t i = 0; i < decay->count * width; i++)
        weights[i] /= whole;
}

bool relay_init(Relay *relay, Push *push, size_t most, Arena *arena, Error *error) {
    *relay = (Relay){.push = push};
    if (!push_weigh_fully(push, most, &relay->terms, error))
        return false;
    relay->size = relay->terms;
    if (!push->late || !relay->terms)
        return true;
    const Decay *decay = &push->tail->decay;
    relay->size += decay->count;
    if (!(relay->decayed = ARENA_NEW(arena, long double, decay->count * push->width)))
        return error_memory(error);
    balance_decay(relay->decayed, decay, push->width);
    return true;
}

static long double share_of(Wide part, Wide whole) {
    return part.mantissa > 0 ? wide_to_long_double(wide_quotient(part, whole)) : 0;
}

void baton_add(Baton *baton, size_t size, const long double *ages, Wide scale, Wide chance) {
    if (chance.mantissa == 0)
        return;
    Wide before = baton->chance;
    baton->chance = wide_normal(wide_sum(before, chance));
    long double kept = share_of(before, baton->chance), added = share_of(scale, baton->chance);
    for (size_t i = 0; i < size; i++)
        baton->ages[i] = (before.mantissa > 0 ? kept * baton->ages[i] : 0) + added * ages[i];
}

static long double weigh(const Relay *relay, size_t row, const long double *ages) {
    const double *weights = relay->push->mixed.weights + row * relay->push->mixed.terms;
    long double sum = 0;
    for (size_t k = 0; k < relay->terms; k++)
        sum += weights[k] * ages[k];
    return sum;
}

Wide relay_pass(const Relay *relay, Baton *baton, Wide fresh, long double out, Wide *outputs) {
    const Push *push = relay->push;
    long double *ages = baton->ages, *late = ages + relay->terms;
    if (baton->chance.mantissa == 0)
        memset(ages, 0, relay->size * sizeof *ages);
    Wide scale = wide_normal(wide_sum(baton->chance, fresh));
    long double share = share_of(baton->chance, scale), chance = share_of(fresh, scale);
    long double stay = push->rate > 0 ? 1 - out / push->rate : 1;
    long double step = push->rate > 0 ? share / push->rate : 0;
    for (size_t k = 0; k < relay->terms; k++) {
        long double coming = ages[k];
        ages[k] = chance;
        chance = stay * chance + step * coming;
    }
    size_t count = relay->size - relay->terms;
    long double running = count ? weigh(relay, push->width, ages) : 0;
    for (size_t m = 0; m < count; m++)
        late[m] = (running + share * late[m]) / (out + push->tail->decay.rates[m]);
    for (size_t j = 0; j < push->width; j++) {
        long double sum = weigh(relay, j, ages);
        for (size_t m = 0; m < count; m++)
            sum += relay->decayed[m * push->width + j] * late[m];
        outputs[j] =
            sum > 0 && isfinite(sum) ? wide_times(scale, wide_from_long_double(sum)) : (Wide){0};
    }
    baton->chance = (Wide){0};
    return scale;
}
