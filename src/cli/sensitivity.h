// The two forms of the command `sensitivity`.
#pragma once

#include "cli/command.h"
#include "lang/syntax.h"

bool sensitivity_of_model(Invocation *call, const Syntax *model, Error *error);
bool sensitivity_of_study(Invocation *call, const Syntax *study, Error *error);
