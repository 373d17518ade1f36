#include "report/plot/slice.h"

#include <inttypes.h>

enum { MOST_LOOKUPS = 1000000, SETTINGS_OF_AN_AXIS = 4 };

// The dimensions that are left free.
typedef struct {
    int dimensions[4];
    size_t count;
} Shown;

static const char *distance_from_middle(Subject *subject, bool of_scenarios) {
    const char *sum = "0 + 0";
    for (int i = 0; i < dimension_of_models(subject); i++)
        if (!dimension_is_kind(subject, i, AXIS_SAMPLE) &&
            (!of_scenarios || dimension_is_scenario(subject, i)))
            sum = subject_format(subject, "%s + abs(%s - %" PRIu64 ")", sum,
                                 dimension_level(subject, i), dimension_size(subject, i) / 2);
    return sum;
}

// An infinite objective, as where nothing ever fails, would leave nothing to draw around the row.
static bool ask_reference(Sketch *sketch, const char *view, bool must_be_finite) {
    Subject *subject = sketch->subject;
    bool ranked = subject->outline->objectives.count > 0;
    const char *finite =
        ranked ? subject_format(subject, "abs(%s) < 1e300",
                                subject_name(subject, subject_objective(subject, 0)->name))
               : "0 + 1";
    Answer found;
    if (!subject_ask(subject, &found,
                     "SELECT point, model FROM %s WHERE error IS NULL AND %s AND %s"
                     " ORDER BY %s DESC, %s, feasible DESC, %s LIMIT 1",
                     view, sketch->where, must_be_finite ? finite : "1", finite,
                     distance_from_middle(subject, ranked), subject_ranking(subject)))
        return false;
    return !found.count ||
           subject_ask(subject, &sketch->reference,
                       "SELECT * FROM %s WHERE point = %s AND model = %s", view,
                       subject_show(subject, &found.cells[0]),
                       subject_literal(subject, subject_show(subject, &found.cells[1])));
}

bool slice_find_reference(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const char *best = subject_view(subject, "_best");
    bool of_sample = subject->outline->uncertain && !sketch->of_means;
    if (best && !sketch->request->where && !ask_reference(sketch, best, true))
        return false;
    sketch->reference_is_best = sketch->reference.count && !of_sample;
    if (!sketch->reference.count && !ask_reference(sketch, sketch->view, false))
        return false;
    if (sketch->reference.count)
        return true;
    Counts counts = subject->revision.counts;
    return error_set(subject->error, ERROR_INPUT, "there is nothing to draw: %s",
                     counts.evaluated && counts.failed == counts.evaluated ? "every point failed"
                     : sketch->request->where      ? "no stored result meets --where"
                     : !subject->revision.finished ? "the study is unfinished"
                                                   : "no row is feasible, so none was kept");
}

static bool is_free(const Sketch *sketch, Shown shown, int dimension) {
    for (size_t i = 0; i < shown.count; i++)
        if (shown.dimensions[i] == dimension)
            return true;
    return sketch->subject->outline->uncertain &&
           dimension_is_kind(sketch->subject, dimension, AXIS_SAMPLE);
}

static uint64_t reference_level(const Sketch *sketch, int axis) {
    return axis_level(&sketch->subject->outline->axes.items[axis],
                      (uint64_t)answer_cell(&sketch->reference, 0, "point")->integer);
}

// Where the slice is a small part of the study, its points are listed and looked up.
static const char *hold_axes(Sketch *sketch, Shown shown) {
    Subject *subject = sketch->subject;
    const char *tests = "1";
    const char *steps = "";
    const char *tables = "";
    const char *sum = "";
    uint64_t first = 1;
    uint64_t size = 1;
    for (int i = 0; i < dimension_of_models(subject); i++) {
        const OutlineAxis *axis = &subject->outline->axes.items[i];
        if (!is_free(sketch, shown, i)) {
            first += reference_level(sketch, i) * axis->stride;
            tests = subject_format(subject, "%s AND %s = %" PRIu64, tests,
                                   dimension_level(subject, i), reference_level(sketch, i));
            continue;
        }
        size *= axis->count;
        steps = subject_format(subject,
                               "%s, step%d(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM step%d"
                               " LIMIT %" PRIu64 ")",
                               steps, i, i, axis->count);
        tables = subject_format(subject, "%s, step%d", tables, i);
        sum = subject_format(subject, "%s + step%d.n*%" PRIu64, sum, i, axis->stride);
    }
    if (size > MOST_LOOKUPS || size > subject->outline->point_count / 8)
        return tests;
    return subject_format(subject,
                          "point IN (WITH RECURSIVE start(n) AS (SELECT %" PRIu64 ")%s"
                          " SELECT start.n%s FROM start%s)",
                          first, steps, sum, tables);
}

static const char *hold_model(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const char *name = subject_show(subject, answer_cell(&sketch->reference, 0, "model"));
    return subject_format(subject, "model = %s", subject_literal(subject, name));
}

static const char *hold(Sketch *sketch, Shown shown) {
    Subject *subject = sketch->subject;
    bool free = is_free(sketch, shown, dimension_of_models(subject));
    return subject_join(subject, hold_axes(sketch, shown), " AND ", free ? "" : hold_model(sketch));
}

