// The sections that follow the recommendation: the frontier, the effects, later analyses, failures.
#include "base/phrase.h"
#include "report/page/page.h"
#include "report/plot/recover.h"
#include "report/plot/slice.h"

enum { FRONTIER_ROWS = 12, MOST_PANELS = 12, ANALYSIS_ROWS = 16, FAILURE_ROWS = 10 };

bool section_frontier(Page *page) {
    Subject *subject = page->subject;
    const Outline *outline = subject->outline;
    const char *view = subject_view(subject, "_pareto");
    if (outline->objectives.count < 2)
        return true;
    page_add(page, "<h2>The frontier</h2>\n");
    Answer size = {0};
    if (view && !subject_ask(subject, &size, "SELECT count(*) FROM %s", view))
        return false;
    uint64_t count = size.count ? (uint64_t)size.cells->integer : 0;
    if (!count) {
        page_remark(page, view ? "It is empty, since no feasible design is known."
                               : "It is not stored under 'keep best'; 'keep pareto' stores it.");
        return true;
    }
    page_add(page,
             "<p>The frontier has %s: those that no other feasible design%s beats on one objective "
             "without losing on another.%s</p>\n",
             phrase_plural(count, "design").text,
             outline->per.count || outline->per_model ? " of their scenario" : "",
             count > FRONTIER_ROWS ? " The table samples it evenly." : "");
    const char *rows = subject_format(
        subject,
        "SELECT %s, point FROM (SELECT *, row_number() OVER (ORDER BY %s) - 1 AS \"i.\" FROM %s)"
        " WHERE \"i.\"*%d %% max(1, %llu) < %d ORDER BY \"i.\"",
        page_design_columns(page), page_design_order(page), view, FRONTIER_ROWS - 1,
        (unsigned long long)count - 1, FRONTIER_ROWS - 1);
    return page_plot(page, &(PlotRequest){.kind = PLOT_FRONTIER}) &&
           page_query(page, rows, FRONTIER_ROWS, NULL);
}

static bool add_panels(Page *page, const char *result) {
    Subject *subject = page->subject;
    const Outline *outline = subject->outline;
    size_t count = 0;
    page_add(page, "<div class=\"panels\">\n");
    for (size_t i = 0; i <= outline->columns.count; i++) {
        Field field = i < outline->columns.count
                          ? field_of_column(subject, &outline->columns.items[i])
                          : field_of_model(subject);
        if (field.dimension == NO_DIMENSION || dimension_size(subject, field.dimension) < 2)
            continue;
        Field named = dimension_field(subject, field.dimension);
        if ((named.is_text && !field_is(&field, named.name)) || ++count > MOST_PANELS)
            continue;
        if (!page_plot(page, &(PlotRequest){.x = field.name,
                                            .y = result,
                                            .others = field.is_text || dimension_is_grid(
                                                                           subject, field.dimension)
                                                          ? OTHERS_HOLD
                                                          : OTHERS_ANY,
                                            .single = true,
                                            .coarse = true}))
            return false;
    }
    page_add(page, "</div>\n");
    page_remark(page,
                subject_format(
                    subject,
                    "A ring marks the best design. Hollow or grey points fail a requirement.%s%s",
                    outline->uncertain ? " Curves show means over the sample." : "",
                    count > MOST_PANELS ? " 'sojourn plot' draws the other parameters." : ""));
    return true;
}

// The tornado chart's numbers, which need no gnuplot.
static bool add_swings(Page *page, Sketch *sketch) {
    Subject *subject = page->subject;
    const char *sql = "";
    for (int i = 0; i < dimension_count(subject); i++) {
        if (dimension_size(subject, i) < 2 || ((subject->outline->uncertain || sketch->recovered) &&
                                               dimension_is_kind(subject, i, AXIS_SAMPLE)))
            continue;
        Field field = dimension_field(subject, i);
        bool sampled = dimension_is_kind(subject, i, AXIS_SAMPLE);
        const char *at = sampled ? "'point ' || point" : field.sql;
        const char *rows = slice_along(sketch, i);
        sql = subject_join(
            subject, sql, " UNION ALL ",
            subject_format(
                subject,
                "SELECT %s AS varying, * FROM (SELECT min(%s) AS least, +%s AS \"at\" %s),"
                " (SELECT max(%s) AS greatest, +%s AS \"at \" %s)",
                subject_literal(subject, sampled ? "the sample" : field.name), sketch->y.sql, at,
                rows, sketch->y.sql, at, rows));
    }
    return !*sql ||
           page_query(
               page,
               subject_format(subject, "SELECT * FROM (%s) ORDER BY greatest - least DESC", sql),
               ANALYSIS_ROWS, NULL);
}

