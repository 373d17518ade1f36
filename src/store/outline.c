#include "store/outline.h"

int outline_find_column(const Outline *outline, const char *name) {
    for (size_t i = 0; i < outline->columns.count; i++)
        if (strcmp(outline->columns.items[i].name, name) == 0)
            return (int)i;
    return -1;
}

int outline_sample_axis(const Outline *outline) {
    for (size_t i = 0; i < outline->axes.count; i++)
        if (outline->axes.items[i].kind == AXIS_SAMPLE)
            return (int)i;
    return -1;
}

const char *outline_keep_name(Keep keep) {
    static const char *const names[] = {[KEEP_ALL] = "all",
                                        [KEEP_FEASIBLE] = "feasible",
                                        [KEEP_PARETO] = "pareto",
                                        [KEEP_BEST] = "best"};
    return names[keep];
}

bool sql_same_name(const char *a, const char *b) {
    for (; *a && *b; a++, b++) {
        bool letters = (*a | ' ') >= 'a' && (*a | ' ') <= 'z';
        if (letters ? (*a | ' ') != (*b | ' ') : *a != *b)
            return false;
    }
    return *a == *b;
}
