#pragma once

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// The Jacobian of a part of u_t on a periodic rectangle. Each slope is frozen at the middle of its
/// range, which the Fourier transform can solve with. If it must be `exact`, that only
/// preconditions GMRES.
[[nodiscard]] Jacobian periodic_rectangle_jacobian(std::shared_ptr<const Discretisation<double>> on,
                                                   Part part, Field<double> u, double time,
                                                   bool exact);

}  // namespace convstudy::solver
