// QD's operations are inline functions, of which the linker keeps any one copy. That could be one
// from a user's program, compiled with -ffast-math or contracted products. This file defines each
// of them as an ordinary function, which the linker prefers.
#include <cmath>
#include <cstdlib>
#include <iostream>

#define QD_FMS(a, b, c) std::fma(a, b, -(c))
#define inline
#include <qd/qd_real.h>
#undef inline

namespace convstudy::solver {

/// Calling it brings this file into a program.
void link_qd_definitions() {}

}  // namespace convstudy::solver
