#include "solver/time/steady.hpp"

#include "solver/plain/stop.hpp"
#include "solver/time/stage_kernels.hpp"

namespace convstudy::solver {

template <Real T>
Outcome SteadyIntegrator<T>::advance(Field<T>& u, const T& /*from*/, const T& to,
                                     std::int64_t /*steps*/) {
  constexpr int most_jacobians = 40;
  // A Jacobian serves again once the corrections are below this share of the solution.
  constexpr double near = 1e-3;
  system_->set_times({&to, 1});
  Field<T> residual = u;
  for (int jacobians = 0; jacobians < (system_->has_constant_jacobian() ? 1 : most_jacobians);
       ++jacobians) {
    system_->linearise(u, to, true);
    const std::unique_ptr<ShiftedSolve> solver = system_->factor(in_every_lane(0));
    refinement_.forget(true);
    refinement_.start_step();
    for (Refinement::Progress progress = Refinement::go_on; progress == Refinement::go_on;) {
      throw_if_stopped();
      system_->apply(u, residual);
      const double change = add_correction(solver->solve_real(convert<double>(residual)), u),
                   size = largest_magnitude(u);
      if (!std::isfinite(change)) return Outcome::not_converged;
      progress = refinement_.judge(change, size);
      if (progress == Refinement::converged) return Outcome::ok;
      if (change > near * size && !system_->has_constant_jacobian()) break;
    }
  }
  return Outcome::not_converged;
}

#define INSTANTIATE(T) template class SteadyIntegrator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
