#pragma once

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// The Jacobian of a part of u_t on a rectangle with boundaries. It is read off the operator
/// itself, so it holds for every flux and every side. A symmetric sum of two operators along lines
/// is diagonalised, and any other is factored.
[[nodiscard]] Jacobian bounded_rectangle_jacobian(const Discretisation<double>& on, Part part,
                                                  const Field<double>& u, double time);

}  // namespace convstudy::solver
