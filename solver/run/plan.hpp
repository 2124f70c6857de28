#pragma once

#include "solver/core/complex.hpp"
#include "solver/run/features.hpp"

namespace convstudy::solver {

/// A run, with what has been learnt about it before any step is taken.
struct Plan {
  Plan(const Model& checked_model, const Run& checked_run);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  const Model& model;
  const Run& run;
  Scheme scheme;
  double smallest_width;
  bool integrates_over_time;
  Findings found;
  Extent extent;
  std::vector<Profile> profiles;  ///< At each of the run's times.

  double excess_growth = 0;  ///< Of an unstable scheme.
  /// For an odd order, the eigenvalues of the waves that the solution can hold.
  std::vector<Complex<double>> dispersive_modes;

  /// The degree in x of the exact solution, if the scheme may reproduce such a polynomial.
  std::optional<double> reproduced_degree;
  /// Whether the exact solution is linear in t, so that every Runge-Kutta method follows it.
  bool is_linear_in_time = false;

  [[nodiscard]] double final_time() const { return run.times.back(); }

 private:
  void look(double budget);
};

}  // namespace convstudy::solver
