// What can be learnt about a problem by sampling its exact solution.
#pragma once

#include <array>

#include "solver/ldg/model.hpp"

namespace convstudy::solver {

/// The exact solution and its first four derivatives in x, at one time.
struct Profile {
  std::array<double, 5> size{};  ///< The largest magnitude of each.
  /// The error that two runs in double would share, and so hide from each other: the rounding of
  /// the expression, and the drift from rounding the coefficients and the domain.
  std::array<double, 5> shared_rounding{};
};

[[nodiscard]] Profile profile(const Model& model, double time);

/// @throws std::invalid_argument if the exact solution is not finite at a sampled point.
void require_finite(const Model& model, double final_time);

/// The largest left side of the equation, relative to its largest term; 0 if it is only rounding.
[[nodiscard]] double relative_residual(const Model& model, double final_time);

/// By how much u or one of the scheme's derivatives differs between the two ends; 0 if by rounding.
[[nodiscard]] double periodicity_defect(const Model& model, double final_time);

}  // namespace convstudy::solver
