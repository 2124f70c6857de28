#include <random>

#include "solver/fourier/integrators.hpp"
#include "solver/inspect/validate.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/plain/description.hpp"
#include "solver/plain/names.hpp"
#include "solver/plain/process.hpp"
#include "solver/run/plan.hpp"
#include "solver/system/system.hpp"
#include "solver/time/integrator.hpp"
#include "solver/time/radau.hpp"

namespace convstudy::solver {
namespace {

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
  const double limit =
      is_explicit(plan.tableaus)
          ? stable_step(plan.scheme, plan.run, plan.extent, plan.tableaus[0]) *
                std::pow(plan.smallest_width * plan.run.cells / plan.model.breadth(), n)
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

/// A solution that has grown by this factor has blown up.
constexpr double blow_up_factor = 1e10;
/// Past this, the squares of a solution would soon overflow.
constexpr double largest_growth = 1e120;
/// In seconds. A longer attempt is taken for a mistake in the settings.
constexpr double an_hour = 3600;

/// Most runs that are beyond double-double need far fewer digits than quad-double has. A run that
/// needs all of them gets them in a later attempt.
constexpr double enough_in_quad_double = 1e-44;

/// Fast waves are given up once they need this many steps for each of a plain first attempt, or
/// this many steps times unknowns, which is about ten minutes.
constexpr double steps_worth_a_plain_step = 2, most_work_on_fast_waves = 3e9;

/// Fixed steps that amplify anything by this factor are unstable.
constexpr double instability_factor = 1e3;

/// A flux has kinks along a face, so its integral gains only about the square of the points.
int times_the_points_on_faces(const Effort& effort) {
  // Beyond this a face would cost far more than the cells beside it.
  constexpr int most = 5;
  return std::min(effort.level + 1, most);
}

/// What the source alone would add by the end. Where the mesh cannot follow the solution, that can
/// be far more than the solution's own size.
template <Real T>
double forced_size(const Discretisation<T>& on, double final_time) {
  if (!on.scheme.source ||
      cuts_for(rounded(on.space.mesh.nodes), on.features.of_source(0)).empty()) {
    return 0;
  }
  return size_of_source(on) * final_time;
}

/// Where the eigenvalues are known, they tell even of a growth that starts from rounding.
bool has_unstable_steps(const Plan& plan, double steps) {
  const Model& model = plan.model;
  return plan.dt && is_explicit(plan.tableaus) && steps > 0 && model.has_constant_coefficients &&
         model.periodic && plan.run.method.mesh.kind == MeshKind::uniform &&
         log_amplification(plan.scheme, plan.run, plan.tableaus[0], steps) >
             std::log(instability_factor);
}

template <Real T>
void keep_coefficients(const Discretisation<T>& on, const Field<T>& u, Solution& solution) {
  solution.nodes = rounded(on.space.mesh.nodes);
  if (on.model.axes() > 1) solution.y_nodes = rounded(on.along(1).mesh.nodes);
  const int rows = on.space.k + 1, cells_in_y = std::max(on.space.inner / rows, 1),
            modes_in_y = on.space.inner / cells_in_y;
  for (int c = 0; c < on.model.num_unknowns(); ++c) {
    auto& cells = solution.coefficients_of[on.model.unknowns[c].name];
    for (int cell = 0; cell < on.space.cells() * cells_in_y; ++cell) {
      auto& modes = cells.emplace_back(rows * modes_in_y);
      for (int m = 0; m < std::ssize(modes); ++m) {
        modes[m] = leading(
            u(c * rows + m / modes_in_y,
              (cell / cells_in_y * modes_in_y + m % modes_in_y) * cells_in_y + cell % cells_in_y));
      }
    }
  }
  solution.coefficients = solution.coefficients_of[on.model.unknowns[0].name];
}

/// Why a run did not get to `time`, and what would help.
std::string failure_message(const Plan& plan, Stepper stepper, Outcome outcome, double time) {
  if (plan.model.is_steady) {
    return "Newton's method found no solution from its start. Try a finer mesh, or an "
           "`initial_value` "
           "near the solution; if neither helps, the problem may have none";
  }
  if (plan.excess_growth * time > 1) {
    return fmt::format(
        "the solution blew up before t = {:g}: with {} the scheme is unstable, and has a mode that "
        "grows at the rate {:.1e}; {}",
        time,
        plan.scheme.weights.hats
            ? "these fluxes"
            : fmt::format("the weights {:g}",
                          fmt::join(rounded(plan.scheme.weights.by_variable), ", ")),
        plan.excess_growth, remedy_for_instability(plan.scheme, plan.extent));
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
  if (plan.scheme.weights.hats) {
    return fmt::format(
        "the solution blew up before t = {:g}: the equation or a typed flux is unstable on this "
        "mesh; {}",
        time, remedy_for_instability(plan.scheme, plan.extent));
  }
  return fmt::format(
      "the solution blew up before t = {:g}: the equation or the flux {}:{} is unstable on this "
      "mesh; use weights on the upwind side of 1/2, a finer mesh or an earlier final time",
      time, plan.run.theta, plan.run.lambda);
}

}  // namespace

template <Real T>
March<T>::March(const Plan& plan, const Effort& effort, Stepper stepper)
    : plan_(plan),
      effort_(effort),
      stepper_(stepper),

