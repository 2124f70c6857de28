#include "solver/time/steady.hpp"

#include "solver/plain/stop.hpp"
#include "solver/time/stage_kernels.hpp"

namespace convstudy::solver {

template <Real T>
Outcome SteadyIntegrator<T>::advance(Field<T>& u, const T& /*from*/, const T& to,
                                     std::int64_t /*steps*/) {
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
    const std::unique_ptr<ShiftedSolve> solver = system_->factor(in_every_lane(0));
    const auto correction_at = [&](const Field<T>& state) {
      throw_if_stopped();
      system_->apply(state, residual);
      return solver->solve_real(convert<double>(residual));
    };
    refinement_.forget(true);
    refinement_.start_step();
    for (Refinement::Progress progress = Refinement::go_on; progress == Refinement::go_on;) {
      const Field<double> correction = correction_at(u);
      const double change = add_correction(correction, u), size = largest_magnitude(u);
      if (!std::isfinite(change)) return Outcome::not_converged;
      progress = refinement_.judge(change, size);
      if (progress == Refinement::converged) return Outcome::ok;
      if (is_linear || (change <= near * size && progress == Refinement::go_on)) continue;
      for (double share = 1;
           share > least_damping && !(largest_magnitude(correction_at(u)) < change);) {
        add_multiple(u, T(-(share /= 2)), convert<T>(correction));
      }
      break;
    }
  }
  return Outcome::not_converged;
}

template <Real T>
std::unique_ptr<Integrator<T>> steady_solver(std::unique_ptr<System<T>> system) {
  return std::make_unique<SteadyIntegrator<T>>(std::move(system));
}

#define INSTANTIATE(T) \
  template std::unique_ptr<Integrator<T>> steady_solver(std::unique_ptr<System<T>>);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
