#include "support/timing.h"

#include "support/solving.h"
#include "support/test.h"

double value_at(const char *model, const char *settings, const char *expression, double t) {
    Arena arena = {0};
    const char *text =
        arena_format(&arena, "%s\nparam t = %.17g\nmeasure asked = %s\n", model, t, expression);
    require_that(text, "out of memory");
    Solving solving;
    solving_run(&solving, text, settings, AS_CONSTANTS);
    double value = solving_value(&solving, "asked");
    solving_free(&solving);
    arena_free(&arena);
    return value;
}

double poisson_chance(int count, double mean) {
    return count ? (double)expl(count * logl(mean) - mean - lgammal(count + 1)) : exp(-mean);
}
