// Lets a walk through a huge chain go on in bounded memory.
#pragma once

#include "model/chain.h"

// Forgets every move, and every state but the start and those that `kept` points to. These get
// new numbers, in place, and are not expanded. Nodes and checks stay.
bool chain_forget(Chain *chain, uint32_t *const *kept, size_t count, Error *error);
