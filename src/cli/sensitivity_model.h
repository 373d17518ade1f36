// `sensitivity MODEL [SETTING...]`: derivatives and elasticities at one point.
#pragma once

#include "cli/command.h"

bool sensitivity_of_model(Invocation *call, Error *error);
