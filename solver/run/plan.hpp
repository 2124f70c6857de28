#pragma once

#include "solver/core/complex.hpp"
#include "solver/core/memo.hpp"
#include "solver/measure/computed.hpp"
#include "solver/plain/catalogue.hpp"
#include "solver/run/features.hpp"
#include "solver/time/tableau.hpp"

namespace convstudy::solver {

using ComputedSolutions = std::vector<std::shared_ptr<const ComputedSolution>>;

/// Whether the errors at this time are measured against a computed solution.
[[nodiscard]] inline bool needs_reference(const Model& model, const Run& run, double time) {
  return run.time_error_only || (!model.has_exact() && (time > 0 || model.is_steady));
}

/// Whether a run has a value in this norm, if its mesh and its weights allow one. An integral over
/// time has no meaning between fixed steps, and the filter has an error in space.
[[nodiscard]] inline bool suits(const Norm& norm, const Run& run) {
  const bool needs_formula =
      norm.needs == Needs::corrections || norm.needs == Needs::filter || norm.name == "jump";
  return !(norm.of_whole_run && !run.method.dt.empty()) && !(needs_formula && run.time_error_only);
}

/// Of a solution into a slow part and fast waves.
struct Split {
  double slow_rate;
  double plain_steps;  ///< Those of a first attempt without it.
};

/// What the runs of one problem have sampled, by their times and marks.
struct KnownSizes : Memo<std::pair<std::vector<double>, Marks>, Sizes> {};

/// A run, with what has been learnt about it before any step is taken.
struct Plan {
  Plan(const Model& checked_model, const Run& checked_run, KnownSizes& known,
       std::optional<double> highest_wave = {});
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  const Model& model;
  const Run& run;
  std::vector<int> variables;  ///< Those that are measured.
  Scheme scheme;
  double smallest_width;
  bool integrates_over_time;
  /// For a reference run: the wavenumber above which its solution is shown to hold nothing.
  std::optional<double> wave_limit;
  std::vector<Butcher> tableaus;  ///< Of the run's stepper.
  std::optional<double> dt;       ///< The longest step, where the method has one.
  ComputedSolutions solutions;    ///< For each time; null where the formula serves.
  Findings found;
  Extent extent;
  std::vector<Profile> profiles;  ///< At each of the run's times.

  double excess_growth = 0;  ///< Of an unstable scheme.
  double own_growth = 0;     ///< The equation's fastest, with each coefficient at its worst.
  /// `March::amplifications`, once an attempt in that precision has needed them.
  mutable std::map<Precision, std::vector<double>> amplifications;
  /// For an odd order or a system, the eigenvalues of the waves that the solution can hold.
  std::vector<Complex<double>> dispersive_modes;

  /// While this is set, implicit steps follow no faster wave, and those are carried apart.
  std::optional<Split> split;

  /// The degree in x of the exact solution, if the scheme may reproduce such a polynomial.
  std::optional<double> reproduced_degree;
  /// Whether the exact solution is linear in t, so that every Runge-Kutta method follows it.
  bool is_linear_in_time = false;

  [[nodiscard]] double unknowns() const {
    return model.size() * std::pow(run.cells * (run.k + 1.0), model.axes());
  }
  [[nodiscard]] double final_time() const { return run.times.back(); }

 private:
  void look(double budget, KnownSizes& known);
};

}  // namespace convstudy::solver
