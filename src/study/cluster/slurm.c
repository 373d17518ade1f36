#include "study/cluster/slurm.h"

#include "base/helper.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_installed(const char *name) {
    char path[PATH_MAX];
    return helper_locate(name, path);
}

bool slurm_require(Error *error) {
    return is_installed("sbatch") ||
           error_set(error, ERROR_SYSTEM,
                     "sbatch is not on the PATH; submit needs the login node of a Slurm cluster\n"
                     "without Slurm, use 'sojourn run', or 'run --shard' and 'merge'");
}

bool slurm_has_queue(void) {
    return is_installed("squeue");
}

bool slurm_check_options(SlurmOptions options, Error *error) {
    static const struct {
        const char *name, *letter, *reason;
    } refused[] = {
        {"--array", "-a", "submit makes the array; see --shards and --at-once"},
        {"--wait", "-W", "to wait, give submit's own --wait, before the '--'"},
        {"--quiet", "-Q", "it hides the job's id"},
        {"--test-only", NULL, "it gives no job to merge after"},
        {"--wrap", NULL, "submit writes the jobs' scripts"},
    };
    for (size_t i = 0; i < options.count; i++) {
        const char *word = options.items[i];
        size_t length = strcspn(word, "=");
        for (size_t k = 0; k < COUNT_OF(refused); k++)
            if ((strlen(refused[k].name) == length &&
                 strncmp(word, refused[k].name, length) == 0) ||
                (refused[k].letter && strncmp(word, refused[k].letter, 2) == 0))
                return error_set(error, ERROR_INPUT, "%s cannot be passed on to sbatch: %s", word,
                                 refused[k].reason);
    }
    return true;
}

static const char *next_line(const char *text) {
    text += strcspn(text, "\n");
    return text + (*text == '\n');
}

bool slurm_parse_job(const char *text, SlurmJob *job) {
    *job = (SlurmJob){0};
    const char *rest = text + strspn(text, "0123456789");
    size_t length = strcspn(rest, "\n");
    if (rest == text || (length && (*rest != ';' || length > sizeof job->cluster)))
        return false;
    job->id = strtoull(text, NULL, 10);
    if (length)
        memcpy(job->cluster, rest + 1, length - 1);
    return true;
}

// Sites wrap sbatch in scripts that print notices of their own.
static bool find_job(const char *output, SlurmJob *job, Error *error) {
    static const char sentence[] = "Submitted batch job ";
    for (const char *line = output; *line; line = next_line(line)) {
        bool worded = strncmp(line, sentence, sizeof sentence - 1) == 0;
        if (slurm_parse_job(line + (worded ? sizeof sentence - 1 : 0), job))
            return true;
    }
    return error_set(error, ERROR_SYSTEM, "sbatch gave no job id%s%.300s", *output ? ":\n" : "",
                     output);
}

static bool ask(const char *const *arguments, Buffer *output, Error *error) {
    Helper helper = {.arguments = arguments, .may_be_silent = true};
    return helper_run(&helper, &(Buffer){0}, output, error);
}

bool slurm_submit(const SlurmRequest *request, SlurmJob *job, Error *error) {
    const SlurmOptions parts[] = {{(const char *[]){"sbatch", "--parsable"}, 2},
                                  request->defaults,
                                  request->chosen,
                                  request->fixed,
                                  {(const char *[]){request->script, NULL}, 2}};
    ARRAY(const char *) words = {0};
    bool ok = true;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        for (size_t k = 0; ok && k < parts[i].count; k++)
            ok = ARRAY_PUSH(&words, parts[i].items[k]) || error_memory(error);
    Buffer output = {0};
    ok = ok && ask(words.items, &output, error) && find_job(buffer_text(&output), job, error);
    buffer_free(&output);
    free(words.items);
    return ok;
}

bool slurm_refused_array(const Error *error) {
    return strstr(error->message, "Invalid job array specification") != NULL;
}

// A line is "JOB INDEX STATE". A state that is not known here is taken for one that may still run.
static bool add_task(const char *line, const SlurmJob *jobs, size_t count, SlurmQueue *queue) {
    static const char ended[] = " BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL "
                                "OUT_OF_MEMORY PREEMPTED REVOKED TIMEOUT ";
    char *end = NULL;
    SlurmTask task = {.job = strtoull(line, &end, 10)};
    if (end == line || *end != ' ')
        return true;
    task.task = (uint32_t)strtoul(end, NULL, 10);
    for (size_t i = 0; i < count; i++)
        task.task += jobs[i].id == task.job ? jobs[i].offset : 0;
    const char *word = end + 1 + strcspn(end + 1, " \n");
    char state[40];
    snprintf(state, sizeof state, "%.*s ", (int)strcspn(word, "\n"), word);
    task.state = strcmp(state, " RUNNING ") == 0      ? SLURM_RUNNING
                 : strcmp(state, " COMPLETING ") == 0 ? SLURM_ENDING
                                                      : SLURM_QUEUED;
    return strstr(ended, state) || ARRAY_PUSH(queue, task);
}

// People set these to shorten their own listings. They would hide our jobs.
static void drop_filters(void) {
    static const char *const names[] = {"SQUEUE_ACCOUNT",   "SQUEUE_LICENSES", "SQUEUE_NAMES",
                                        "SQUEUE_PARTITION", "SQUEUE_QOS",      "SQUEUE_USERS"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        unsetenv(names[i]);
}

bool slurm_queue(const SlurmJob *jobs, size_t count, SlurmQueue *queue, Error *error) {
    if (count == 0)
        return true;
    Buffer list = {0};
    for (size_t i = 0; i < count; i++)
        buffer_format(&list, "%s%" PRIu64, i ? "," : "--jobs=", jobs[i].id);
    char cluster[sizeof jobs->cluster + 16];
    snprintf(cluster, sizeof cluster, "--clusters=%s", jobs->cluster);
    const char *arguments[] = {"squeue",
                               "--noheader",
                               "--all",
                               "--array",
                               "--states=all",
                               "--format=%F %K %T",
                               list.text,
                               *jobs->cluster ? cluster : NULL,
                               NULL};
    Buffer output = {0};
    drop_filters();
    // Slurm forgets a job some minutes after its end.
    bool ok = list.failed ? error_memory(error)
                          : ask(arguments, &output, error) ||
                                strstr(error->message, "Invalid job id") != NULL;
    for (const char *line = buffer_text(&output); ok && *line; line = next_line(line))
        ok = add_task(line, jobs, count, queue) || error_memory(error);
    buffer_free(&output);
    buffer_free(&list);
    return ok;
}
