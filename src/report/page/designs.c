// What every section says of designs in the same way.
#include "report/page/page.h"
#include "report/page/stored.h"

enum { MOST_REQUIREMENTS = 16 };

static const char *with_column(Subject *subject, const char *list, const char *name) {
    const char *item = subject_format(subject, ", %s", subject_name(subject, name));
    return strstr(list, item) ? list : subject_format(subject, "%s%s", list, item);
}

// Of a CSV that names its rows, the name is enough.
const char *page_design_columns(Page *page) {
    Subject *subject = page->subject;
    const Outline *outline = subject->outline;
    const char *list = "";
    for (size_t i = 0; i < outline->per.count; i++)
        list = with_column(subject, list, outline->columns.items[outline->per.items[i]].name);
    list = with_column(subject, list, "model");
    for (size_t i = 0; i < outline->columns.count; i++) {
        const OutlineColumn *column = &outline->columns.items[i];
        if (!column_is_of_design(outline, column))
            continue;
        Field named = dimension_field(subject, column->axis);
        list = with_column(subject, list, named.is_text ? named.name : column->name);
    }
    for (size_t i = 0; i < outline->objectives.count; i++)
        list = with_column(subject, list, subject_objective(subject, i)->name);
    list = with_column(subject, with_column(subject, list, "availability"), "mtsf");
    return *list ? list + strlen(", ") : list;
}

const char *page_design_order(Page *page) {
    Subject *subject = page->subject;
    const Outline *outline = subject->outline;
    const char *order = "";
    for (size_t i = 0; i < outline->per.count; i++)
        order = subject_join(
            subject, order, ", ",
            field_of_column(subject, &outline->columns.items[outline->per.items[i]]).order);
    order =
        subject_join(subject, order, ", ", outline->per_model ? field_of_model(subject).order : "");
    return subject_join(subject, order, ", ", subject_ranking(subject));
}

void page_requirements(Page *page) {
    Subject *subject = page->subject;
    const Syntax *study = stored_study(subject);
    size_t count = study ? study->requirements.count : 0;
    for (size_t i = 0; i < count && i < MOST_REQUIREMENTS; i++) {
        Place place = study->requirements.items[i]->place;
        const char *text =
            subject_format(subject, "%.*s", (int)place.length, place.source->text + place.offset);
        page_add(page, i ? ", <code>%s</code>" : "<p>Required: <code>%s</code>",
                 subject_clip(subject, text, 300));
    }
    if (count)
        page_add(page, count > MOST_REQUIREMENTS ? " and more.</p>\n" : ".</p>\n");
}
