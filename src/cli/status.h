// A line on standard error that is drawn over as work goes on. Only a terminal gets it.
#pragma once

#include "cli/command.h"

typedef struct {
    bool wanted, shown;
} StatusLine;

StatusLine status_line(const Invocation *call);

// The label is left out if there is no room for it. It may be "".
void status_show(StatusLine *line, const char *label, const char *format, ...) PRINTF_LIKE(3, 4);

void status_clear(StatusLine *line);
