#define _GNU_SOURCE // for O_TMPFILE

#include "base/output.h"

#include "base/buffer.h"
#include "base/decode.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_LINKS = 40, MOST_ATTEMPTS = 100, HEAD_SIZE = 1 << 14 };

static bool cannot_write(const OutputFile *output, Error *error) {
    bool bad_path = errno == ENOENT || errno == ENOTDIR || errno == EISDIR || errno == ELOOP ||
                    errno == ENAMETOOLONG;
    return error_set(error, bad_path ? ERROR_INPUT : ERROR_SYSTEM, "cannot write %s: %s",
                     output->path, errno == ENOENT ? "there is no such folder" : strerror(errno));
}

static bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool output_same_file(const char *a, const char *b) {
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && same_file(&first, &second);
}

// With the last slash.
static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

// Unlike realpath, this also follows a link to a file that does not exist yet.
static bool follow_links(const char *path, Buffer *target) {
    buffer_add(target, path);
    char link[PATH_MAX];
    for (int count = 0; count < MOST_LINKS && !target->failed; count++) {
        ssize_t length = readlink(target->text, link, sizeof link);
        if (length <= 0)
            return true;
        target->length = link[0] == '/' ? 0 : folder_length(target->text);
        buffer_add_bytes(target, link, (size_t)length);
    }
    errno = target->failed ? ENOMEM : ELOOP;
    return false;
}

static size_t read_head(const char *path, char head[HEAD_SIZE]) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return 0;
    size_t size = fread(head, 1, HEAD_SIZE, file);
    fclose(file);
    return size;
}

static bool is_database(const char *path) {
    static const char MAGIC[] = "SQLite format 3";
    char head[HEAD_SIZE];
    return read_head(path, head) >= sizeof MAGIC && memcmp(head, MAGIC, sizeof MAGIC) == 0;
}

// The next run would take a file of such a name for its own, whether or not there is one now.
static bool is_journal(const char *path) {
    if (!text_ends_with(path, "-wal") && !text_ends_with(path, "-shm") &&
        !text_ends_with(path, "-journal") && !text_ends_with(path, "-lock"))
        return false;
    char database[PATH_MAX];
    snprintf(database, sizeof database, "%.*s", (int)(strrchr(path, '-') - path), path);
    return is_database(database);
}

// Whether the first statement is `model NAME` or `study NAME`. A table that starts with a column
// named model has a comma or two spaces after that word.
static bool starts_like_source(const char *text) {
    while (*(text += strspn(text, " \t\n")) == '#')
        text += strcspn(text, "\n");
    if (strncmp(text, "model ", 6) != 0 && strncmp(text, "study ", 6) != 0)
        return false;
    text += 6;
    size_t length = strcspn(text, " ,;\"#\n");
    text += length + strspn(text + length, " ");
    return length > 0 && (*text == '\n' || *text == '"' || *text == '#' || !*text);
}

static bool is_source(const char *path) {
    if (text_ends_with(path, ".model") || text_ends_with(path, ".study"))
        return true;
    char head[HEAD_SIZE];
    Buffer text = {0};
    Error ignored;
    bool found = decode_bytes(path, head, read_head(path, head), &text, &ignored) &&
                 starts_like_source(buffer_text(&text));
    buffer_free(&text);
    return found;
}

static bool check_target(const OutputFile *output, bool exists, Error *error) {
    const char *kind = is_database(output->target)           ? "an SQLite database"
                       : is_journal(output->target)          ? "part of an SQLite database"
                       : exists && is_source(output->target) ? "a model or a study"
                                                             : NULL;
    if (kind)
        return error_set(error, ERROR_INPUT,
                         "will not overwrite %s, which is %s; choose another name", output->path,
                         kind);
    return !exists || access(output->target, W_OK) == 0 || cannot_write(output, error);
}

static bool adopt(OutputFile *output, int descriptor, Error *error) {
    if (descriptor >= 0 && (output->file = fdopen(descriptor, "wb")))
        return true;
    cannot_write(output, error);
    if (descriptor >= 0)
        close(descriptor);
    return false;
}

