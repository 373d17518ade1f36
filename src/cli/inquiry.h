// What optimize, breakeven and sensitivity share: a study, its database, and an answer that is
// stored as a view and then printed, whole for programs or as a summary for people.
#pragma once

#include "cli/command.h"
#include "store/catalogue.h"
#include "store/cursor.h"
#include "study/study.h"
#include "table/writer.h"

typedef struct {
    Invocation *call;
    TableFormat format;
    size_t jobs;
    Study *study;
    Store *store;
    Revision revision;
    bool shows_work; // the terminal has a line to clear
} Inquiry;

// Reads the options and loads the first operand. Call inquiry_end whether or not this succeeds.
bool inquiry_begin(Inquiry *inquiry, Invocation *call, Error *error);
void inquiry_end(Inquiry *inquiry);

// Opens the database, and enters the study in it; with `sweep`, runs it too unless it is done.
// `suffixes` are those of the views to come; the last is NULL.
bool inquiry_open(Inquiry *inquiry, const char *const *suffixes, bool sweep, Error *error);

// Whether a summary is wanted; if so, this prints the study's heading.
bool inquiry_start_summary(const Inquiry *inquiry);

// Adds " FROM" and the view's name.
void inquiry_add_from(const Inquiry *inquiry, Buffer *sql, const char *suffix);

// Adds the name of a view's column for a parameter, which may have given way to the view's own.
bool inquiry_add_parameter(const Inquiry *inquiry, Buffer *sql, const char *suffix,
                           const char *name, Error *error);

// Prints the result of the SQL, which is freed, as part of a summary.
bool inquiry_print_table(const Inquiry *inquiry, Buffer *sql, Error *error);

// Prints all of a view as CSV or JSON; in the format for people it does nothing.
bool inquiry_print_view(const Inquiry *inquiry, const char *suffix, Error *error);

// Sentences that end their lines: in the summary if there is one, else on standard error.
void inquiry_print_remarks(const Inquiry *inquiry, const char *remarks);
