// Quadruple precision, where the compiler has it.
#pragma once

#ifdef __SIZEOF_FLOAT128__
__extension__ typedef __float128 Quad;
#define QUAD_EPSILON 1e-33
#else
#include <float.h>
typedef long double Quad;
#define QUAD_EPSILON (4 * (double)LDBL_EPSILON)
#endif
