// Iterative refinement of implicit steps, and Newton's method for steady problems.
#include <algorithm>
#include <cmath>

#include "solver/plain/process.hpp"
#include "solver/time/integrator.hpp"
#include "solver/time/radau.hpp"

namespace convstudy::solver {
namespace {

/// Enough for quad-double at a third of a digit a pass.
constexpr int max_passes = 200;
/// An iteration that does not halve the correction is a setback. A few may come before convergence
/// sets in.
constexpr double good_contraction = 0.5;
constexpr int max_setbacks = 3;
/// Factors in double cannot be trusted to gain more than this in a pass.
constexpr double best_contraction = 1e-10;
/// Round-off in the stiff modes stops the iteration at up to this many units of rounding. Comparing
/// two attempts shows how large it is.
constexpr double noise_units = 1e6;
/// Below this many units of rounding, the first setback already counts as round-off.
constexpr double units_of_sure_noise = 100;
/// An exact Jacobian costs about this many passes in double, and a quarter as many in more digits.
constexpr int passes_for_a_jacobian = 24;
/// Even an exact Jacobian changes over a step, so it seldom gives a smaller contraction than this.
constexpr double contraction_of_a_jacobian = 0.03;

template <Real T>
class SteadyIntegrator final : public Integrator<T> {
 public:
  SteadyIntegrator(std::unique_ptr<System<T>> system, FreeConstants free)
      : system_(std::move(system)),
        free_(std::move(free)),
        refinement_(epsilon<T>, {}, system_->has_constant_jacobian()) {}

  Outcome advance(Field<T>& u, const T& /*from*/, const T& to, std::int64_t /*steps*/) override {
    constexpr int most_jacobians = 100;
    // A Jacobian serves again once the corrections are below this share of the solution.
    constexpr double near = 1e-3;
    // A Newton step is halved until the next correction is smaller (Deuflhard), but only so far.
    constexpr double least_damping = 1e-3;
    system_->set_times({&to, 1});
    Field<T> residual = u;
    const bool is_linear = system_->has_constant_jacobian();
    for (int jacobians = 0; jacobians < (is_linear ? 1 : most_jacobians); ++jacobians) {
      system_->linearise(u, to, true);
      const std::unique_ptr<ShiftedSolve> solver = system_->factor(broadcast(free_.shift));
      const auto correction_at = [&](const Field<T>& state) {
        throw_if_stopped();
        system_->apply(state, residual);
        Field<double> correction = solver->solve_real(convert<double>(residual));
        free_.remove_means(correction);
        return correction;
      };
      refinement_.reset(true);
      refinement_.start_step();
      for (IterativeRefinement::Progress progress = IterativeRefinement::go_on;
           progress == IterativeRefinement::go_on;) {
        const Field<double> correction = correction_at(u);
        const double change = add_correction(correction, u), size = largest_magnitude(u);
        if (!std::isfinite(change)) return Outcome::not_converged;
        progress = refinement_.judge(change, size);
        if (progress == IterativeRefinement::converged) return Outcome::ok;
        if (is_linear || (change <= near * size && progress == IterativeRefinement::go_on)) {
          continue;
        }
        for (double share = 1;
             share > least_damping && !(largest_magnitude(correction_at(u)) < change);) {
          add_multiple(u, T(-(share /= 2)), convert<T>(correction));
        }
        break;
      }
    }
    return Outcome::not_converged;
  }

  [[nodiscard]] double noise() const override { return refinement_.noise(); }

 private:
  std::unique_ptr<System<T>> system_;
  FreeConstants free_;
  IterativeRefinement refinement_;
};

}  // namespace

double FreeConstants::remove_means(Field<double>& v) const {
  double largest = 0;
  for (const int row : rows) {
    double mean = 0;
    for (const auto& [column, share] : cells) mean += share * v(row, column);
    for (const auto& cell : cells) v(row, cell.first) -= mean;
    largest = std::max(largest, std::abs(mean));
  }
  return largest;
}

void IterativeRefinement::start_step(double guess) {
  passes_ = setbacks_ = 0;
  travelled_ = guess;
}

IterativeRefinement::Progress IterativeRefinement::judge(double correction, double size) {
  if (!std::isfinite(correction)) return failed;
  const bool first = passes_++ == 0;
  const double rounding = rounding_ * size;
  if (correction <= 4 * rounding) return converged;
  if (!first) contraction_ = std::max(correction / previous_, best_contraction);
  previous_ = correction;
  travelled_ += correction;
  if (contraction_ < good_contraction) {
    const double absolute =
        tolerance_.absolute * (size < tolerance_.full_size ? size / tolerance_.full_size : 1);
    // The last step's contraction holds for this one only if the Jacobian is the same.
    const bool predictable = !first || constant_jacobian_;
    const double remaining = predictable ? correction * contraction_ : correction / 2;
    if (remaining <= std::max(rounding, std::min(absolute / 2, tolerance_.relative * travelled_))) {
      return converged;
    }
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

bool IterativeRefinement::was_slow() const {
  const int limit = rounding_ > 1e-20 ? passes_for_a_jacobian : passes_for_a_jacobian / 4;
  return !constant_jacobian_ && passes_ > limit && contraction_ > contraction_of_a_jacobian;
}

template <Real T>
std::unique_ptr<Integrator<T>> steady_solver(std::unique_ptr<System<T>> system,
                                             FreeConstants free) {
  return std::make_unique<SteadyIntegrator<T>>(std::move(system), std::move(free));
}

#define INSTANTIATE(T) \
  template std::unique_ptr<Integrator<T>> steady_solver(std::unique_ptr<System<T>>, FreeConstants);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
