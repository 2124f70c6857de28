#include "solver/run/failure.hpp"

#include "solver/plain/description.hpp"
#include "solver/run/stability.hpp"
#include "solver/run/steppers.hpp"
#include "solver/run/time_scales.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

std::string written(const std::vector<qd_real>& weights) {
  std::string text;
  for (const qd_real& weight : weights) {
    text += fmt::format("{}{:g}", text.empty() ? "" : ", ", leading(weight));
  }
  return text;
}

/// With three digits, rounded down so that the number itself is stable.
double rounded_down(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 2);
  return std::floor(value / unit) * unit;
}

std::string failure_of_fixed_steps(const Plan& plan, Outcome outcome, double time) {
  const double dt = plan.dt.value_or(0), h = plan.model.length() / plan.run.cells;
  if (outcome == Outcome::not_converged) {
    return fmt::format(
        "the stages of the step {:.3g} have no solution that Newton's method finds, before t = "
        "{:g}; use a smaller `dt`",
        dt, time);
  }
  const int n = plan.model.order();
  const double limit = is_explicit(plan.tableaus)
                           ? stable_step(plan.scheme, plan.run, plan.extent, plan.tableaus[0]) *
                                 (plan.model.axes() > 1 ? 1 : std::pow(plan.smallest_width / h, n))
                           : dt;
  if (!(limit > 0 && limit < dt)) {
    return fmt::format(
        "the solution blew up before t = {:g} with the step {:.3g}; use a smaller `dt`, or an "
        "implicit stepper",
        time, dt);
  }
  const bool is_sharp = plan.model.has_constant_coefficients && plan.model.periodic &&
                        plan.run.method.mesh.kind == MeshKind::uniform;
  return fmt::format(
      "the step {:.3g} is unstable: on this mesh the stable limit is {}{:.3g}, or {:.3g}*h{}; use "
      "a "
      "smaller `dt`, or an implicit stepper",
      dt, is_sharp ? "" : "about ", rounded_down(limit), rounded_down(limit / std::pow(h, n)),
      n == 1 ? "" : fmt::format("^{}", n));
}

}  // namespace

std::string failure_message(const Plan& plan, Stepper stepper, Outcome outcome, double time) {
  if (plan.model.is_steady) {
    return "Newton's method found no solution from its start. Try a finer mesh, or an "
           "`initial_value` "
           "near the solution; if neither helps, the problem may have none";
  }
  if (plan.excess_growth * time > 1) {
    return fmt::format(
        "the solution blew up before t = {:g}: with the weights {} the scheme is unstable, and has "
        "a mode that grows at the rate {:.1e}; {}",
        time, written(plan.scheme.weights.by_variable), plan.excess_growth,
        remedy_for_instability(plan.scheme, plan.extent));
  }
  if (plan.dt) return failure_of_fixed_steps(plan, outcome, time);
  if (outcome == Outcome::not_converged) {
    return fmt::format(
        "the implicit iteration did not converge before t = {:g}; check that the solution stays "
        "smooth and the weights are upwind, or try a finer mesh or `stepper = rk3`",
        time);
  }
  if (stepper == Stepper::rk3) {
    const double used = cfl_number(plan);
    return fmt::format(
        "RK3 blew up before t = {:g} with cfl {:.3g}; use `cfl = {:.1e}` or less, or `stepper = "
        "implicit`",
        time, used, std::min(0.8 * stable_cfl_number(plan), used / 2));
  }
  return fmt::format(
      "the solution blew up before t = {:g}: the equation or the flux {}:{} is unstable on this "
      "mesh; use weights on the upwind side of 1/2, a finer mesh or an earlier final time",
      time, plan.run.theta, plan.run.lambda);
}

}  // namespace convstudy::solver
