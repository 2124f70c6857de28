#include "solver/run/attempt.hpp"

#include <fmt/format.h>

#include <memory>
#include <random>

#include "solver/core/names.hpp"
#include "solver/fourier/fourier_integrator.hpp"
#include "solver/ldg/initial_data.hpp"
#include "solver/ldg/norms.hpp"
#include "solver/run/validate.hpp"
#include "solver/time/radau.hpp"
#include "solver/time/rk3.hpp"

namespace convstudy::solver {
namespace {

std::string failure_message(const Plan& plan, Stepper stepper, Outcome outcome, double time) {
  if (outcome == Outcome::not_converged) {
    return fmt::format(
        "the implicit iteration did not converge before t = {:g}; check that the exact solution is "
        "smooth and the weights exceed 1/2, or try a finer mesh or --stepper rk3",
        time);
  }
  if (stepper == Stepper::rk3) {
    const double used = cfl_number(plan.model, plan.run);
    return fmt::format(
        "RK3 blew up before t = {:g} with cfl {:.3g}; use --cfl {:.1e} or less, or --stepper "
        "implicit",
        time, used, std::min(0.8 * stable_cfl_number(plan.model, plan.run), used / 2));
  }
  return fmt::format(
      "the solution blew up before t = {:g}: the equation or the flux {}:{} is unstable on this "
      "mesh; use weights on the upwind side of 1/2, a finer mesh or an earlier final time",
      time, plan.run.theta, plan.run.lambda);
}

/// Every other attempt has the last bit of its inner nodes shaken. Their rounding would otherwise
/// be the same in both attempts, and hidden. A jump of the initial value must stay on its side.
template <Real T>
Space<T> shaken_space(const Plan& plan, const Effort& effort) {
  Space<T> space = make_space<T>(plan.model, plan.run);
  if (effort.rung % 2 == 1 || plan.model.initial_value) return space;
  std::minstd_rand random(effort.rung + 1);
  for (int j = 1; j < space.cells(); ++j) {
    T& node = space.mesh.nodes[j];
    node += leading(node) * epsilon<T> * (static_cast<double>(random()) * 0x1p-30 - 1) * 0.75;
  }
  return space;
}

template <Real T>
class Pass {
 public:
  Pass(const Plan& plan, const Effort& effort, Stepper stepper)
      : plan_(plan),
        run_(plan.run),
        effort_(effort),
        stepper_(stepper),
        space_(shaken_space<T>(plan, effort)),
        moments_(space_, effort.quadrature_points(run_.k)),
        scheme_{plan.model, space_, moments_, run_.method.convection_flux},
        corrections_(correction_count(run_.method, run_.k)),
        operator_(scheme_, 1),
        random_(effort.rung + 1) {}

  Attempt run() && {
    const std::vector<Stop> stops =
        schedule(plan_, effort_, stepper_, epsilon<T>, space_.mesh.smallest_width());
    if (!within_budget(stops)) return std::move(result_);
    u_ = initial_data(scheme_, initial_condition(plan_.model, run_.method), corrections_);
    if (!std::isfinite(largest_magnitude(u_))) {
      fail(Outcome::failed,
           "the initial data are not finite: a derivative of the exact solution is singular, or "
           "the projection overflows; try --initial l2");
    } else {
      march(stops);
    }
    return std::move(result_);
  }

 private:
  void fail(Outcome outcome, std::string message) {
    result_.solution.outcome = outcome;
    result_.solution.message = std::move(message);
  }

  /// Refuses what would take more than about an hour.
  bool within_budget(const std::vector<Stop>& stops) {
    double steps = 0;
    for (const Stop& stop : stops) steps += stop.steps;
    const double cost = std::pow(sizeof(T) / 8.0, 3) * (stepper_ == Stepper::rk3 ? 1 : 10);
    if (steps * (space_.cells() * (run_.k + 1.0) + 20) * cost < 5e11) {
      result_.solution.steps = static_cast<std::int64_t>(steps);
      return true;
    }
    fail(Outcome::failed,
         fmt::format(
             "this run would take {:.1e} time steps; use fewer cells, an earlier final time or {}",
             steps, stepper_ == Stepper::rk3 ? "--stepper implicit" : "the growth command"));
    return false;
  }

  /// The top mode is O(h^k), so its square is about the smallest error to be measured. A poor
  /// guess only costs another attempt, since the next one measures what this one left.
  [[nodiscard]] double guess_iteration_error() const {
    if (run_.variables != std::vector{Variable::u}) return 0;
    double sum = 0;
    for (int j = 0; j < space_.cells(); ++j) sum += std::pow(leading(u_(run_.k, j)), 2);
    return 1e-5 * sum / space_.cells() / (largest_magnitude(u_) + 1e-300);
  }

  [[nodiscard]] std::unique_ptr<Integrator<T>> make_integrator() const {
    const double bound = 1e10 * (largest_magnitude(u_) + plan_.largest_size() + 1);
    if (stepper_ == Stepper::rk3) return std::make_unique<Rk3Integrator<T>>(scheme_, bound);
    if (stepper_ == Stepper::fourier) {
      const UniformScheme uniform{plan_.model, run_.k, run_.cells, run_.theta, run_.lambda};
      return std::make_unique<FourierIntegrator<T>>(uniform, u_, effort_.rung, bound);
    }
    return std::make_unique<RadauIntegrator<T>>(
        scheme_, effort_.stages, bound,
        iteration_error_ / std::max(1.0, static_cast<double>(result_.solution.steps)));
  }

