// The controller repeats a run with ever more effort. Each attempt is compared with the one before,
// whose error bounds its own. If round-off is in the way, it starts again in the next precision.
#include "solver/run/controller.hpp"

#include <fmt/format.h>
#include <algorithm>

namespace convstudy::solver {
namespace {

/// The tests find a true error within this many times its uncertainty.
constexpr double safety = 10;
/// Attempts in one precision, and in all. By then there are thousands of times the first steps.
constexpr int max_levels = 12, max_levels_in_all = 2 * max_levels;
/// The steps grow faster if the uncertainty is far too large.
constexpr double fast_step_ratio = 2, far_too_large = 1e3;
/// Sources and boundary data limit the order to about the number of Radau stages. More stages pay
/// from these levels on, in double-double and in quad-double.
constexpr int few_stages = 8, many_stages = 16, many_stages_level_in_dd = 4,
              many_stages_level_in_qd = 2;
/// The share of the tolerance that the implicit iteration may use up. It is far less where two
/// attempts have not even agreed on the size of an error, which may then be far too large.
constexpr double share_of_iteration = 0.1, share_of_iteration_in_doubt = 1e-5;
/// The rounding level is a worst case, but a hundredth of it is always present.
constexpr double least_rounding = 0.01;
/// The step is halved so many times if an iteration fails. A blow-up is confirmed only once.
constexpr int tries_if_not_converged = 7, tries_if_blown_up = 2;
/// An attempt that does not halve the uncertainty is a stall. Below this share of the solution's
/// size that is round-off which the estimate missed, and it is believed sooner.
constexpr double tiny_share = 1e-7;
constexpr int stalls_if_tiny = 2, stalls_otherwise = 5;
/// Digits are worth adding again if the last ones lowered a stall by this factor.
constexpr double gain_from_digits = 1e-6;

enum class End { resolved, needs_digits, stalled, over_budget, unreliable, failed };

/// What would most help the errors that are not yet resolved.
struct Shortfall {
  bool needs_digits = false, needs_effort = false;
  bool has_cancelled = false;        ///< Some error seems to be zero, so nothing would help it.
  bool has_rough_reference = false;  ///< Some error is limited by its reference.
  double distance = 0;               ///< The largest uncertainty that more effort could reduce.
  double excess = 0;                 ///< By what factor such an uncertainty is too large, at worst.

  void add(const ErrorEstimate& estimate, const MeasuredError& error, double apart, int digits) {
    if (!error.value || error.exact) return;
    const double value = std::abs(*error.value), allowed = allowed_uncertainty(value, digits);
    if (error.resolved && error.uncertainty <= allowed) return;
    if (estimate.reference_error > (share_of_reference + share_of_iteration) * allowed &&
        estimate.reference_error > apart && value >= estimate.implausible_below) {
      has_rough_reference = true;
      return;
    }
    if (value + error.uncertainty < estimate.implausible_below &&
        value <= safety * error.uncertainty && estimate.zero_within == 0) {
      has_cancelled = true;
      return;
    }
    const bool is_rounding = apart < 2 * (estimate.rounding_level + estimate.shared_rounding);
    needs_digits |= is_rounding || estimate.shared_rounding > allowed;
    if (is_rounding) return;
    needs_effort = true;
    distance = std::max(distance, apart);
    excess = std::max(excess, apart / allowed);
  }
};

bool is_ok(const Attempt& attempt) { return attempt.solution.outcome == Outcome::ok; }

/// Whether a single attempt already shows that round-off hides this error.
bool is_hidden_by_roundoff(const ErrorEstimate& estimate) {
  if (!estimate.measurement ||
      estimate.zero_within >= estimate.rounding_level * estimate.amplification) {
    return false;
  }
  const double value = estimate.measurement->value;
  const bool may_have_cancelled = value < estimate.implausible_below && estimate.zero_within == 0;
  return !may_have_cancelled &&
         estimate.reference_error <= estimate.rounding_level * estimate.amplification &&
         estimate.shared_rounding + least_rounding * estimate.rounding_level > tolerance * value;
}

/// Whether the reference's error is the greater part of some unresolved uncertainty.
bool waits_for_reference(const Attempt& fine, const Attempt& coarse, int digits) {
  for (std::size_t i = 0; i < fine.estimates.size(); ++i) {
    const ErrorEstimate& estimate = fine.estimates[i];
    if (estimate.reference_error == 0) continue;
    const double apart = distance(estimate, coarse.estimates[i]) + estimate.iteration_error;
    const MeasuredError error = assess(estimate, apart + estimate.shared_rounding);
    if (estimate.reference_error > apart &&
        error.uncertainty > allowed_uncertainty(error.value.value_or(0), digits)) {
      return true;
    }
  }
  return false;
}

class Controller {
 public:
  Controller(const Policy& policy, const std::function<Attempt(const Effort&)>& attempt)
      : policy_(policy), attempt_(attempt), effort_(policy.start) {}

