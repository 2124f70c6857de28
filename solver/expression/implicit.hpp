#pragma once

#include <span>

#include "solver/expression/tape.hpp"

namespace convstudy::solver {

/// Solves u = g(x, y, t, u) at each point, to the working precision; NaN where it finds no root.
/// `definition` gives g and its slope in u.
template <Real T>
void solve_implicit(const Tape& definition, const T* x, const T* y, const T& t, std::span<T> u);

}  // namespace convstudy::solver
