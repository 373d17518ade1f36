// Runs a check on each vector path that this processor has.
#pragma once

void on_every_vector_path(void (*check)(void));
