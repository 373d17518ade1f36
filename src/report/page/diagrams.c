// The section of state diagrams.
#include "report/diagram.h"
#include "report/page/page.h"
#include "report/page/stored.h"

enum { MOST_DIAGRAMS = 6, MOST_STATES = 40, MOST_MOVES = 160 };

static bool add_diagram(Page *page, size_t model) {
    Subject *subject = page->subject;
    const System *system = stored_system(subject, model, &page->reference);
    DiagramSummary summary = {0};
    Buffer dot = {0};
    Buffer svg = {0};
    bool ok = system && diagram_write(&dot, system, (DiagramOptions){MOST_STATES, true}, &summary,
                                      NULL, subject->error);
    const char *title = system ? system->model->title : NULL;
    const char *name = subject->outline->models.items[model].name;
    page_add(page, "<section class=\"together\"><h3>%s%s%s</h3>\n", name, title ? ": " : "",
             subject_clip(subject, title ? title : "", 300));
    if (!ok && subject->error->kind != ERROR_SYSTEM) {
        page_add(page, "<p class=\"remark lines\">No diagram: %s</p>\n", subject->error->message);
        ok = true;
    } else if (ok && summary.moves > MOST_MOVES) {
        page_remark(
            page,
            "There are too many moves to draw here; 'sojourn explain --dot' gives the diagram.");
    } else if (ok && (ok = helper_run(&graphviz_helper, &dot, &svg, subject->error))) {
        page_picture(page, svg.text, "diagram", "state diagram");
        page_add(page, "<p class=\"caption\">%s%s</p>\n", diagram_key(summary),
                 summary.whole
                     ? ""
                     : subject_format(subject, " Only the %d states nearest the start are shown.",
                                      MOST_STATES));
    }
    page_add(page, "</section>\n");
    buffer_free(&dot);
    buffer_free(&svg);
    return ok;
}

// The reference's model comes first.
bool section_diagrams(Page *page) {
    const Outline *outline = page->subject->outline;
    page_add(page, "<h2>State diagram%s</h2>\n", outline->models.count > 1 ? "s" : "");
    if (!page->has_graphviz) {
        page_remark(page, "Left out, because Graphviz is not installed.");
        return true;
    }
    const char *chosen = subject_show(page->subject, answer_cell(&page->reference, 0, "model"));
    size_t first = 0;
    for (size_t i = 0; i < outline->models.count; i++)
        first = strcmp(outline->models.items[i].name, chosen) == 0 ? i : first;
    for (size_t i = 0; i < outline->models.count && i < MOST_DIAGRAMS; i++)
        if (!add_diagram(page, i == 0 ? first : i <= first ? i - 1 : i))
            return false;
    if (outline->models.count > MOST_DIAGRAMS)
        page_remark(page, "'sojourn explain --dot' draws the other models.");
    return true;
}
