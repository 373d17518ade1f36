#include "cli/inquiry.h"

#include "cli/load.h"
#include "cli/options.h"
#include "cli/print.h"
#include "cli/summary.h"
#include "cli/sweep.h"
#include "store/attachment.h"

#include <unistd.h>

bool inquiry_begin(Inquiry *inquiry, Invocation *call, Error *error) {
    *inquiry = (Inquiry){.call = call};
    return option_format(call, &inquiry->format, error) &&
           option_jobs(call, &inquiry->jobs, error) && solver_vector_path(error) &&
           (inquiry->study = load_study(call, call->operands[0], error));
}

static void clear_work(const Inquiry *inquiry) {
    if (inquiry->shows_work)
        fputs("\r\033[K", stderr);
}

// What follows the sweep takes about as long again, which for a large study must not look idle.
static void show_work(Inquiry *inquiry) {
    inquiry->shows_work = isatty(STDERR_FILENO) && !option_given(inquiry->call, "--quiet");
    print_notes(&inquiry->call->notes);
    if (inquiry->shows_work)
        fprintf(stderr, "%s: working...", inquiry->call->command->name);
}

void inquiry_end(Inquiry *inquiry) {
    clear_work(inquiry);
    store_close(inquiry->store);
    study_free(inquiry->study);
}

bool inquiry_open(Inquiry *inquiry, const char *const *suffixes, bool sweep, Error *error) {
    Invocation *call = inquiry->call;
    if (!(inquiry->store = store_open(option_db(call), STORE_CREATE, error)))
        return false;
    for (; *suffixes; suffixes++)
        if (!attachment_check(inquiry->store, inquiry->study->outline.name, *suffixes, error))
            return false;
    RunOutcome outcome = {0};
    if (sweep ? !sweep_study(call, inquiry->store, inquiry->study, NULL, &outcome, error)
              : !runner_revision(inquiry->store, &call->arena, inquiry->study, &outcome.revision,
                                 error))
        return false;
    inquiry->revision = outcome.revision;
    if (sweep)
        summary_flag_failures(call, &outcome.revision);
    show_work(inquiry);
    return true;
}

static bool wants_summary(const Inquiry *inquiry) {
    return inquiry->format == FORMAT_TABLE && !option_given(inquiry->call, "--quiet");
}

bool inquiry_start_summary(const Inquiry *inquiry) {
    clear_work(inquiry);
    print_notes(&inquiry->call->notes);
    if (wants_summary(inquiry))
        summary_heading(&inquiry->revision);
    return wants_summary(inquiry);
}

void inquiry_add_from(const Inquiry *inquiry, Buffer *sql, const char *suffix) {
    buffer_format(sql, " FROM \"%s%s\"", inquiry->revision.name, suffix);
}

static Cursor *open_view(const Inquiry *inquiry, const char *suffix, Error *error) {
    Buffer sql = {0};
    buffer_add(&sql, "SELECT *");
    inquiry_add_from(inquiry, &sql, suffix);
    return cursor_open_built(inquiry->store, &sql, NO_CELLS, error);
}

bool inquiry_add_parameter(const Inquiry *inquiry, Buffer *sql, const char *suffix,
                           const char *name, Error *error) {
    Cursor *cursor = open_view(inquiry, suffix, error);
    size_t length = strlen(name);
    for (size_t i = 0; cursor && i < cursor_width(cursor); i++) {
        const char *known = cursor_names(cursor)[i];
        if (strncmp(known, name, length) == 0 && strcmp(known + length, " (parameter)") == 0) {
            name = known;
            break;
        }
    }
    sql_add_name(sql, name);
    return cursor_close(cursor);
}

bool inquiry_print_table(const Inquiry *inquiry, Buffer *sql, Error *error) {
    return print_cursor(cursor_open_built(inquiry->store, sql, NO_CELLS, error),
                        &(WriterOptions){.keep_rows = true, .indent = 2}, error);
}

bool inquiry_print_view(const Inquiry *inquiry, const char *suffix, Error *error) {
    return inquiry->format == FORMAT_TABLE ||
           print_cursor(open_view(inquiry, suffix, error),
                        &(WriterOptions){.format = inquiry->format}, error);
}

void inquiry_print_remarks(const Inquiry *inquiry, const char *remarks) {
    if (wants_summary(inquiry) && *remarks)
        print_text("\n");
    for (size_t length; *remarks; remarks += length + (remarks[length] != 0)) {
        length = strcspn(remarks, "\n");
        if (wants_summary(inquiry))
            print_text("%.*s\n", (int)length, remarks);
        else if (!option_given(inquiry->call, "--quiet"))
            notes_add(&inquiry->call->notes, NOTE_REMARK, (Place){0}, "%.*s", (int)length, remarks);
    }
}