// Where all models are shown, the axis's own value counts, and not one that `with` fixes.
static const char *describe_column(Sketch *sketch, const OutlineColumn *column,
                                   bool of_all_models) {
    Subject *subject = sketch->subject;
    Field field = field_of_column(subject, column);
    Answer other;
    bool found =
        of_all_models && subject->outline->models.count > 1 &&
        subject_ask(
            subject, &other, "SELECT %s FROM %s WHERE point = %" PRId64 " AND model = %s",
            field.sql, sketch->view, answer_cell(&sketch->reference, 0, "point")->integer,
            subject_literal(subject, subject->outline->models.items[column->axis_model].name)) &&
        other.count;
    return field_setting(subject, &field, found ? &other : &sketch->reference, 0);
}

static const char *describe_dimension(Sketch *sketch, int dimension, bool of_all_models) {
    Subject *subject = sketch->subject;
    const Outline *outline = subject->outline;
    Field named = dimension_field(subject, dimension);
    if (dimension == dimension_of_models(subject) && outline->models.count == 1)
        return "";
    if (named.is_text)
        return field_setting(subject, &named, &sketch->reference, 0);
    const char *list = "";
    for (size_t i = 0, count = 0; i < outline->columns.count; i++) {
        if (outline->columns.items[i].axis != dimension)
            continue;
        if (count++ == SETTINGS_OF_AN_AXIS)
            return subject_format(
                subject, "%s and the rest of point %s", list,
                subject_show(subject, answer_cell(&sketch->reference, 0, "point")));
        list = subject_join(subject, list, ", ",
                            describe_column(sketch, &outline->columns.items[i], of_all_models));
    }
    return list;
}

static const char *describe(Sketch *sketch, Shown shown) {
    const char *list = "";
    for (int i = 0; i < dimension_count(sketch->subject); i++)
        if (!is_free(sketch, shown, i))
            list = subject_join(
                sketch->subject, list, ", ",
                describe_dimension(sketch, i,
                                   is_free(sketch, shown, dimension_of_models(sketch->subject))));
    return list;
}

const char *slice_describe(Sketch *sketch) {
    return describe(sketch, (Shown){0});
}

const char *slice_along(Sketch *sketch, int dimension) {
    return subject_format(sketch->subject, "FROM %s WHERE %s AND %s", sketch->view, sketch->where,
                          hold(sketch, (Shown){{dimension}, 1}));
}

static Shown shown_by(const Sketch *sketch) {
    const Field *fields[] = {&sketch->x, &sketch->y, &sketch->by};
    Shown shown = {0};
    for (size_t i = 0; i < 3; i++)
        if (field_is_input(fields[i]))
            shown.dimensions[shown.count++] = fields[i]->dimension;
    return shown;
}

static void set_rows(Sketch *sketch, const char *condition, const char *held) {
    Subject *subject = sketch->subject;
    sketch->rows =
        subject_format(subject, "FROM %s WHERE %s AND %s", sketch->view, sketch->where, condition);
    if (*held)
        sketch_say(sketch, subject_format(subject, "Held at %s.", held));
}

void slice_cut_scenario(Sketch *sketch) {
    Subject *subject = sketch->subject;
    const Outline *outline = subject->outline;
    Shown shown = shown_by(sketch);
    const char *condition = "1";
    const char *held = "";
    for (size_t i = 0; i < outline->per.count + outline->per_model; i++) {
        Field field = i < outline->per.count
                          ? field_of_column(subject, &outline->columns.items[outline->per.items[i]])
                          : field_of_model(subject);
        if (is_free(sketch, shown, field.dimension) || field_is(&sketch->by, field.name) ||
            field_is(&sketch->x, field.name))
            continue;
        condition =
            subject_format(subject, "%s AND %s IS %s", condition, field.sql,
                           field_value_in(subject, field.sql, sketch->view, &sketch->reference, 0));
        held = subject_join(subject, held, ", ",
                            field_setting(subject, &field, &sketch->reference, 0));
    }
    set_rows(sketch, condition, held);
}

void slice_cut(Sketch *sketch) {
    Subject *subject = sketch->subject;
    Shown shown = shown_by(sketch);
    if (sketch->others == OTHERS_HOLD) {
        set_rows(sketch, hold(sketch, shown), describe(sketch, shown));
        return;
    }
    slice_cut_scenario(sketch);
    const char *others = "";
    for (int i = 0; i < dimension_count(subject); i++)
        if (!is_free(sketch, shown, i) && !dimension_is_scenario(subject, i) &&
            dimension_size(subject, i) > 1)
            others = subject_join(subject, others, ", ",
                                  dimension_is_kind(subject, i, AXIS_SAMPLE)
                                      ? "the sample"
                                      : dimension_field(subject, i).name);
    if (*others)
        sketch_say(sketch, subject_format(subject, "Each value is %s over %s.",
                                          sketch->others == OTHERS_MEAN ? "the mean"
                                                                        : "that of the best design",
                                          others));
    if (sketch->others == OTHERS_BEST && subject->revision.counts.feasible)
        sketch->rows = subject_format(subject, "%s AND feasible", sketch->rows);
}
