// A study as one HTML page that needs nothing else: no script, no link and no font.
#pragma once

#include "base/notes.h"
#include "report/subject.h"

enum { REPORT_SIZE_LIMIT = 2000000 }; // in bytes, however large the study

// Without gnuplot or Graphviz the page says what it lacks, and so does a note.
bool report_write(Subject *subject, Buffer *html, Notes *notes);
