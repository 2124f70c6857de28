#include "solver/run/march.hpp"

#include <random>

#include "solver/fourier/fourier_integrator.hpp"
#include "solver/ldg/initial_data.hpp"
#include "solver/ldg/ldg_system.hpp"
#include "solver/run/time_scales.hpp"
#include "solver/run/validate.hpp"
#include "solver/text/names.hpp"
#include "solver/time/radau.hpp"
#include "solver/time/runge_kutta.hpp"

namespace convstudy::solver {
namespace {

/// A solution that has grown by this factor has blown up.
constexpr double blow_up_factor = 1e10;
/// Explicit steps in double times unknowns that take about an hour.
constexpr double an_hour = 5e11;

std::string written(const std::vector<qd_real>& weights) {
  std::string text;
  for (const qd_real& weight : weights)
    text += fmt::format("{}{:g}", text.empty() ? "" : ", ", leading(weight));
  return text;
}

std::string failure_message(const Plan& plan, Stepper stepper, Outcome outcome, double time) {
  if (plan.excess_growth * time > 1) {
    return fmt::format(
        "the solution blew up before t = {:g}: with the weights {} the scheme is unstable, and has "
        "a mode that "
        "grows at the rate {:.1e}; use weights on the upwind side of 1/2",
        time, written(plan.scheme.weights.by_depth), plan.excess_growth);
  }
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

template <Real T>
std::unique_ptr<Integrator<T>> make_integrator(const Plan& plan, const Effort& effort,
                                               Stepper stepper, const Discretisation<T>& on,
                                               const Field<T>& u, double tolerance) {
  const double bound = blow_up_factor * (largest_magnitude(u) + plan.extent.size + 1);
  if (stepper == Stepper::implicit) {
    return std::make_unique<RadauIntegrator<T>>(ldg_system(on, effort.stages), u, effort.stages,
                                                bound, tolerance);
  }
  if (stepper == Stepper::fourier) {
    return std::make_unique<FourierIntegrator<T>>(
        uniform_scheme(plan.model, plan.scheme.weights, plan.run.k, plan.run.cells), u, effort.rung,
        bound);
  }
  std::vector<typename RungeKuttaIntegrator<T>::Summand> summands;
  summands.push_back({ldg_system(on, 1), ssp_rk3()});
  return std::make_unique<RungeKuttaIntegrator<T>>(std::move(summands), u, bound);
}

}  // namespace

template <Real T>
March<T>::March(const Plan& plan, const Effort& effort, Stepper stepper)
    : plan_(plan),
      effort_(effort),
      stepper_(stepper),
      discretisation_(plan.scheme, plan.run, effort.quadrature_points(plan.run.k),
                      plan.found.features) {
  // A jump in the data must stay on its side of a node.
  if (effort.rung % 2 == 0 && !plan.model.has_jumps) shake_nodes();
}

/// Every other attempt has the last bit of its inner nodes shaken. Their rounding would otherwise
/// be the same in both attempts, and hidden.
template <Real T>
void March<T>::shake_nodes() {
  std::minstd_rand random(effort_.rung + 1);
  std::vector<T>& nodes = discretisation_.space.mesh.nodes;
  for (std::size_t j = 1; j + 1 < nodes.size(); ++j) {
    nodes[j] +=
        leading(nodes[j]) * epsilon<T> * (static_cast<double>(random()) * 0x1p-30 - 1) * 0.75;
  }
}

/// The top mode is O(h^k), so its square is about the smallest error to be measured. A poor
/// guess only costs another attempt, since the next one measures what this one left.
template <Real T>
double March<T>::guess_iteration_error(const Field<T>& u) const {
  if (plan_.run.variables != std::vector{Variable::u}) return 0;
  double sum = 0;
  for (int j = 0; j < u.columns(); ++j) sum += std::pow(leading(u(u.rows() - 1, j)), 2);
  return 0.1 * tolerance * sum / u.columns() / (largest_magnitude(u) + 1e-300);
}

template <Real T>
Solution March<T>::run(const std::function<void(const Stop&, const Field<T>&)>& observe) {
  const Run& run = plan_.run;
  const std::vector<Stop> stops = schedule(plan_, effort_, stepper_);
  const double steps = total_steps(stops);
  const double cost = std::pow(sizeof(T) / 8.0, 3) * (stepper_ == Stepper::implicit ? 10 : 1);
  if (!(steps * (run.cells * (run.k + 1.0) + 20) * cost < an_hour)) {
    if (plan_.excess_growth * plan_.final_time() > std::log(blow_up_factor)) {
      return {Outcome::blew_up,
              failure_message(plan_, stepper_, Outcome::blew_up, plan_.final_time())};
    }
    return {Outcome::failed,
            fmt::format(
                "this run would take {:.1e} time steps; use fewer cells or an earlier final time{}",
                steps, stepper_ == Stepper::implicit ? "" : ", or `stepper = implicit`")};
  }
  Field<T> u = initial_data(discretisation_, initial_condition(plan_.model, run.method),
                            correction_count(run.method, run.k));
  if (!std::isfinite(largest_magnitude(u))) {
    return {Outcome::failed,
            "the initial data are not finite: a derivative of the exact solution is singular, or "
            "the projection overflows; try `initial = l2`"};
  }
  if (!plan_.model.has_constant_coefficients && stepper_ == Stepper::implicit) {
    iteration_error_ =
        effort_.iteration_error < 0 ? guess_iteration_error(u) : effort_.iteration_error;
  }
  const auto integrator = make_integrator(plan_, effort_, stepper_, discretisation_, u,
                                          iteration_error_ / std::max(1.0, steps));
  Solution solution{.steps = static_cast<std::int64_t>(steps)};
  double time = 0;
  for (const Stop& stop : stops) {
    if (stop.time > time) {
      solution.outcome =
          integrator->advance(u, T(time), T(stop.time), static_cast<std::int64_t>(stop.steps));
    }
    if (solution.outcome != Outcome::ok) {
      solution.message = failure_message(plan_, stepper_, solution.outcome, stop.time);
      return solution;
    }
    time = stop.time;
    observe(stop, u);
  }
  for (const T& node : discretisation_.space.mesh.nodes) solution.nodes.push_back(leading(node));
  for (int j = 0; j < u.columns(); ++j) {
    auto& modes = solution.coefficients.emplace_back(run.k + 1);
    for (int m = 0; m <= run.k; ++m) modes[m] = leading(u(m, j));
  }
  return solution;
}

#define INSTANTIATE(T) template class March<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
