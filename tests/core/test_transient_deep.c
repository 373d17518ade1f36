// Inversion where the way to the reward is so long that its transform underflows a double.
#include "core/transient/methods.h"
#include "support/solving.h"
#include "support/test.h"

#include <float.h>
#include <stdio.h>

enum { STAGES = 3000 };

static double inverted(const char *trigger, double time) {
    char text[500];
    assert_true(snprintf(text, sizeof text,
                         "model line\nclock step ~ erlang(shape = 2, rate = 2)\n"
                         "var n = 0 in 0..%d\nlabel up = n < %d\nwhen up %s do n = n + 1\n"
                         "when down on step\nmeasure asked = ever(down, 1)\n",
                         STAGES, STAGES, trigger) < (int)sizeof text);
    Solving solving;
    Process process;
    Basis basis;
    solving_process(&solving, text, time, &process);
    basis_build(&basis);
    Work work = {.effort = 60 * WORK_SECOND};
    double mean = NAN;
    assert_true(mean_by_renewal(&process, &basis, &work, &mean));
    arena_free(&work.arena);
    solving_free(&solving);
    return mean;
}

static double poisson_tail(int least, long double mean) {
    long double sum = 0;
    for (int k = least; k < least + 1000; k++)
        sum += expl(k * logl(mean) - mean - lgammal(k + 1));
    return (double)sum;
}

static void a_long_line_of_rates(void **state) {
    (void)state;
    if (LDBL_MIN_EXP == DBL_MIN_EXP)
        skip();
    assert_close(inverted("rate 1", 2000), poisson_tail(STAGES, 2000), 1e-9);
    assert_close(inverted("rate 1", 1460), poisson_tail(STAGES, 1460), 1e-9);
    assert_true(poisson_tail(STAGES, 1000) < WORK_UNDERFLOW);
    assert_close(inverted("rate 1", 1000), 0, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_line_of_rates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
