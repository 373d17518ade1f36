#include "support/test.h"

#include "base/output.h"
#include "support/scratch.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static bool replace(const char *path, const char *text, Error *error) {
    OutputFile output;
    if (!output_open(&output, path, error))
        return false;
    fputs(text, output.file);
    return output_close(&output, true, error);
}

static void assert_no_temporary(void) {
    glob_t found;
    assert_int_equal(glob(scratch_path(".sojourn*"), 0, NULL, &found), GLOB_NOMATCH);
    globfree(&found);
}

static void the_old_file_stays_until_the_commit(void **state) {
    (void)state;
    const char *path = scratch_text("a.csv", "old");
    assert_int_equal(chmod(path, 0640), 0);
    OutputFile output;
    Error error;
    assert_ok(output_open(&output, path, &error), error);
    fputs("half", output.file);
    fflush(output.file);
    assert_string_equal(scratch_read("a.csv"), "old");
    assert_false(output_close(&output, false, &error));
    assert_string_equal(scratch_read("a.csv"), "old");
    assert_ok(replace(path, "new", &error), error);
    assert_string_equal(scratch_read("a.csv"), "new");
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
    assert_no_temporary();
}

static void a_failed_write_keeps_the_old_file(void **state) {
    (void)state;
    const char *path = scratch_text("b.csv", "old");
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &before), 0);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, before.rlim_max});
    Error error;
    bool ok = replace(path, "longer than the limit", &error);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_false(ok);
    assert_int_equal(error.kind, ERROR_SYSTEM);
    assert_string_equal(scratch_read("b.csv"), "old");
    assert_no_temporary();
}

static void links_and_pipes_stay_what_they_are(void **state) {
    (void)state;
    Error error;
    assert_int_equal(symlink("target.csv", scratch_path("link.csv")), 0);
    assert_ok(replace(scratch_path("link.csv"), "first", &error), error);
    assert_ok(replace(scratch_path("link.csv"), "second", &error), error);
    assert_string_equal(scratch_read("target.csv"), "second");

    assert_int_equal(mkfifo(scratch_path("pipe"), 0600), 0);
    int reader = open(scratch_path("pipe"), O_RDONLY | O_NONBLOCK);
    assert_ok(replace(scratch_path("pipe"), "piped", &error), error);
    char text[8] = "";
    assert_int_equal(read(reader, text, sizeof text - 1), 5);
    assert_string_equal(text, "piped");
    close(reader);
}

static void check_refused(const char *path, const char *cause) {
    Error error;
    assert_false(replace(path, "new", &error));
    assert_int_equal(error.kind, ERROR_INPUT);
    assert_contains(error.message, cause);
}

static void databases_and_sources_are_kept(void **state) {
    (void)state;
    check_refused(scratch_write("data", "SQLite format 3\0...", 19), "an SQLite database");
    check_refused(scratch_path("data-wal"), "part of an SQLite database");
    assert_int_equal(symlink("data", scratch_path("alias.csv")), 0);
    check_refused(scratch_path("alias.csv"), "an SQLite database");
    check_refused(scratch_text("a.model", ""), "a model or a study");
    check_refused(scratch_text("a.txt", "# note\r\nstudy crew \"title\"\r\n"),
                  "a model or a study");
    check_refused(scratch_path("missing/a.csv"), "no such folder");
    check_refused(scratch_path("."), "directory");
    Error error;
    assert_ok(replace(scratch_text("c.csv", "model,point\n"), "new", &error), error);
    assert_ok(replace(scratch_text("d.txt", "model  point\n"), "new", &error), error);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_old_file_stays_until_the_commit),
        cmocka_unit_test(a_failed_write_keeps_the_old_file),
        cmocka_unit_test(links_and_pipes_stay_what_they_are),
        cmocka_unit_test(databases_and_sources_are_kept),
    };
    return cmocka_run_group_tests(tests, scratch_set_up, scratch_tear_down);
}
