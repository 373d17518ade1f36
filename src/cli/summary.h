// What a person wants to know of a study once it is stored: the counts, the best designs, what
// failed, and the views to query.
#pragma once

#include "cli/command.h"
#include "store/catalogue.h"

bool summary_is_wanted(const Invocation *call); // not with --quiet, nor as CSV or JSON

void summary_heading(const Revision *revision);

// The heading of a ranked table, as in "Best by greatest profit, for each site:".
void summary_criterion(const Outline *outline, const char *lead);

// All that follows the heading and the line on what was done.
bool summary_print(Invocation *call, Store *store, const Revision *revision, Error *error);

// For programs, in its place: all the best designs, or with no objective all the stored rows.
bool summary_print_rows(Invocation *call, Store *store, const Revision *revision, Error *error);

// Warns of failed points, and sets the exit status to say that there are some.
void summary_flag_failures(Invocation *call, const Revision *revision);
