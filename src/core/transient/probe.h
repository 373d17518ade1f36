// The probe is an arbitrary reward on every state, so that a rhythm shows in it from the outset.
#pragma once

#include <stddef.h>

// `shares` has how much each thing happens, such as a start or a stay, on a common scale. They are
// replaced by rewards on that scale. Half of the probe is earned in proportion to the shares, and
// half equally by all that are above `least`, so that a rare branch shows too.
void probe_weigh(size_t count, double *shares, double least);