  Resolution run() && {
    End end = refine();
    while (end == End::needs_digits && can_widen()) {
      // The coarser attempt is not repeated if it is known to be too coarse.
      if (!is_too_coarse_) effort_ = coarser_effort_;
      effort_.precision = wider(effort_.precision);
      // Rounding may have made an error seem far too large.
      if (effort_.iteration_error > 0) {
        effort_.iteration_error *= share_of_iteration_in_doubt / share_of_iteration;
      }
      end = refine();
    }
    if (end == End::unreliable) {
      mark_unresolved(best_.solution, policy_.unreliable_because.empty()
                                          ? best_.unreliable_because
                                          : policy_.unreliable_because);
    } else if (is_ok(best_)) {
      std::string& message = best_.solution.message = reason_for(end);
      double amplification = 1;
      for (const ErrorEstimate& estimate : best_.estimates) {
        amplification = std::max(amplification, estimate.amplification);
      }
      if (!message.empty() && amplification > 1 / tolerance) {
        message += fmt::format(
            "; the equation amplifies small errors by {:.0e} or more, which an "
            "earlier final time avoids",
            amplification);
      }
    }
    return {std::move(best_), effort_};
  }

 private:
  End refine() {
    coarser_effort_ = effort_;
    is_too_coarse_ = false;
    Attempt coarse = finished_attempt();
    if (!is_ok(coarse)) return give_up(std::move(coarse));
    refine_reference(coarse);
    if (std::ranges::any_of(coarse.estimates, is_hidden_by_roundoff) && can_widen()) {
      return End::needs_digits;
    }
    shortfall_ = {.distance = infinity};
    Effort before_stall = effort_;
    for (int levels = 0, stalls = 0; levels < max_levels && effort_.level < max_levels_in_all;
         ++levels) {
      Attempt& last = levels == 0 ? coarse : best_;
      const Effort next = raised_effort(last);
      if (levels > 0 && !policy_.is_affordable(next)) return End::over_budget;
      coarser_effort_ = std::exchange(effort_, next);
      Attempt fine = finished_attempt();
      if (!is_ok(fine)) return give_up(std::move(fine));
      if (waits_for_reference(fine, last, policy_.digits) && refine_reference(fine)) {
        last.estimates = last.measure_again().estimates;
      }
      const double last_distance = shortfall_.distance;
      adopt(std::move(fine), last);

      if (!policy_.unreliable_because.empty()) return End::unreliable;
      if (shortfall_.needs_digits && (can_widen() || !shortfall_.needs_effort)) {
        is_too_coarse_ = shortfall_.needs_effort;
        return End::needs_digits;
      }
      if (!best_.unreliable_because.empty()) return End::unreliable;
      if (!shortfall_.needs_effort) return End::resolved;
      stalls = shortfall_.distance > last_distance / 2 ? stalls + 1 : 0;
      if (stalls == 0) before_stall = coarser_effort_;
      const bool tiny = shortfall_.distance < tiny_share * policy_.size;
      if (stalls >= (tiny ? stalls_if_tiny : stalls_otherwise)) return end_of_stall(before_stall);
    }
    return End::over_budget;
  }

