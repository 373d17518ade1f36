#include "core/transient/large/overtones.h"

static const double HARMONICS = 3;
static const double MANY_ECHOES = 25;

// A spike at the time has come from a sum of atoms by way of random delays, each of which adds at
// least `blur` times its mean to the variance. Only `at` has spikes; the others have steps.
static double narrowest_spike(const Kernel *kernel) {
    const Process *process = kernel->process;
    const Scales *scales = kernel->scales;
    bool is_monotone = true;
    for (size_t i = 0; i < process->count; i++)
        is_monotone &= process->reward[i] == 1;
    if (is_monotone || process_accumulates(process))
        return 0;
    double blur = scales->shortest, delay = fmod(process->time * (1 + 1e-12), scales->lattice);
    for (size_t i = 0; i < scales->echoes.count; i++) {
        Echo echo = scales->echoes.items[i];
        if (echo.spread > 0)
            blur = fmin(blur, echo.spread * echo.spread / echo.time);
        else if (fabs(remainder(echo.time, scales->lattice)) > 1e-13 * echo.time)
            delay = 0;
    }
    return fmax(scales->shortest, sqrt(delay * blur));
}

// A comb from a sharp clock that is often started is blurred away by the frequency 1 / spread. With
// only one choice in each period, its frequency is at most about the square root of their number,
// over 7, times that which its outline needs.
Overtones overtones_find(const Kernel *kernel, const double *starts) {
    const Scales *scales = kernel->scales;
    double time = kernel->process->time, terms = 2 * HARMONICS * time / scales->lattice;
    for (size_t i = 0; i < scales->echoes.count; i++) {
        Echo echo = scales->echoes.items[i];
        if (echo.spread > 0 && starts[echo.clock] > MANY_ECHOES)
            terms = fmax(terms, 0.2 * time / echo.spread);
    }
    return (Overtones){terms, sqrt(time / scales->longest_echo) / 7, narrowest_spike(kernel)};
}
