// A majorant bounds a transform at s by taking the phase out of each stay.
#pragma once

#include <stdbool.h>

// It looks for rhythms that last for the lag. A density's later part cannot come round often enough
// to build one up, and is left out. But where a rhythm may begin after a delay, that part and every
// atom count as such a delay, and are discounted at a real rate of their own.
typedef struct {
    double lag;
    bool has_delays;
    double delay_rate;
} Majorant;

static inline bool majorant_is_late(Majorant majorant, double start, double end) {
    return start >= majorant.lag / 8 || (majorant.has_delays && end > majorant.lag / 5);
}
