#include "solver/run/schedule.hpp"

#include <algorithm>

#include "solver/core/legendre.hpp"
#include "solver/core/names.hpp"
#include "solver/fourier/analysis.hpp"
#include "solver/ldg/catalogue.hpp"

namespace convstudy::solver {
namespace {

/// The highest wavenumber that the mesh carries, about the norm of D.
double mesh_wavenumber(int k, double h) { return (k + 1) * (k + 2) / h; }

/// An L-stable step that is far too long damps a wave away, and two such runs would agree on the
/// wrong answer. This is the fastest oscillation or growth among the waves that outlive the run.
double fastest_lasting_rate(const Plan& plan, double rounding, double h) {
  const Model& model = plan.model;
  const double beta = leading(model.linear[1]), gamma = leading(model.linear[3]);
  const double final_time = plan.run.times.back(), final_size = plan.profiles.back().size[0];
  const double decay = std::log((plan.largest_size() + 1e-300) / (final_size + 1e-300));
  // They satisfy gamma kappa^4 - beta kappa^2 <= lasting.
  const double lasting = (decay - std::log(rounding)) / final_time;
  double kappa = mesh_wavenumber(plan.run.k, h) / 2;
  if (gamma > 0 || beta < 0) {
    const double root = std::sqrt(beta * beta + 4 * gamma * lasting);
    kappa = std::min(
        kappa, std::sqrt(beta > 0 ? (beta + root) / (2 * gamma) : 2 * lasting / (root - beta)));
  }
  const double speed =
      magnitude(model.linear[0]) + magnitude(model.convection) * plan.largest_size();
  const double growth = beta > 0 ? beta * std::min(beta / (4 * gamma), kappa * kappa) : 0;
  return speed * kappa + magnitude(model.linear[2]) * std::pow(kappa, 3) + 2 * growth;
}

/// Adds Gauss points on intervals that grow geometrically from the stiffest time scale, since the
/// errors of q and r have transients on every scale.
std::vector<Stop> with_time_quadrature(const std::vector<Stop>& measured, const Effort& effort,
                                       double shortest, double longest) {
  const auto& rule = gauss_legendre<double>(std::min(5 + effort.rung, 16));
  std::vector<Stop> stops;
  double start = 0;
  for (const Stop& stop : measured) {
    while (start < stop.time) {
      const double length = std::clamp(3 * start, std::min(shortest, longest), longest);
      const double end = start + 1.1 * length < stop.time ? start + length : stop.time;
      for (std::size_t i = 0; i < rule.nodes.size(); ++i) {
        const double half = (end - start) / 2;
        stops.push_back({start + half * (rule.nodes[i] + 1), 0, half * rule.weights[i]});
      }
      start = end;
    }
    stops.push_back(stop);
  }
  return stops;
}

}  // namespace

Plan::Plan(const Model& checked_model, const Run& checked_run)
    : model(checked_model),
      run(checked_run),
      initial_size(profile(model, 0).size[0]),
      integrates_over_time(std::ranges::any_of(run.norms, [](const std::string& name) {
        return find_named(norms(), "norm", name).of_whole_run;
      })) {
  for (const double time : run.times) profiles.push_back(profile(model, time));
}

double Plan::largest_size() const {
  double largest = initial_size;
  for (const Profile& at_time : profiles) largest = std::max(largest, at_time.size[0]);
  return largest;
}

std::vector<Stop> schedule(const Plan& plan, const Effort& effort, Stepper stepper, double rounding,
                           double h) {
  const Run& run = plan.run;
  std::vector<Stop> stops;
  for (const double time : run.times) stops.push_back({time, 0, 0, true});
  if (run.times.back() == 0) return stops;

  const double rate = fastest_lasting_rate(plan, rounding, h);
  if (plan.integrates_over_time && plan.model.order() == num_variables) {
    const double stiffest = leading(plan.model.linear[3]) * std::pow(mesh_wavenumber(run.k, h), 4);
    const double longest = std::max(2 / (rate + 1e-300), run.times.back() / 1e5);
    stops = with_time_quadrature(stops, effort, 1 / stiffest, longest);
  }
  const double rk3_step =
      stepper == Stepper::rk3 ? cfl_number(plan.model, run) * std::pow(h, plan.model.order()) : 0;
  double start = 0;
  for (Stop& stop : stops) {
    const double interval = stop.time - start;
    if (stepper == Stepper::rk3) {
      stop.steps = std::ceil(interval / rk3_step);
    } else if (stepper == Stepper::implicit && interval > 0) {
      // A step damps a stiff mode by only a modest factor, so the start needs several.
      const double fewest = std::max(start == 0 ? 3.0 : 1.0, std::ceil(interval * rate / 12));
      stop.steps = std::ceil(fewest * effort.step_factor);
    }
    start = stop.time;
  }
  return stops;
}

double stable_cfl_number(const Model& model, const Run& run) {
  const UniformScheme scheme{model, run.k, run.cells, run.theta, run.lambda};
  const double h = model.length() / run.cells;
  const double convective_rate =
      magnitude(model.convection) * profile(model, 0).size[0] * mesh_wavenumber(run.k, h);
  return 1 / (1 / stability(scheme).rk3_step + convective_rate) / std::pow(h, model.order());
}

double cfl_number(const Model& model, const Run& run) {
  constexpr double in_the_paper[] = {1e-3, 1e-4, 1e-5};
  if (run.method.cfl) return *run.method.cfl;
  if (run.k <= 3 && model.linear[3] == 1.0) return in_the_paper[run.k - 1];
  return stable_cfl_number(model, run) / 2;
}

}  // namespace convstudy::solver
