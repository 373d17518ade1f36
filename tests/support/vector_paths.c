#include "support/vector_paths.h"

#include "base/array.h"
#include "core/solver.h"
#include "support/test.h"

void on_every_vector_path(void (*check)(void)) {
    static const char *const paths[] = {"baseline", "avx2", "avx512"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        Error error;
        assert_int_equal(setenv("SOJOURN_VECTOR_PATH", paths[i], 1), 0);
        if (solver_vector_path(&error))
            check();
        else
            assert_true(i > 0);
    }
    assert_int_equal(unsetenv("SOJOURN_VECTOR_PATH"), 0);
}
