// What a person wants to know of a study once it is stored: the counts, the best designs, what
// failed, and the views to query.
#pragma once

#include "cli/command.h"
#include "store/catalogue.h"

void summary_heading(const Revision *revision);

// All that follows the heading and the line on what was done.
bool summary_print(Invocation *call, Store *store, const Revision *revision, Error *error);

// Warns of failed points, and sets the exit status to say that there are some.
void summary_flag_failures(Invocation *call, const Revision *revision);
