// Operands that name a model or a study, loaded into the invocation's arena.
#pragma once

#include "cli/command.h"
#include "study/study.h"

// After a name was not found in the database: if it is a study's file, the error says so. False.
bool load_explain_path(Invocation *call, const char *operand, Error *error);

// The operands MODEL [SETTING...] and --decimal, as a spec with no inputs.
bool load_spec(Invocation *call, SystemSpec *spec, Error *error);

// The same, where MODEL is already parsed.
bool load_settings(Invocation *call, const Syntax *model, SystemSpec *spec, Error *error);

// The operands MODEL [SETTING...], built.
const System *load_system(Invocation *call, Error *error);

// Loads and checks a study, with --decimal, and prints its warnings. Free it with study_free.
Study *load_study(Invocation *call, const char *path, Error *error);

// The same for a file that is already parsed. A model gives a study of one point.
Study *load_parsed(Invocation *call, const Syntax *syntax, Error *error);
