// For tests of the time-dependent functions.
#pragma once

// The value of an expression in `t`, such as "at(up, t)", added as a measure to a model's text.
double value_at(const char *model, const char *settings, const char *expression, double t);

double poisson_chance(int count, double mean);
