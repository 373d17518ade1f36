// Catches a spreadsheet's closing row of totals, which would pass for one more row of data.
#pragma once

#include "table/sheet.h"

// Of the values so far in one column. A zeroed one has seen none.
typedef struct {
    double sum;
    uint64_t count;
} Total;

// Refuses the current row if it has a label such as "Total" and `value` is the sum of those above.
// With `means`, the same for "Average", which as a scenario's name would be innocent.
bool total_add(Total *total, const Sheet *sheet, double value, bool means, Error *error);