bool section_effects(Page *page) {
    Subject *subject = page->subject;
    const Outline *outline = subject->outline;
    if (subject->revision.total < 2 || !page->reference.count)
        return true;
    page_add(page, "<h2>The effect of each parameter</h2>\n");
    Sketch sketch = {.subject = subject,
                     .view = subject_designs(subject),
                     .where = "1",
                     .reference = page->reference};
    sketch.request = &(PlotRequest){0};
    sketch.y = sketch_choose_result(&sketch);
    if ((outline->keep == KEEP_BEST || outline->keep == KEEP_PARETO) &&
        !recover_rows(&sketch, true)) {
        if (subject->error->kind != ERROR_INPUT)
            return false;
        page_add(page, "<p class=\"remark\">Left out: %s.</p>\n", subject->error->message);
        return true;
    }
    int sample = outline_sample_axis(outline);
    size_t grids = 0;
    for (int i = 0; i < dimension_count(subject); i++)
        grids += dimension_size(subject, i) > 1 && i != sample;
    page_add(page, "<p class=\"intro\">How <code>%s</code> changes with each input.",
             sketch.y.name);
    if (grids + (sample >= 0) > 1 && (grids < 2 || !page->has_gnuplot))
        page_add(page, " What is not varied is held at %s.",
                 subject_format(subject, "%.2000s", slice_describe(&sketch)));
    page_add(page, sample >= 0 && page->has_gnuplot
                       ? " Sampled inputs vary together, with a dot for each draw.</p>\n"
                       : "</p>\n");
    if (sketch.recovered && sample >= 0)
        page_remark(page, "Of the sample, only the designs that were kept are shown.");
    if (outline->keep == KEEP_FEASIBLE)
        page_remark(page, "Only feasible designs are stored, so only they are shown.");
    if (!page->has_gnuplot)
        return add_swings(page, &sketch);
    if ((grids > 1 && !page_plot(page, &(PlotRequest){.suffix = "_effects"})) ||
        !add_panels(page, sketch.y.name))
        return false;
    if (grids > 1)
        page_add(page, "<h3>The wider picture</h3>\n");
    return grids < 2 || page_plot(page, &(PlotRequest){.no_frontier = true});
}

// False if the study has no such view.
static bool start_analysis(Page *page, const char *suffix, const char *heading) {
    const View *view = views_find(page->subject->views, suffix);
    if (view)
        page_add(page, "<h2>%s</h2>\n", heading);
    if (view && view->detail)
        page_add(page, "<p class=\"lines\">%s</p>\n",
                 subject_format(page->subject, "%.4000s", view->detail));
    return view != NULL;
}

static bool add_view(Page *page, const char *suffix, const char *columns, const char *clauses,
                     const char *if_empty) {
    Subject *subject = page->subject;
    const View *view = views_find(subject->views, suffix);
    size_t length = page->html->length;
    if (view && !page_query(page,
                            subject_format(subject, "SELECT %s FROM %s %s", columns,
                                           subject_name(subject, view->name), clauses),
                            ANALYSIS_ROWS, view->name))
        return false;
    if (view && page->html->length == length)
        page_remark(page, if_empty);
    return true;
}

bool section_analyses(Page *page) {
    Subject *subject = page->subject;
    Sketch sketch = {.subject = subject};
    Field result = sketch_choose_result(&sketch);
    const char *of_result =
        subject_format(subject, "WHERE measure = %s", subject_literal(subject, result.name));
    if (start_analysis(page, "_optimum", "The optimum between grid points") &&
        !add_view(page, "_optimum", page_design_columns(page), "", "No feasible design was found."))
        return false;
    if (start_analysis(page, "_breakeven", "Break-even")) {
        size_t length = page->html->length;
        if (!add_view(page, "_breakeven", "*", "", "There is no crossing within the range.") ||
            (!strstr(buffer_text(page->html) + length, "<table") &&
             !add_view(page, "_breakeven_sides", "*", "", "No side is known either.")))
            return false;
    }
    if (start_analysis(page, "_sensitivity", "Sensitivity") &&
        !(page_plot(page, &(PlotRequest){.suffix = "_sensitivity"}) &&
          (page->has_gnuplot ||
           add_view(page, "_sensitivity", "*", of_result, "No indices are stored."))))
        return false;
    const OutlineColumn *first = subject_objective(subject, 0);
    const char *best_first = !first || !field_is(&result, first->name) ? ""
                             : subject->outline->objectives.items[0].maximize
                                 ? "ORDER BY mean DESC"
                                 : "ORDER BY mean NULLS LAST";
    return !start_analysis(page, "_spread", "The spread over the sample") ||
           add_view(page, "_spread", "*", subject_join(subject, of_result, " ", best_first),
                    "It is known once the study is finished.");
}

bool section_failures(Page *page) {
    Subject *subject = page->subject;
    Counts counts = subject->revision.counts;
    page_add(page, "<h2>Failed points</h2>\n");
    if (!counts.failed) {
        page_add(page, "<p>None failed.</p>\n");
        return true;
    }
    page_add(page,
             "<p>%s of %s could not be evaluated, and take no part in the results above.</p>\n",
             phrase_count(counts.failed).text, phrase_plural(counts.evaluated, "row").text);
    const char *columns = "point, model";
    for (int i = 0; i < dimension_of_models(subject); i++)
        columns = subject_join(subject, columns, ", ", dimension_field(subject, i).sql);
    const View *view = views_find(subject->views, "_errors");
    return !view ||
           page_query(page,
                      subject_format(subject, "SELECT %s, error FROM %s", columns,
                                     subject_name(subject, view->name)),
                      FAILURE_ROWS, subject->outline->keep == KEEP_ALL ? view->name : NULL);
}
