#pragma once

#include "solver/core/complex.hpp"
#include "solver/ldg/truth.hpp"
#include "solver/run/features.hpp"
#include "solver/time/tableau.hpp"

namespace convstudy::solver {

using Truths = std::vector<std::shared_ptr<const Truth>>;

/// Whether the errors at this time are measured against a computed solution.
[[nodiscard]] inline bool needs_truth(const Model& model, const Run& run, double time) {
  return run.time_error_only || (!model.exact && time > 0);
}

/// Whether a run has a value in this norm, if its mesh and its weights allow one. An integral over
/// time has no meaning between fixed steps, and the filter has an error in space.
[[nodiscard]] inline bool suits(const Norm& norm, const Run& run) {
  const bool needs_formula =
      norm.needs == Needs::corrections || norm.needs == Needs::filter || norm.name == "jump";
  return !(norm.of_whole_run && !run.method.dt.empty()) && !(needs_formula && run.time_error_only);
}

/// A run, with what has been learnt about it before any step is taken.
struct Plan {
  Plan(const Model& checked_model, const Run& checked_run, std::optional<double> highest_wave = {});
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  const Model& model;
  const Run& run;
  Scheme scheme;
  double smallest_width;
  bool integrates_over_time;
  /// For a reference run: the wavenumber above which its solution is shown to hold nothing.
  std::optional<double> wave_limit;
  std::vector<Butcher> tableaus;  ///< Of the run's stepper.
  std::optional<double> dt;       ///< The longest step, where the method has one.
  Truths truths;                  ///< For each time; null where the formula serves.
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

  [[nodiscard]] double unknowns() const {
    return std::pow(run.cells * (run.k + 1.0), model.axes());
  }
  [[nodiscard]] double final_time() const { return run.times.back(); }

 private:
  void look(double budget);
};

}  // namespace convstudy::solver
