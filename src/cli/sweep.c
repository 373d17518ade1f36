#include "cli/sweep.h"

#include "cli/options.h"
#include "cli/print.h"

#include <signal.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_WIDTH = 20 };

static atomic_int caught;

static void catch_signal(int number) {
    caught = number;
}

static void handle_signals(void (*handler)(int)) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

// Makes SIGINT and SIGTERM set the returned flag to their number.
static const atomic_int *catch_signals(void) {
    handle_signals(catch_signal);
    return &caught;
}

typedef struct {
    Invocation *call;
    const char *name;
    bool wanted, shown;
} Bar;

static size_t terminal_width(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

static void show_progress(void *context, const Progress *progress) {
    Bar *bar = context;
    print_notes(&bar->call->notes);
    if (!bar->wanted || progress->seconds < 0.25 || !progress->total)
        return;
    double share = (double)progress->done / (double)progress->total;
    double rate = (double)(progress->done - progress->done_before) / progress->seconds;
    char marks[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++)
        marks[i] = i + 1 <= share * BAR_WIDTH ? '#' : '-';
    Buffer line = {0};
    buffer_format(&line, "[%s] %3d%%", marks, (int)(100 * share));
    if (rate > 0)
        buffer_format(&line, "  %s points/s  %s left", phrase_rate(rate).text,
                      phrase_duration((double)(progress->total - progress->done) / rate).text);
    // A line that wraps cannot be drawn over.
    size_t room = terminal_width() - 1;
    bool named = line.length + 1 + strlen(bar->name) <= room;
    fprintf(stderr, "\r%s%s%.*s\033[K", named ? bar->name : "", named ? " " : "", (int)room,
            buffer_text(&line));
    buffer_free(&line);
    bar->shown = true;
}

static void say_how_to_resume(const Store *store, const RunOptions *options,
                              const RunOutcome *outcome, const char *cause, const char *when,
                              Error *error) {
    if (!outcome->revision.id) {
        error_write(error, ERROR_SYSTEM, "%s\nnothing was stored", cause);
        return;
    }
    error_write(error, ERROR_SYSTEM,
                "%s\n%s of %s of '%s' are safe in %s; to resume, run the same command again%s%s",
                cause, phrase_count(outcome->progress.done).text,
                phrase_plural(outcome->progress.total, "point").text, outcome->revision.name,
                store_path(store), options->again ? " without --again" : "", when);
}

bool sweep_study(Invocation *call, Store *store, const Study *study, const RunOptions *options,
                 RunOutcome *outcome, Error *error) {
    Bar bar = {.call = call,
               .name = study->outline.name,
               .wanted = isatty(STDERR_FILENO) && !option_given(call, "--quiet")};
    RunOptions all = options ? *options : (RunOptions){0};
    if (!all.jobs && !option_jobs(call, &all.jobs, error))
        return false;
    all.stop = catch_signals();
    all.report = show_progress;
    all.context = &bar;
    bool ok = runner_run(store, &call->arena, study, &all, outcome, &call->notes, error);
    if (bar.shown)
        fputs("\r\033[K", stderr);
    if (!caught)
        handle_signals(SIG_DFL);
    if (!ok && error->kind == ERROR_SYSTEM)
        say_how_to_resume(store, &all, outcome, error->message, " once that is mended", error);
    if (!ok || !caught)
        return ok;
    call->status = EXIT_SIGNALLED + caught;
    say_how_to_resume(store, &all, outcome, "interrupted", "", error);
    if (outcome->abandoned) {
        print_error(error);
        store_close(store);
        _exit(call->status);
    }
    return false;
}
