#include "report/plot/elasticities.h"

#include "report/plot/sketch.h"

#include <math.h>

static bool add_bars(Sketch *sketch, const Elasticity *items, size_t count) {
    for (int rises = 0; rises < 2; rises++) {
        Layer *bars = sketch_layer(sketch, LAYER_BARS, rises ? 0 : 1, NULL, count);
        Layer *texts = sketch_layer(sketch, rises ? LAYER_TEXT_AFTER : LAYER_TEXT_BEFORE,
                                    COLOUR_INK, NULL, count);
        if (!bars || !texts)
            return false;
        for (size_t i = 0; i < count; i++) {
            double elasticity = items[i].elasticity;
            if ((elasticity >= 0) != rises)
                continue;
            Mark mark = mark_of_bar(0, elasticity, (double)i, 0.6);
            mark.text = subject_format(sketch->subject, "%.3g", elasticity);
            bars->marks[bars->count++] = texts->marks[texts->count++] = mark;
        }
    }
    return sketch_base_line(sketch, 0, count);
}

bool elasticities_compose(Arena *arena, const char *measure, double value, const Elasticity *items,
                          size_t count, Figure *figure, Error *error) {
    Subject subject = {.arena = arena, .error = error};
    Sketch sketch = {.subject = &subject, .figure = figure};
    Levels levels = {.names = ARENA_NEW(arena, const char *, MOST_BARS),
                     .count = count < MOST_BARS ? count : MOST_BARS};
    if (!levels.names)
        return error_memory(error);
    *figure = (Figure){
        .caption = subject_format(&subject, "Elasticities at the values shown, where %s is %s.",
                                  measure, subject_number(&subject, value)),
        .x.label =
            subject_format(&subject, "%% change in %s for 1%% more of the parameter", measure)};
    if (value < 0)
        sketch_say(&sketch, "A bar to the right takes it further below zero.");
    if (count > MOST_BARS)
        sketch_say(&sketch,
                   subject_format(&subject, "The %d largest of %zu are shown.", MOST_BARS, count));
    for (size_t i = 0; i < levels.count; i++) {
        levels.names[i] = subject_format(&subject, "%s = %s", items[i].parameter,
                                         subject_number(&subject, items[i].value));
        figure->x.low = fmin(figure->x.low, items[i].elasticity);
        figure->x.high = fmax(figure->x.high, items[i].elasticity);
    }
    if (figure->x.low == figure->x.high)
        figure->x.high = 1;
    scale_pad(&figure->x, 0.2);
    figure->y = scale_of_levels(&levels, NULL);
    return add_bars(&sketch, items, levels.count) &&
           (!subject.out_of_memory || error_memory(error));
}
