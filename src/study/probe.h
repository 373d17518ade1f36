// A model with every parameter left open and its clocks replaced, so that building it reads no
// file. It has the columns, fixed bounds and requirements of any system of that model and study.
#pragma once

#include "model/system.h"

const System *probe_system(Arena *arena, const Syntax *model, const Syntax *study, Settings fixed,
                           Error *error);
