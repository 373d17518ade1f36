// Chooses what a request leaves open: the kind of plot, and the columns that it shows.
#pragma once

#include "report/plot/sketch.h"

// The sketch has the fields that were asked for. This fills in the rest, and settles the kind.
bool choice_complete(Sketch *sketch, PlotKind *kind);