// Creates a hidden file beside the target, or gives that name to the unnamed file. mkstemp would
// ignore the umask. Returns as open or linkat does.
static int take_name(OutputFile *output) {
    const char *unnamed = output->unnamed ? output->temporary : NULL;
    Buffer name = {0};
    errno = EEXIST;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && errno == EEXIST; attempt++) {
        buffer_clear(&name);
        buffer_format(&name, "%.*s.sojourn-%ld-%d.tmp", (int)folder_length(output->target),
                      output->target, (long)getpid(), attempt);
        if (name.failed)
            break;
        int result = unnamed ? linkat(AT_FDCWD, unnamed, AT_FDCWD, name.text, AT_SYMLINK_FOLLOW)
                             : open(name.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (result >= 0) {
            free(output->temporary);
            output->temporary = name.text;
            output->unnamed = false;
            return result;
        }
    }
    int cause = errno;
    buffer_free(&name);
    errno = cause;
    return -1;
}

// Where the system has files without a name, not even kill -9 leaves one behind.
static int create_temporary(OutputFile *output) {
#ifdef O_TMPFILE
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%.*s.", (int)folder_length(output->target), output->target);
    int descriptor = open(path, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    output->unnamed =
        descriptor >= 0 && access(path, W_OK) == 0 && (output->temporary = strdup(path));
    if (output->unnamed)
        return descriptor;
    if (descriptor >= 0)
        close(descriptor);
#endif
    return take_name(output);
}

// A file that the shell has open for this process must not be replaced under it.
static int open_descriptor(const char *path, const struct stat *status) {
    static const char FOLDER[] = "/dev/fd/";
    if (strncmp(path, FOLDER, strlen(FOLDER)) == 0) {
        char *end;
        long number = strtol(path + strlen(FOLDER), &end, 10);
        return *end || number > INT_MAX ? -1 : (int)number;
    }
    struct stat stream;
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        if (fstat(descriptor, &stream) == 0 && same_file(&stream, status))
            return descriptor;
    return -1;
}

static bool open_target(OutputFile *output, Error *error) {
    const char *path = output->path;
    if (!*path)
        return error_set(error, ERROR_INPUT, "the name of the output file is empty");
    struct stat old;
    bool exists = stat(path, &old) == 0;
    int descriptor = exists ? open_descriptor(path, &old) : -1;
    if (descriptor >= 0)
        return adopt(output, fcntl(descriptor, F_DUPFD_CLOEXEC, 0), error);
    if (exists && !S_ISREG(old.st_mode))
        return adopt(output, open(path, O_WRONLY | O_CLOEXEC), error);
    if (!exists && errno != ENOENT)
        return cannot_write(output, error);
    Buffer target = {0};
    bool followed = follow_links(path, &target);
    output->target = target.text;
    if (!followed)
        return cannot_write(output, error);
    if (!check_target(output, exists, error) || !adopt(output, create_temporary(output), error))
        return false;
    if (exists) // some file systems have no modes, so a failure is none
        fchmod(fileno(output->file), old.st_mode & 0777);
    return true;
}

bool output_open(OutputFile *output, const char *path, Error *error) {
    *output = (OutputFile){.path = path};
    return open_target(output, error) || output_close(output, false, error);
}

static bool put_in_place(OutputFile *output) {
    errno = EIO; // for an earlier write that failed unnoticed
    if (fflush(output->file) != 0 || ferror(output->file))
        return false;
    if (output->temporary && fsync(fileno(output->file)) != 0 && errno != EINVAL)
        return false;
    if (output->unnamed && take_name(output) != 0)
        return false;
    FILE *file = output->file;
    output->file = NULL;
    if (fclose(file) != 0 || (output->temporary && rename(output->temporary, output->target) != 0))
        return false;
    free(output->temporary);
    output->temporary = NULL;
    return true;
}

bool output_close(OutputFile *output, bool ok, Error *error) {
    ok = ok && (put_in_place(output) || cannot_write(output, error));
    if (output->file)
        fclose(output->file);
    if (output->temporary && !output->unnamed)
        unlink(output->temporary);
    free(output->temporary);
    free(output->target);
    *output = (OutputFile){.path = output->path};
    return ok;
}