  End end_of_stall(const Effort& before_stall) {
    coarser_effort_ = before_stall;
    const double before = std::exchange(stalled_at_, shortfall_.distance);
    const bool may_be_rounding =
        policy_.blames_stalls_on_rounding && stalled_at_ < gain_from_digits * before;
    return may_be_rounding && can_widen() ? End::needs_digits : End::stalled;
  }

  [[nodiscard]] bool can_widen() const {
    Effort widened = coarser_effort_;
    widened.precision = wider(effort_.precision);
    return effort_.precision != policy_.widest && policy_.unreliable_because.empty() &&
           policy_.is_affordable(widened);
  }

  [[nodiscard]] Effort raised_effort(const Attempt& last) const {
    Effort effort = effort_;
    effort.iteration_error = policy_.size;
    const std::vector<MeasuredError>& errors = last.solution.errors;
    for (std::size_t i = 0; i < last.estimates.size(); ++i) {
      const ErrorEstimate& estimate = last.estimates[i];
      if (!estimate.measurement) continue;
      effort.size = std::max(effort.size, estimate.size);
      const bool is_in_doubt =
          effort.level > 0 &&
          (errors.empty() || errors[i].uncertainty > estimate.measurement->value);
      // The amplification may be only a pessimistic bound, so it counts once two attempts have
      // disagreed.
      const double amplification = effort.level > 0 ? estimate.amplification : 1;
      const double share = is_in_doubt ? share_of_iteration_in_doubt : share_of_iteration;
      const double allowed =
          share * allowed_uncertainty(estimate.measurement->value, policy_.digits);
      effort.iteration_error =
          std::min(effort.iteration_error, allowed / estimate.sensitivity / amplification);
    }
    ++effort.level;
    effort.skips_faint_layer = false;
    const int first_level = effort.precision == Precision::quad_double ? many_stages_level_in_qd
                                                                       : many_stages_level_in_dd;
    if (effort.radau_stages == many_stages) {
      effort.step_factor *= least_step_ratio;
    } else if (effort.precision != Precision::binary64 && effort.level >= first_level &&
               many_stages_converge_) {
      // Twice the stages are at least as good as half the step.
      effort.radau_stages = many_stages;
    } else {
      effort.step_factor *= shortfall_.excess > far_too_large ? fast_step_ratio : least_step_ratio;
    }
    return effort;
  }

  /// The next attempt that finishes, or else the last that did not.
  Attempt finished_attempt() {
    for (int tries = 1;; ++tries) {
      Attempt result = attempt_(effort_);
      const Outcome outcome = result.solution.outcome;
      const int most_tries = policy_.steps_are_fixed             ? 1
                             : outcome == Outcome::not_converged ? tries_if_not_converged
                             : outcome == Outcome::blew_up       ? tries_if_blown_up
                                                                 : 1;
      if (tries >= most_tries) return result;
      if (effort_.radau_stages > few_stages) many_stages_converge_ = false;
      effort_.radau_stages = few_stages;
      effort_.step_factor *= 2;
    }
  }

  bool refine_reference(Attempt& attempt) const {
    const auto measure_again = attempt.measure_again;
    bool has_changed = false;
    while (measure_again && policy_.refine_reference(attempt.estimates)) {
      attempt = measure_again();
      attempt.measure_again = measure_again;
      has_changed = true;
    }
    return has_changed;
  }

