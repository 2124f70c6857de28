#pragma once

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// Where the initial value is not smooth along each axis: the problem's own breakpoints, and the
/// jumps that its panels close in on. Panels place a jump only to 1e-13, and every attempt would
/// misplace it alike, so these are found to the last digit of T.
template <Real T>
[[nodiscard]] Breakpoints<T> breakpoints_of(const Discretisation<T>& on);

}  // namespace convstudy::solver
