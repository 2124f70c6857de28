#include "solver/time/refinement.hpp"

#include <algorithm>
#include <cmath>

namespace convstudy::solver {
namespace {

/// Enough for quad-double at a third of a digit a pass.
constexpr int max_passes = 200;
/// A pass that does not halve the correction is a setback; a few may come before the descent.
constexpr double good_contraction = 0.5;
constexpr int max_setbacks = 3;
/// Factors in double cannot be trusted to gain more than this in a pass.
constexpr double best_contraction = 1e-10;
/// Noise from the stiff modes ends the descent at up to this many units of rounding. Comparing two
/// attempts shows how large it is.
constexpr double noise_units = 1e6;
/// A correction of fewer units is so near rounding that its first setback is believed.
constexpr double units_of_sure_noise = 100;
/// A step is solved to this share of its own change at least. A mode that is fainter than the
/// tolerance would otherwise evolve by the approximate Jacobian, alike in every attempt.
constexpr double least_gain = 1e-6;
/// An exact Jacobian costs about this many passes in double, and a quarter as many in more digits.
constexpr int passes_for_a_jacobian = 24;
/// It changes over a step, and so seldom contracts by more than this.
constexpr double contraction_of_a_jacobian = 0.03;

}  // namespace

void Refinement::start_step(double guess) {
  passes_ = setbacks_ = 0;
  travelled_ = guess;
}

Refinement::Progress Refinement::judge(double correction, double size) {
  if (!std::isfinite(correction)) return failed;
  const bool first = passes_++ == 0;
  const double rounding = rounding_ * size;
  if (correction <= 4 * rounding) return converged;
  if (!first) contraction_ = std::max(correction / previous_, best_contraction);
  previous_ = correction;
  travelled_ += correction;
  if (contraction_ < good_contraction) {
    // The last step's contraction holds for this one only if the Jacobian is the same.
    const bool predictable = !first || constant_jacobian_;
    const double remaining = predictable ? correction * contraction_ : correction / 2;
    if (remaining <= std::max(rounding, std::min(tolerance_ / 2, least_gain * travelled_)))
      return converged;
  } else if (!first) {
    const bool has_stalled = ++setbacks_ > max_setbacks;
    // Unless the Jacobian is right, small corrections may rise for a while, just as large ones do.
    const bool is_believed = constant_jacobian_ || (has_stalled && exact_jacobian_);
    if (correction < (is_believed ? noise_units : units_of_sure_noise) * rounding) {
      noise_ = std::max(noise_, correction);
      return converged;
    }
    if (has_stalled) return failed;
  }
  return passes_ < max_passes ? go_on : failed;
}

bool Refinement::was_slow() const {
  const int limit = rounding_ > 1e-20 ? passes_for_a_jacobian : passes_for_a_jacobian / 4;
  return !constant_jacobian_ && passes_ > limit && contraction_ > contraction_of_a_jacobian;
}

}  // namespace convstudy::solver
