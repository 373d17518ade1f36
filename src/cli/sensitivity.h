// The two forms of the command `sensitivity`.
#pragma once

#include "cli/command.h"

bool sensitivity_of_model(Invocation *call, Error *error);
bool sensitivity_of_study(Invocation *call, Error *error);
