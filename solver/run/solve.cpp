// Repeats a run with more steps, more quadrature points and more digits until its errors are
// resolved.
#include <algorithm>
#include <convstudy/solver.hpp>

#include "solver/run/attempt.hpp"
#include "solver/run/validate.hpp"

namespace convstudy {
namespace solver {
namespace {

/// An error is resolved when its uncertainty is at most this fraction of it.
constexpr double tolerance = 1e-4;
constexpr int max_rungs = 12;

/// What would most help the errors that are not yet resolved.
struct Shortfall {
  bool needs_digits = false;
  bool needs_effort = false;
  double distance = 0;  ///< The largest uncertainty that more effort could reduce.
  double excess = 0;    ///< By what factor such an uncertainty is too large, at worst.
};

class Resolver {
 public:
  Resolver(const Model& model, const Run& run)
      : plan_(model, run),
        stepper_(run.method.stepper == Stepper::rk3 ? Stepper::implicit : run.method.stepper),
        precision_(run.method.precision == Precision::automatic ? Precision::binary64
                                                                : run.method.precision) {
    const bool solves_equation = model.has_source || relative_residual_is_zero();
    if (!model.initial_value && solves_equation) degree_ = polynomial_degree(model.exact);
    if (model.periodic() && degree_ != 0) degree_.reset();
    if (run.method.stepper == Stepper::implicit && is_long_and_circulant()) {
      stepper_ = Stepper::fourier;
    }
  }

  Solution solve() && {
    while (!climb() && can_widen()) widen();
    if (plan_.run.method.stepper == Stepper::rk3 && ok(best_)) compare_with_rk3();
    if (ok(best_)) best_.solution.errors = std::move(errors_);
    return std::move(best_.solution);
  }

 private:
  static bool ok(const Attempt& attempt) { return attempt.solution.outcome == Outcome::ok; }

  /// Then the exponential gives the same solution as thousands of steps would.
  [[nodiscard]] bool is_long_and_circulant() const {
    if (!suits_fourier(plan_.model, plan_.run.method) || plan_.integrates_over_time) return false;
    const double h = plan_.model.length() / plan_.run.cells;
    return schedule(plan_, {}, Stepper::implicit, epsilon<double>, h).back().steps > 2000;
  }

  [[nodiscard]] bool relative_residual_is_zero() const {
    return polynomial_degree(plan_.model.exact) &&
           relative_residual(plan_.model, plan_.run.times.back()) == 0;
  }

  [[nodiscard]] Precision wider() const {
    return precision_ == Precision::binary64 ? Precision::double_double : Precision::quad_double;
  }

  void widen() {
    precision_ = wider();
    effort_ = previous_effort_;
  }

  [[nodiscard]] bool can_widen() const {
    return plan_.run.method.precision == Precision::automatic &&
           precision_ != Precision::quad_double &&
           estimated_memory(plan_.run, wider()) < available_memory();
  }

  /// The scheme reproduces a polynomial of degree k, and at some points one of degree 2k.
  [[nodiscard]] bool is_zero(double value, double uncertainty) const {
    if (!degree_ || value > 10 * uncertainty) return false;
    return *degree_ <= plan_.run.k ||
           (*degree_ <= 2 * plan_.run.k && uncertainty < 1e-45 * plan_.largest_size());
  }

  [[nodiscard]] MeasuredError assess(const Reading& reading, double uncertainty) const {
    MeasuredError error = reading.what;
    if (!reading.measurement) return error;
    const double value = reading.measurement->value;
    error.exact = (error.exact && value <= 10 * uncertainty) || is_zero(value, uncertainty);
    error.value = error.exact ? 0 : value;
    error.uncertainty = error.exact ? 0 : uncertainty;
    error.resolved = error.exact || (value > 0 && uncertainty <= tolerance * value);
    return error;
  }

  static double distance_between(const Reading& a, const Reading& b) {
    return a.measurement && b.measurement ? distance(*a.measurement, *b.measurement) : 0;
  }

  /// Takes `fine` as the best attempt. The coarser one's error bounds its error.
  Shortfall adopt(Attempt fine, const Attempt& coarse) {
    Shortfall shortfall;
    errors_.clear();
    for (std::size_t i = 0; i < fine.readings.size(); ++i) {
      const Reading& reading = fine.readings[i];
      const double apart = distance_between(reading, coarse.readings[i]) + reading.iteration_error;
      const MeasuredError& error =
          errors_.emplace_back(assess(reading, apart + reading.shared_rounding));
      if (!error.value || error.resolved) continue;
      const double allowed = tolerance * *error.value;
      const bool is_rounding = apart < 2 * reading.rounding_level + 2 * reading.shared_rounding;
      shortfall.needs_digits |= is_rounding || reading.shared_rounding > allowed;
      if (is_rounding) continue;
      shortfall.needs_effort = true;
      shortfall.distance = std::max(shortfall.distance, apart);
      shortfall.excess = std::max(shortfall.excess, apart / allowed);
    }
    best_ = std::move(fine);
    return shortfall;
  }

