// Constant coefficients that are near those of a solution.
#pragma once

#include <span>

#include "solver/fourier/frozen.hpp"
#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// The constant with the least largest error, which suits an iteration.
[[nodiscard]] double middle_of_range(std::span<const double> values);
/// What a wave feels that crosses the domain many times.
[[nodiscard]] double mean_of(std::span<const double> values);

/// A part of u_t, with each slope frozen at the `typical` one of its values on u.
[[nodiscard]] UniformScheme frozen_at(const Discretisation<double>& on, Part part,
                                      const Field<double>& u, double time,
                                      double (*typical)(std::span<const double>));

}  // namespace convstudy::solver