  void march(const std::vector<Stop>& stops) {
    if (plan_.model.nonlinear() && stepper_ == Stepper::implicit) {
      iteration_error_ =
          effort_.iteration_error < 0 ? guess_iteration_error() : effort_.iteration_error;
    }
    const auto integrator = make_integrator();
    auto profile = plan_.profiles.begin();
    double time = 0;
    for (const Stop& stop : stops) {
      if (stop.time > time) {
        const Outcome outcome =
            integrator->advance(u_, T(time), T(stop.time), static_cast<std::int64_t>(stop.steps));
        if (outcome != Outcome::ok) {
          return fail(outcome, failure_message(plan_, stepper_, outcome, stop.time));
        }
      }
      time = stop.time;
      observe(stop, *profile);
      if (stop.measured) ++profile;
    }
    for (const T& node : space_.mesh.nodes) result_.solution.nodes.push_back(leading(node));
    for (int j = 0; j < space_.cells(); ++j) {
      auto& modes = result_.solution.coefficients.emplace_back(run_.k + 1);
      for (int m = 0; m <= run_.k; ++m) modes[m] = leading(u_(m, j));
    }
  }

  /// u with its last bit shaken. Two attempts may round u alike, and would then hide from each
  /// other how p, q and r amplify that rounding.
  Field<T> dithered() {
    Field<T> u = u_;
    for (T& entry : u) {
      entry += leading(entry) * epsilon<T> * (static_cast<double>(random_()) * 0x1p-31 - 0.5);
    }
    return u;
  }

  void observe(const Stop& stop, const Profile& profile) {
    const T time = stop.time;
    const Field<T> u = dithered();
    Field<T> rate = space_.zero_field();
    operator_.set_times({&time, 1});
    operator_.apply(u, rate);
    ExactState<T> exact(scheme_, time, corrections_);
    const Comparison<T> comparison{scheme_, u, operator_, exact, time_integral_};
    if (!stop.measured) {
      for (const int variable : {2, 3}) {
        const auto error = measure(comparison, "interpolant", variable);
        if (error) time_integral_ += stop.weight * error->value * error->value;
      }
      return;
    }
    prepare(exact);
    for (const Variable variable : run_.variables) {
      for (const std::string& name : run_.norms) {
        const Norm& norm = find_named(norms(), "norm", name);
        if (norm.of_whole_run && variable != Variable::u) continue;
        MeasuredError what{stop.time, variable, std::string(norm.name)};
        what.exact = stop.time == 0 && variable == Variable::u && starts_exact_in(norm.name);
        record({what, measure(comparison, norm.name, static_cast<int>(variable))}, profile);
      }
    }
  }

  [[nodiscard]] bool starts_exact_in(std::string_view norm) const {
    const InitialCondition initial = find_named(initial_conditions(), "initial condition",
                                                initial_condition(plan_.model, run_.method));
    return !plan_.model.initial_value && std::ranges::count(initial.exact_in, norm) > 0;
  }

  void prepare(ExactState<T>& exact) const {
    std::vector<int> variables;
    for (const Variable variable : run_.variables) variables.push_back(static_cast<int>(variable));
    exact.prepare(variables, std::ranges::any_of(run_.norms, [](const std::string& name) {
                    return find_named(norms(), "norm", name).needs == Needs::corrections;
                  }));
  }

  void record(Reading reading, const Profile& profile) {
    if (const auto& measured = reading.measurement) {
      // QD's operations and functions are good to a few units of its last place.
      const double units = std::same_as<T, double> ? 1 : 4;
      const double wavenumber = (run_.k + 1) * (run_.k + 1) / space_.mesh.smallest_width();
      reading.shared_rounding = units * epsilon<T> / epsilon<double> * measured->gain *
                                profile.shared_rounding[measured->derivative];
      reading.rounding_level = units * epsilon<T> * measured->gain * largest_magnitude(u_) *
                               std::pow(wavenumber, measured->derivative);
      reading.sensitivity = measured->gain * std::pow(wavenumber, measured->derivative);
      reading.iteration_error = reading.sensitivity * iteration_error_;
      if (!std::isfinite(measured->value)) {
        fail(Outcome::failed,
             fmt::format("the {} error is not finite: a derivative of the exact solution is "
                         "singular, or the projection overflows; leave out this norm or variable",
                         reading.what.norm));
      }
    }
    result_.readings.push_back(std::move(reading));
  }

  const Plan& plan_;
  const Run& run_;
  Effort effort_;
  Stepper stepper_;
  Space<T> space_;
  Moments<T> moments_;
  Scheme<T> scheme_;
  int corrections_;
  LdgOperator<T> operator_;
  std::minstd_rand random_;
  Field<T> u_;
  double time_integral_ = 0, iteration_error_ = 0;
  Attempt result_;
};

}  // namespace

Attempt attempt(const Plan& plan, Precision precision, const Effort& effort, Stepper stepper) {
  Attempt result = precision == Precision::quad_double ? Pass<qd_real>(plan, effort, stepper).run()
                   : precision == Precision::double_double
                       ? Pass<dd_real>(plan, effort, stepper).run()
                       : Pass<double>(plan, effort, stepper).run();
  result.solution.precision = precision;
  return result;
}

}  // namespace convstudy::solver
