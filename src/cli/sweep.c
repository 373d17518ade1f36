#include "cli/sweep.h"

#include "cli/print.h"
#include "cli/status.h"

#include <signal.h>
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

typedef struct {
    Notes *notes;
    const char *name;
    StatusLine line;
} Bar;

static void show_progress(void *context, const Progress *progress) {
    Bar *bar = context;
    if (bar->notes->list.count)
        status_clear(&bar->line);
    print_notes(bar->notes);
    if (progress->seconds < 0.25 || !progress->total)
        return;
    double share = (double)progress->done / (double)progress->total;
    double rate = (double)(progress->done - progress->done_before) / progress->seconds;
    char marks[BAR_WIDTH + 1] = {0};
    for (int i = 0; i < BAR_WIDTH; i++)
        marks[i] = i + 1 <= share * BAR_WIDTH ? '#' : '-';
    if (rate > 0)
        status_show(&bar->line, bar->name, "[%s] %3d%%  %s points/s  %s left", marks,
                    (int)(100 * share), phrase_rate(rate).text,
                    phrase_duration((double)(progress->total - progress->done) / rate).text);
    else
        status_show(&bar->line, bar->name, "[%s] %3d%%", marks, (int)(100 * share));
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

_Noreturn void sweep_end_by_signal(const Invocation *call) {
    fflush(stdout);
    handle_signals(SIG_DFL);
    raise(call->status - EXIT_SIGNALLED);
    _exit(call->status); // the first process of a container outlives its own signals
}

bool sweep_study(Invocation *call, Store *store, const Study *study, RunOptions options,
                 RunOutcome *outcome, Error *error) {
    Bar bar = {&call->notes, study->outline.name, status_line(call)};
    options.jobs = call->jobs;
    options.stop = &caught;
    options.report = show_progress;
    options.context = &bar;
    handle_signals(catch_signal);
    bool ok = runner_run(store, &call->arena, study, &options, outcome, &call->notes, error);
    status_clear(&bar.line);
    if (!caught)
        handle_signals(SIG_DFL);
    if (!ok && error->kind == ERROR_SYSTEM)
        say_how_to_resume(store, &options, outcome, error->message, " once that is mended", error);
    if (!ok || !caught)
        return ok;
    call->status = EXIT_SIGNALLED + caught;
    say_how_to_resume(store, &options, outcome, "interrupted", "", error);
    if (outcome->abandoned) {
        print_error(error);
        store_close(store);
        sweep_end_by_signal(call);
    }
    return false;
}