  /// Whether a single attempt already shows that round-off hides an error.
  [[nodiscard]] bool plainly_needs_digits(const Attempt& attempt) const {
    return !(degree_ && *degree_ <= plan_.run.k) &&
           std::ranges::any_of(attempt.readings, [](const Reading& reading) {
             return reading.measurement && !reading.what.exact &&
                    reading.shared_rounding + 0.01 * reading.rounding_level >
                        tolerance * reading.measurement->value;
           });
  }

  void raise_effort(double step_ratio, const Attempt& last) {
    previous_effort_ = effort_;
    effort_.iteration_error = effort_.rung == 0 ? plan_.largest_size() : 0;
    for (const Reading& reading : last.readings) {
      if (!reading.measurement) continue;
      effort_.iteration_error =
          std::min(effort_.iteration_error,
                   0.1 * tolerance * reading.measurement->value / reading.sensitivity);
    }
    ++effort_.rung;
    effort_.step_factor *= step_ratio;
    // Boundary data and sources limit the order to about the number of stages.
    const bool long_climb = effort_.rung >= (precision_ == Precision::quad_double ? 2 : 4);
    if (precision_ != Precision::binary64 && long_climb && many_stages_converge_) {
      effort_.stages = 16;
    }
  }

  /// The next attempt that finishes. Shorter steps may mend a failure, so it is tried a few times.
  Attempt next_attempt() {
    for (int tries = 1;; ++tries) {
      Attempt result = attempt(plan_, precision_, effort_, stepper_);
      const Outcome outcome = result.solution.outcome;
      const int patience = outcome == Outcome::not_converged ? 7
                           : outcome == Outcome::blew_up     ? 2
                                                             : 1;
      if (outcome == Outcome::ok || tries >= patience) return result;
      if (effort_.stages > 8) many_stages_converge_ = false;
      effort_.stages = 8;
      effort_.step_factor *= 2;
    }
  }

  /// Works in one precision. Returns false if more digits could help.
  bool climb() {
    previous_effort_ = effort_;
    Attempt first = next_attempt();
    if (!ok(first)) return give_up(std::move(first));
    if (can_widen() && plainly_needs_digits(first)) return false;

    double last_distance = std::numeric_limits<double>::infinity(), step_ratio = 1.5;
    for (int stalls = 0, rungs = 0; rungs < max_rungs && effort_.rung < 2 * max_rungs; ++rungs) {
      raise_effort(step_ratio, rungs == 0 ? first : best_);
      Attempt next = next_attempt();
      if (!ok(next)) return give_up(std::move(next));
      const Shortfall shortfall = adopt(std::move(next), rungs == 0 ? first : best_);
      if (shortfall.needs_digits && (can_widen() || !shortfall.needs_effort)) return false;
      if (!shortfall.needs_effort) return true;

      stalls = shortfall.distance > last_distance / 2 ? stalls + 1 : 0;
      // A stall far below the solution's size is round-off that the estimate missed.
      const bool tiny = shortfall.distance < 1e-7 * plan_.largest_size();
      if (stalls >= (tiny ? 2 : 5)) {
        const bool digits_helped = shortfall.distance < 1e-6 * stalled_at_;
        stalled_at_ = shortfall.distance;
        return !digits_helped;
      }
      last_distance = shortfall.distance;
      step_ratio = shortfall.excess > 1e3 ? 2 : 1.5;
    }
    return true;
  }

  /// Keeps an earlier, unresolved answer if only the budget stood in the way.
  bool give_up(Attempt failed) {
    if (errors_.empty() || failed.solution.outcome == Outcome::blew_up) best_ = std::move(failed);
    return true;
  }

  /// RK3's own error is its distance from the implicit solution in the next precision up.
  void compare_with_rk3() {
    const Precision precision = best_.solution.precision;
    if (precision != Precision::quad_double &&
        estimated_memory(plan_.run, wider()) < available_memory()) {
      widen();
      climb();
    }
    if (!ok(best_)) return;
    Attempt explicit_run = attempt(plan_, precision, effort_, Stepper::rk3);
    for (std::size_t i = 0; ok(explicit_run) && i < errors_.size(); ++i) {
      const Reading& reading = explicit_run.readings[i];
      errors_[i] =
          assess(reading, distance_between(reading, best_.readings[i]) + errors_[i].uncertainty);
    }
    best_ = std::move(explicit_run);
  }

  Plan plan_;
  Stepper stepper_;
  Precision precision_;
  std::optional<double> degree_;  ///< Of the exact solution, if the scheme might reproduce it.
  Effort effort_, previous_effort_;
  bool many_stages_converge_ = true;
  double stalled_at_ = std::numeric_limits<double>::infinity();
  Attempt best_;
  std::vector<MeasuredError> errors_;
};

}  // namespace
}  // namespace solver

Solution solve(const Problem& problem, const Run& run) {
  const solver::Model model(problem);
  solver::validate(model, run);
  return solver::Resolver(model, run).solve();
}

}  // namespace convstudy
