// The working behind a result, printed.
#pragma once

#include "core/explain.h"
#include "table/writer.h"

// Tables for people; of a large model, only its busiest states, unless `all`.
bool working_print(const Explanation *explanation, bool all, Error *error);

// Everything, as rows of quantity, name, to, via and value.
bool working_list(const Explanation *explanation, TableFormat format, Error *error);
