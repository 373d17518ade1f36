// The sections that follow the recommendation: the frontier, later analyses and failures.
#include "base/phrase.h"
#include "report/page/page.h"

enum { FRONTIER_ROWS = 12, ANALYSIS_ROWS = 16, FAILURE_ROWS = 10 };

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

// False if the study has no such view.
static bool start_analysis(Page *page, const char *suffix, const char *heading) {
    const View *view = views_find(page->subject->views, suffix);
    if (view)
        page_add(page, "<h2>%s</h2>\n", heading);
    if (view && view->detail)
        page_add(page, "<p class=\"lines\">%s</p>\n",
                 subject_clip(page->subject, view->detail, 4000));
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
    Field result = field_of_result(subject, NULL);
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