  /// Takes `fine` as the best attempt, with its errors.
  void adopt(Attempt fine, const Attempt& coarse) {
    shortfall_ = {};
    for (std::size_t i = 0; i < fine.estimates.size(); ++i) {
      const ErrorEstimate& estimate = fine.estimates[i];
      const double apart = distance(estimate, coarse.estimates[i]) + estimate.iteration_error;
      fine.solution.errors.push_back(assess(estimate, apart + estimate.shared_rounding));
      shortfall_.add(estimate, fine.solution.errors.back(), apart, policy_.digits);
    }
    best_ = std::move(fine);
  }

  /// Keeps an earlier, unresolved answer, unless the solution has turned out to blow up.
  End give_up(Attempt failed) {
    failure_ = failed.solution.message;
    if (best_.solution.errors.empty() || failed.solution.outcome == Outcome::blew_up) {
      best_ = std::move(failed);
    }
    return End::failed;
  }

  [[nodiscard]] std::string reason_for(End end) const {
    switch (end) {
      case End::needs_digits:
        if (effort_.precision == Precision::quad_double) {
          return "even quad-double's round-off hides it";
        }
        return policy_.start.precision == policy_.widest
                   ? "round-off hides it in this precision; use `precision = auto`"
                   : "round-off hides it, and more digits would take too much time or memory";
      case End::stalled:
        return "more time steps and quadrature points have stopped helping, as happens where the "
               "data or the solution are not smooth";
      case End::over_budget:
        return "resolving it would take too many time steps or quadrature points";
      case End::failed:
        return "a finer attempt failed: " + failure_;
      default:
        if (shortfall_.has_rough_reference) {
          return "it is too small for any reference solution within the budget; use coarser "
                 "meshes, or give `exact`";
        }
        return shortfall_.has_cancelled ? "it cannot be told from zero, and has probably cancelled "
                                          "by symmetry on this mesh"
                                        : "";
    }
  }

  const Policy& policy_;
  const std::function<Attempt(const Effort&)>& attempt_;
  Effort effort_, coarser_effort_;
  Attempt best_;
  Shortfall shortfall_;  ///< Of `best_`.
  bool many_stages_converge_ = policy_.allows_many_stages;
  bool is_too_coarse_ = false;  ///< The coarser attempt was, when more digits were needed.
  double stalled_at_ = infinity;
  std::string failure_;
};

}  // namespace

Resolution resolve(const Policy& policy, const std::function<Attempt(const Effort&)>& attempt) {
  return Controller(policy, attempt).run();
}

double allowed_uncertainty(double value, int digits) {
  // The norms are summed in double.
  constexpr double least_share = 1e-13;
  if (digits <= 3 || !(value > 0)) return tolerance * value;
  // The last digit is certain if the uncertainty does not reach where it rounds the other way.
  const double unit = std::pow(10, std::floor(std::log10(value)) + 1 - digits),
               to_the_tie = std::abs(std::fmod(value, unit) - unit / 2);
  return std::clamp(std::min(to_the_tie, unit / 10), least_share * value, tolerance * value);
}

MeasuredError assess(const ErrorEstimate& estimate, double uncertainty) {
  MeasuredError error = estimate.what;
  if (!estimate.measurement) return error;
  const double value = estimate.measurement->value;
  uncertainty += estimate.reference_error;
  error.exact = value <= safety * uncertainty && uncertainty < estimate.zero_within;
  error.value = error.exact ? 0 : estimate.measurement->is_negative ? -value : value;
  error.uncertainty = error.exact ? 0 : uncertainty;
  error.resolved = error.exact || (value > 0 && uncertainty <= tolerance * value);
  return error;
}

double distance(const ErrorEstimate& a, const ErrorEstimate& b) {
  return a.measurement && b.measurement ? distance(*a.measurement, *b.measurement) : 0;
}

void mark_unresolved(Solution& solution, const std::string& reason) {
  solution.message = reason;
  for (MeasuredError& error : solution.errors) {
    error.resolved = error.exact = false;
    error.uncertainty = std::max(error.uncertainty, std::abs(error.value.value_or(0)));
  }
}

}  // namespace convstudy::solver
