// A study's `require` lines. Private to model/.
#pragma once

#include "model/scope.h"

// Fills system->requirements, scope->requirements and scope->judge. `study` may be NULL.
bool requirements_build(System *system, Scope *scope, const Syntax *study, Error *error);
