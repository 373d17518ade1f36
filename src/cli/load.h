// Operands that name a model or a study, loaded into the invocation's arena.
#pragma once

#include "cli/command.h"
#include "study/study.h"

// Whether an operand is a study, by its first statement, or else by its name. Whatever is wrong
// with it is reported when it is loaded.
bool load_is_study(const char *operand);

// After a name was not found in the database: if it is a study's file, the error says so. False.
bool load_explain_path(Invocation *call, const char *operand, Error *error);

// The operands MODEL [SETTING...] and --decimal, as a spec with no inputs.
bool load_spec(Invocation *call, SystemSpec *spec, Error *error);

// The same, built.
const System *load_system(Invocation *call, Error *error);

// Loads and checks a study, with --decimal, and prints its warnings. Free it with study_free.
Study *load_study(Invocation *call, const char *path, Error *error);
