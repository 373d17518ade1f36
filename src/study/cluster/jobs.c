#include "study/cluster/jobs.h"

#include "base/buffer.h"
#include "base/output.h"

#include <inttypes.h>
#include <string.h>

// Adds a space and one word of the shell, whatever the text holds.
static void add_word(Buffer *script, const char *text) {
    buffer_add(script, " '");
    for (; *text; text++)
        if (*text == '\'')
            buffer_add(script, "'\\''");
        else
            buffer_add_bytes(script, text, 1);
    buffer_add(script, "'");
}

// A backslash anywhere in a log's name stops Slurm from filling in the task's number.
static bool slurm_can_log(const Workplace *place) {
    return !strchr(place->path, '\\');
}

static void start_script(Buffer *script, const Workplace *place, const char *log) {
    buffer_add(script, "#!/bin/sh\n# Written by sojourn submit.\ncd");
    add_word(script, place->path);
    buffer_add(script, " || exit\n");
    if (!slurm_can_log(place))
        buffer_format(script, "exec >>\"%s.log\" 2>&1\n", log);
}

static void add_log_option(Buffer *option, const Workplace *place, const char *log) {
    if (!slurm_can_log(place)) {
        buffer_add(option, "--output=/dev/null");
        return;
    }
    buffer_add(option, "--output=");
    for (const char *at = place->path; *at; at++)
        buffer_add_bytes(option, *at == '%' ? "%%" : at, *at == '%' ? 2 : 1);
    buffer_format(option, "/%s.log", log);
}

// Failed points are results like any other, so their status 3 does not fail the job.
static void end_script(Buffer *script) {
    buffer_add(script, "[ \"$status\" = 3 ] || exit \"$status\"\n");
}

static void write_task_script(Buffer *script, const Workplace *place, const JobSpec *spec) {
    start_script(script, place, "$SLURM_ARRAY_TASK_ID");
    buffer_add(script, "set --");
    add_word(script, spec->program);
    buffer_add(script, " run");
    add_word(script, spec->study);
    if (spec->decimal)
        buffer_format(script, " --decimal %s", spec->decimal);
    buffer_format(script,
                  "\n\"$@\" --expect %016" PRIx64 " --shard \"$SLURM_ARRAY_TASK_ID/%" PRIu32
                  "\" --db \"$SLURM_ARRAY_TASK_ID.db\" \\\n    --jobs ",
                  spec->outline->fingerprint, spec->shard_count);
    if (spec->threads)
        buffer_format(script, "%zu", spec->threads);
    else
        buffer_add(script, "\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"");
    buffer_add(script, "\nstatus=$?\n");
    end_script(script);
}

static void write_merge_script(Buffer *script, const Workplace *place, const JobSpec *spec) {
    start_script(script, place, "merge");
    buffer_add(script, "set --");
    add_word(script, spec->program);
    add_word(script, place->database);
    buffer_add(script, "\n# Another study's merge may hold the database: try for an hour.\n"
                       "tries=0\n"
                       "while :; do\n"
                       "    \"$1\" merge --db \"$2\" [0-9]*.db\n"
                       "    status=$? tries=$((tries + 1))\n"
                       "    [ \"$status\" = 1 ] && [ -e \"$2-lock\" ] && [ \"$tries\" -lt 720 ] "
                       "|| break\n"
                       "    sleep 2\n"
                       "done\n");
    end_script(script);
}

static bool save_script(const char *path, const Buffer *script, Error *error) {
    OutputFile output;
    if (!output_open(&output, path, error))
        return false;
    fputs(script->text, output.file);
    return output_close(&output, true, error);
}

typedef struct {
    bool is_merge;
    Buffer script;
    Buffer fixed; // the option that users cannot overrule, if there is one
    SlurmOptions chosen;
} Job;

// Frees the job's buffers.
static bool submit(Workplace *place, const JobSpec *spec, Job *job, Error *error) {
    Buffer name = {0};
    Buffer log = {0};
    Buffer path = {0};
    buffer_format(&name, "--job-name=%s%s", spec->outline->name, job->is_merge ? "-merge" : "");
    add_log_option(&log, place, job->is_merge ? "merge" : "%a");
    buffer_format(&path, "%s/%s.sh", place->path, job->is_merge ? "merge" : "task");
    SlurmRequest request = {
        .defaults = {(const char *[]){name.text, log.text, "--open-mode=append"}, 3},
        .chosen = job->chosen,
        .fixed = {(const char *[]){job->fixed.text}, job->fixed.length > 0},
        .script = path.text};
    SlurmJob submitted;
    bool ok = name.failed || log.failed || path.failed || job->script.failed || job->fixed.failed
                  ? error_memory(error)
                  : save_script(path.text, &job->script, error) &&
                        slurm_submit(&request, &submitted, error) &&
                        workplace_record(place, job->is_merge, spec->shard_count, submitted, error);
    Buffer *const buffers[] = {&name, &log, &path, &job->script, &job->fixed};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    return ok;
}

bool jobs_submit_tasks(Workplace *place, const JobSpec *spec, const char *shards, Error *error) {
    Job job = {.chosen = spec->options};
    write_task_script(&job.script, place, spec);
    buffer_format(&job.fixed, "--array=%s", shards);
    if (spec->at_once)
        buffer_format(&job.fixed, "%%%" PRIu32, spec->at_once);
    return submit(place, spec, &job, error);
}

// It follows the tasks however they end: what they did is then in the database, and no merge is
// left in the queue for ever.
bool jobs_submit_merge(Workplace *place, const JobSpec *spec, const char *after, Error *error) {
    Job job = {.is_merge = true, .chosen = spec->merge_options};
    write_merge_script(&job.script, place, spec);
    if (*after)
        buffer_format(&job.fixed, "--dependency=afterany%s", after);
    return submit(place, spec, &job, error);
}
