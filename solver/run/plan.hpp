// The plan of a run: its time steps, its cost, and the reasons for its failures.
#pragma once

#include <functional>

#include "solver/core/dense.hpp"
#include "solver/inspect/data.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/plain/description.hpp"
#include "solver/run/controller.hpp"
#include "solver/time/integrator.hpp"

namespace convstudy::solver {

using ComputedSolutions = std::vector<std::shared_ptr<const ComputedSolution>>;

/// Whether the errors at this time are measured against a computed solution.
[[nodiscard]] inline bool needs_reference(const Model& model, const Run& run, double time) {
  const auto is_error = [&](const std::string& name) {
    return !model.measures.contains(name) || model.measures.at(name).kind == MeasureKind::error;
  };
  return (run.norms.empty() || std::ranges::any_of(run.norms, is_error)) &&
         (run.time_error_only || (!model.has_exact() && (time > 0 || model.is_steady)));
}

/// Whether a run has a value in this norm, if its mesh and its weights allow one. An integral over
/// time has no meaning between fixed steps, and the filter has an error in space.
[[nodiscard]] inline bool suits(const Norm& norm, const Run& run) {
  const bool needs_formula =
      norm.needs == Needs::corrections || norm.needs == Needs::filter || norm.name == "jump";
  return !(norm.of_whole_run && !run.method.dt.empty()) && !(needs_formula && run.time_error_only);
}

[[nodiscard]] inline bool is_dispersive(const Model& model) {
  return model.order() % 2 == 1 && model.order() > 1;
}

/// The splitting of a solution into a slow part and fast waves.
struct Split {
  double slow_rate;
  double plain_steps;  ///< The steps of a first attempt without the splitting.
};

/// A run, with what has been learnt about it before any step is taken.
struct Plan {
  Plan(const Model& checked_model, const Run& checked_run, std::optional<double> highest_wave = {});
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  const Model& model;
  const Run& run;
  std::vector<int> variables;  ///< Those that are measured.
  Scheme scheme;
  double smallest_width = infinity;
  double prevailing_width = infinity;  ///< The same outside the thin layers of a mesh.
  bool integrates_over_time;
  /// For a reference run: the wavenumber above which its solution is shown to hold nothing.
  std::optional<double> wave_limit;
  std::vector<Butcher> tableaus;  ///< Of the run's stepper.
  std::optional<double> dt;       ///< The longest step, where the method has one.
  ComputedSolutions solutions;    ///< For each time; null where the formula serves.
  DataFeatures found;
  Extent extent;
  std::vector<DerivativeSizes> profiles;  ///< At each of the run's times.

  double excess_growth = 0;   ///< Of an unstable scheme.
  double growth_at_ends = 0;  ///< As `Growth::of_conditions`.
  double own_growth =
      0;  ///< The equation's fastest growth rate, with each coefficient at its worst.
  /// `March::amplifications`, once an attempt in that precision has needed them.
  mutable std::map<Precision, std::vector<double>> amplifications;
  /// By the name of a drift and the time: whether the scheme has conserved it so far.
  mutable std::map<std::pair<std::string, double>, bool> is_conserved;
  /// For an odd order, a system or a typed flux, the eigenvalues of the waves that the solution can
  /// hold.
  std::vector<Complex<double>> dispersive_modes;

  /// While this is set, implicit steps follow no faster wave, and those are carried apart.
  std::optional<Split> split;

  /// The degree in x of the exact solution, if the scheme may reproduce such a polynomial.
  std::optional<double> reproduced_degree;
  /// Whether the exact solution is linear in t, so that every Runge-Kutta method follows it.
  bool is_linear_in_time = false;

  [[nodiscard]] double unknowns() const {
    return model.num_unknowns() * std::pow(run.cells * (run.k + 1.0), model.axes());
  }
  [[nodiscard]] double final_time() const { return run.times.back(); }