      discretisation_(plan.scheme, plan.run, quadrature_points(plan.model, plan.run.k, effort),
                      plan.found.features, times_the_points_on_faces(effort)) {
  // A jump in the data must stay on its side of a node.
  if (effort.level % 2 == 0 && !plan.model.has_jumps) perturb_nodes();
}

/// Every other attempt perturbs the last bit of its inner nodes. Their rounding would otherwise be
/// the same in both attempts, and would not show in the difference.
template <Real T>
void March<T>::perturb_nodes() {
  std::minstd_rand random(effort_.level + 1);
  const auto perturb = [&](std::vector<T>& nodes) {
    for (std::size_t j = 1; j + 1 < nodes.size(); ++j) {
      nodes[j] +=
          leading(nodes[j]) * epsilon<T> * (static_cast<double>(random()) * 0x1p-30 - 1) * 0.75;
    }
  };
  perturb(discretisation_.space.mesh.nodes);
  if (discretisation_.space_in_y) perturb(discretisation_.space_in_y->mesh.nodes);
}

/// The top mode is O(h^k), and so tells the size of an error of any other order. A poor guess
/// only costs another attempt, since the next one measures what this one left.
template <Real T>
double March<T>::guess_iteration_error(const Field<T>& u) const {
  if (std::ranges::any_of(plan_.variables,
                          [&](int variable) { return variable >= plan_.model.num_unknowns(); })) {
    return 0;
  }
  double sum = 0;
  for (int j = 0; j < u.columns(); ++j) sum += std::pow(leading(u(plan_.run.k, j)), 2);
  const int k = plan_.run.k;
  double order = 0;
  for (const std::string& name : plan_.run.norms) {
    // One more, since the modes fall faster than geometrically.
    order = std::max(order, norm_of(plan_.run.method, name).order(k, k) + 1);
  }
  const double size = largest_magnitude(u) + 1e-300, top = std::sqrt(sum / u.columns()) / size;
  return 0.1 * allowed_uncertainty(size, plan_.run.method.digits) *
         std::pow(top, std::min(order / k, 2.0));
}

template <Real T>
std::unique_ptr<Integrator<T>> March<T>::implicit_integrator(const Field<T>& u, double tolerance,
                                                             double bound, bool may_split) {
  // A growing mode that is fainter than the tolerance would evolve by the approximate Jacobian,
  // alike in every attempt. So where modes may grow, each step is solved to this share at least.
  // An early error also grows with the solution, so the tolerance follows the solution's size.
  constexpr double share_of_a_step = 1e-6;
  const bool may_grow = amplification_bound(plan_, plan_.final_time()) > 1;
  auto implicit = std::make_unique<RadauIntegrator<T>>(
      ldg_system(discretisation_, effort_.radau_stages), u, effort_.radau_stages, bound,
      may_grow ? Tolerance{tolerance, share_of_a_step, std::max(plan_.extent.size, effort_.size)}
               : Tolerance{tolerance});
  if (!plan_.split || !may_split) return implicit;

  const Discretisation<double>& on =
      of_fast_waves_.emplace(plan_.scheme, plan_.run, discretisation_.points, plan_.found.features);
  const double most_steps = std::min(steps_worth_a_plain_step * plan_.split->plain_steps,
                                     most_work_on_fast_waves / plan_.unknowns());
  return split_integrator(
      std::move(implicit), frozen_at(on, Part::all, convert<double>(u), 0, mean_of),
      ldg_system(on, 2, Part::all, false), u,
      {plan_.split->slow_rate, tolerance, most_steps / plan_.final_time(), effort_.step_factor});
}

template <Real T>
std::unique_ptr<Integrator<T>> March<T>::make_integrator(const Field<T>& u, double tolerance,
                                                         bool may_split) {
  const Discretisation<T>& on = discretisation_;
  const double size = largest_magnitude(u) + plan_.extent.size;
  const bool knows_size = plan_.model.initial_value.empty() && size > 0;
  // The equation's own growth is no blow-up. For a nonlinear one it is overestimated, and would
  // hide an unstable step.
  const double growth = plan_.dt && !plan_.model.is_linear() ? 0 : plan_.own_growth;
  const double bound =
      std::min(std::exp(growth * plan_.final_time()), largest_growth) *
      (plan_.dt && knows_size ? instability_factor * size
                              : blow_up_factor * (size + 1 + forced_size(on, plan_.final_time())));
  if (plan_.model.is_steady) {
    return steady_solver(ldg_system(on, 1), free_constants(plan_.model, plan_.run));
  }
  if (stepper_ == Stepper::implicit) return implicit_integrator(u, tolerance, bound, may_split);
  if (stepper_ == Stepper::fourier) {
    return fourier_integrator(uniform_scheme(plan_.scheme, plan_.run.k, plan_.run.cells), u,
                              effort_.level, bound);
  }
  std::vector<Summand<T>> summands;
  // With the user's split, the explicit part is the whole rate less the implicit part.
  const bool is_pair = plan_.tableaus.size() > 1,
             is_typed = plan_.model.stages.rates[0].implicit.has_value();
  summands.push_back(
      {ldg_system(on, 1, is_pair && !is_typed ? Part::transport : Part::all), plan_.tableaus[0]});
  if (is_pair && is_typed) {
    summands.push_back({ldg_system(on, 1, Part::stiff), plan_.tableaus[0], -1});
  }
  if (is_pair) summands.push_back({ldg_system(on, 1, Part::stiff), plan_.tableaus[1]});
  return runge_kutta(std::move(summands), u, bound);
}

template <Real T>
Field<T> March<T>::initial_state() const {
  return initial_data(discretisation_, initial_condition(plan_.model, plan_.run.method),
                      correction_count(plan_.run.method, plan_.run.k));
}

/// A twin of the solution is marched beside it. Their difference is rescaled after each leg, so
/// that it stays linear, and gets fresh noise, as the solution gets fresh round-off.
template <Real T>
std::vector<double> March<T>::amplifications() {
  // The twin starts this far from the solution, and grows by about e^6 at most in a leg.
  constexpr double offset_share = 1e-7, growth_in_a_leg = 6, most_legs = 200;
  // Their difference is needed to a few digits only.
  constexpr double tolerance_share = 1e-3 * offset_share;
  // Round-off may all lie along the growing mode, and random noise does not.
  const double margin = std::pow(plan_.run.cells + 16.0, plan_.model.axes() / 2.0);
  const double growth =
      plan_.found.is_sharp_in_u ? infinity : plan_.own_growth + plan_.excess_growth;
  const double legs_in_unit_time =
      std::min(growth / growth_in_a_leg, most_legs / plan_.final_time());
  std::minstd_rand random;
  Field<T> u = initial_state();
  Field<double> noise(u.rows(), u.columns());
  std::vector<double> all;
  double time = 0, size = plan_.extent.size + 1e-200, peak = 0;
  for (const Stop& stop : schedule(plan_, effort_, stepper_)) {
    const double wanted = std::ceil(legs_in_unit_time * (stop.time - time)),
                 legs = stop.steps > 0 ? std::clamp(wanted, 1.0, stop.steps) : wanted,
                 units = std::max(stop.steps, legs);
    for (int leg = 0; leg < legs && peak * epsilon<T> < size; ++leg) {
      const double first = std::floor(units * leg / legs),
                   last = std::floor(units * (leg + 1) / legs);
      const T from = std::lerp(time, stop.time, first / units),
              to = std::lerp(time, stop.time, last / units);
      const double rounded_size = largest_magnitude(u) + 1e-200;
      for (double& entry : noise) {
        entry += rounded_size * (static_cast<double>(random()) * 0x1p-31 - 0.25);
      }
      const double scale = offset_share * size / largest_magnitude(noise);
      Field<T> twin = u;
      add_multiple(twin, T(scale), convert<T>(noise));
      for (Field<T>* state : {&u, &twin}) {
        const auto steps = static_cast<std::int64_t>(last - first);
        if (make_integrator(*state, tolerance_share * size, false)
                ->advance(*state, from, to, steps) != Outcome::ok) {
          peak = infinity;
        }
      }
      noise = convert<double>(twin - u);
      for (double& entry : noise) entry /= scale;
      peak = larger(peak, largest_magnitude(noise));
      size = std::max(size, largest_magnitude(u));
    }
    time = stop.time;
    const double amplification = std::fmin(peak / size, 1 / epsilon<T>);
    if (stop.measured) {
      all.push_back(amplification < least_amplification ? 1 : margin * amplification);
    }
  }
  return all;
}

template <Real T>
Solution March<T>::run(const std::function<void(const Stop&, const Field<T>&)>& observe) {
  const std::vector<Stop> stops = schedule(plan_, effort_, stepper_);
  const double steps = total_steps(stops);
  const bool is_too_long = !(estimated_seconds(plan_, effort_, stepper_, steps) < an_hour);
  // GMRES would take minutes to follow a blow-up that is known to come.
  const bool needs_krylov = plan_.model.axes() > 1 && !plan_.model.has_constant_coefficients &&
                            stepper_ == Stepper::implicit;
  const bool is_doomed = plan_.excess_growth * plan_.final_time() > std::log(blow_up_factor);
  if ((is_doomed && (is_too_long || needs_krylov)) || has_unstable_steps(plan_, steps)) {
    return {Outcome::blew_up,
            failure_message(plan_, stepper_, Outcome::blew_up, plan_.final_time())};
  }
  if (is_too_long) {
    return {
        Outcome::failed,
        fmt::format(
            "this run would take {:.1e} time steps{}; use fewer cells or an earlier final time{}",
            steps,
            stepper_ == Stepper::implicit && !plan_.dt
                ? " to follow the fastest waves that it may hold"
                : "",
            plan_.dt                        ? ", or a larger `dt`"
            : stepper_ == Stepper::implicit ? ""
                                            : ", or `stepper = implicit`")};
  }
  Field<T> u = initial_state();
  if (!std::isfinite(largest_magnitude(u))) {
    return {Outcome::failed,
            "the initial data are not finite: a derivative of the exact solution is singular, or "
            "the projection overflows; try `initial = l2`"};
  }
  if (!plan_.model.has_constant_coefficients && stepper_ == Stepper::implicit &&
      !plan_.model.is_steady) {
    iteration_error_ =
        effort_.iteration_error < 0 ? guess_iteration_error(u) : effort_.iteration_error;
  }
  if (plan_.model.has_constant_coefficients && stepper_ == Stepper::implicit &&
      std::same_as<T, qd_real>) {
    const double enough = enough_in_quad_double * largest_magnitude(u);
    iteration_error_ =
        effort_.iteration_error < 0 ? enough : std::min(enough, effort_.iteration_error);
  }
  ++work_done.marches;
  auto integrator = make_integrator(u, iteration_error_ / std::max(1.0, steps), true);
  Solution solution{.steps = plan_.model.is_steady ? 0 : static_cast<std::int64_t>(steps)};
  double time = 0;
  for (const Stop& stop : stops) {
    if (stop.time > time || plan_.model.is_steady) {
      solution.outcome =
          integrator->advance(u, T(time), T(stop.time), static_cast<std::int64_t>(stop.steps));
    }
    if (solution.outcome != Outcome::ok) {
      solution.message = failure_message(plan_, stepper_, solution.outcome, stop.time);
      return solution;
    }
    time = stop.time;
    if (stop.measured) solution.time_reached = time;
    noise_ = integrator->noise();
    neglected_ = integrator->neglected();
    // The last measurement can then use its memory.
    if (&stop == &stops.back()) integrator.reset();
    observe(stop, u);
  }
  keep_coefficients(discretisation_, u, solution);
  return solution;
}

#define INSTANTIATE(T) template class March<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
