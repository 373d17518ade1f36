// The weights and hazards of a thin chain outright, with no iteration.
#pragma once

#include "core/renewal/hazard/parts.h"

// The parts are the closed classes. If they all have lineups and the work is modest, it sets the
// embedded chain's weights and makes its graph of the right hazards. Otherwise it changes nothing.
bool front_solve(Embedded *embedded, const Parts *parts, Error *error);
