// Results as an Excel workbook.
#pragma once

#include "base/output.h"
#include "store/catalogue.h"
#include "store/cursor.h"

// Writes the cursor's rows as a sheet, and closes it. If they are a view of a study, the workbook
// describes that too; and the view NAME also brings the best rows, the frontier and a chart.
// `revision` has the id 0 if they are not.
bool workbook_write(Store *store, Cursor *rows, const Revision *revision, const View *view,
                    const OutputFile *output, Error *error);
