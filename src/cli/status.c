#include "cli/status.h"

#include <sys/ioctl.h>
#include <unistd.h>

enum { LONGEST_LINE = 200 };

StatusLine status_line(const Invocation *call) {
    return (StatusLine){.wanted = isatty(STDERR_FILENO) && !call->quiet};
}

static size_t terminal_width(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

void status_show(StatusLine *line, const char *label, const char *format, ...) {
    if (!line->wanted)
        return;
    char text[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    size_t room = terminal_width() - 1; // a line that wraps cannot be drawn over
    bool labelled = *label && strlen(label) + 1 + strlen(text) <= room;
    fprintf(stderr, "\r%s%s%.*s\033[K", labelled ? label : "", labelled ? " " : "", (int)room,
            text);
    line->shown = true;
}

void status_clear(StatusLine *line) {
    if (line->shown)
        fputs("\r\033[K", stderr);
    line->shown = false;
}