 private:
  void scan_data(double budget);
};

struct Stop {
  double time;
  double steps;       ///< From the stop before.
  double weight = 0;  ///< In the integral over time, if this is one of its Gauss points.
  bool measured = false;
};

/// What implicit steps must follow: the scheme's own waves, or also the features of the data.
enum class Follow { waves, features };

[[nodiscard]] std::vector<Stop> schedule(const Plan& plan, const Effort& effort, Stepper stepper,
                                         Follow follow = Follow::features);

/// The one that solves the semi-discrete equations sooner.
[[nodiscard]] Stepper stepper_without_time_error(const Plan& plan);

/// Where the scheme's fastest waves would cost most of the implicit steps, and can be spared them.
[[nodiscard]] std::optional<Split> worthwhile_split(const Plan& plan);

/// The length of the implicit steps, divided by the longest with which the fastest wave would
/// survive in the next attempt. Above 1, both attempts would lose that wave.
[[nodiscard]] double excess_of_steps(const Plan& plan, const Effort& effort);

[[nodiscard]] double total_steps(const std::vector<Stop>& stops);

/// The rate at which the linearised equation's fastest mode may grow, or 0.
[[nodiscard]] double fastest_growth(const Plan& plan);

/// A pessimistic factor by which the scheme amplifies a small error up to this time. It is 1 where
/// that is too little to matter.
[[nodiscard]] double amplification_bound(const Plan& plan, double time);
inline constexpr double least_amplification = 10;

/// An odd order has no damping of its own, so it is the scheme's that decides which waves last.
/// These are the eigenvalues of those waves of the mesh that the data can excite.
[[nodiscard]] std::vector<Complex<double>> excited_modes(const Plan& plan);

/// The least rate at which the equation damps a wave, with each coefficient at its worst, or 0.
[[nodiscard]] double slowest_decay(const Plan& plan, double kappa);

/// Of a Runge-Kutta stepper: dt, or else RK3's by its cfl number.
[[nodiscard]] double longest_step(const Plan& plan);

/// RK3's step is this times h^order: the user's number, the paper's, or half the stable limit.
[[nodiscard]] double cfl_number(const Plan& plan);

/// The largest stable value of that number on a uniform periodic mesh.
[[nodiscard]] double stable_cfl_number(const Plan& plan);

// What an attempt would cost. Work is counted, not timed, so that results do not depend on the load
// of the machine.

/// About how long the attempt takes on one core.
[[nodiscard]] double estimated_seconds(const Plan& plan, const Effort& effort, Stepper stepper,
                                       double steps);

/// Whether it fits the memory, and a budget of time that grows with the size of the run itself.
[[nodiscard]] bool is_affordable(const Plan& plan, const Effort& effort, Stepper stepper);

/// In each cell, along one axis.
[[nodiscard]] int quadrature_points(const Model& model, int k, const Effort& effort);

/// Carries one attempt's solution from its initial data through the stops of its schedule.
template <Real T>
class March {
 public:
  March(const Plan& plan, const Effort& effort, Stepper stepper);

  /// Calls observe(stop, u) at each stop. Returns the outcome and the final coefficients.
  Solution run(const std::function<void(const Stop&, const Field<T>&)>& observe);

  /// For each of the run's times, the most by which round-off has been amplified so
  /// far, relative to the solution's largest size. It is 1 where that is too little to matter.
  [[nodiscard]] std::vector<double> amplifications();

  [[nodiscard]] Field<T> initial_state() const;
  [[nodiscard]] const Discretisation<T>& discretisation() const { return discretisation_; }
  /// What the implicit iteration may have left in u, and what the stepper has left out.
  [[nodiscard]] double iteration_error() const { return iteration_error_ + neglected_; }
  /// The round-off in u that the iteration has met so far.
  [[nodiscard]] double noise() const { return noise_; }

 private:
  void perturb_nodes();
  [[nodiscard]] std::unique_ptr<Integrator<T>> make_integrator(const Field<T>& u, double tolerance,
                                                               bool may_split);
  [[nodiscard]] std::unique_ptr<Integrator<T>> implicit_integrator(const Field<T>& u,
                                                                   double tolerance, double bound,
                                                                   bool may_split);

  [[nodiscard]] double guess_iteration_error(const Field<T>& u) const;

  const Plan& plan_;
  Effort effort_;
  Stepper stepper_;
  Discretisation<T> discretisation_;
  std::optional<Discretisation<double>> of_fast_waves_;
  double iteration_error_ = 0, neglected_ = 0, noise_ = 0;
};

/// One pass from the initial data to the measured errors. Its solution has no errors yet.
[[nodiscard]] Attempt attempt(const Plan& plan, const Effort& effort, Stepper stepper);

}  // namespace convstudy::solver
