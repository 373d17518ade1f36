// The part of a gnuplot script that draws the layers and their samples in the key: numbers alone.
// Every axis runs from 0 to 1, so that gnuplot meets no range that is huge or tiny.
#pragma once

#include "report/plot/layout.h"

// The script must have set `symbol` to the point size that is nine pixels wide.
void strokes_add(Buffer *script, const Figure *figure, const Layout *layout);

// How far along its scale a position is.
double strokes_share(const Scale *scale, double position);

typedef struct {
    char text[48];
} Spot;

// A place in pixels, as gnuplot writes it.
Spot strokes_spot(const Layout *layout, double x, double y);
