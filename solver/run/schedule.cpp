#include "solver/run/schedule.hpp"

#include "solver/core/legendre.hpp"
#include "solver/run/time_scales.hpp"

namespace convstudy::solver {
namespace {

/// Eight stages follow a wave through this many radians a step to about a percent, so that a
/// shorter step shows what is missing.
constexpr double radians_per_step = 12;
/// A step damps a stiff mode by only a modest factor, so the start needs several.
constexpr double fewest_first_steps = 3;

/// Adds Gauss points on intervals that grow geometrically from the stiffest time scale, since the
/// errors of q and r have transients on every scale.
std::vector<Stop> with_time_quadrature(const Plan& plan, const std::vector<Stop>& given,
                                       const Effort& effort, double rate) {
  constexpr double growth = 3, most_intervals = 1e5;
  const double stiffest =
      plan.extent.coefficients.back().size() *
      std::pow(mesh_wavenumber(plan.run.k, plan.smallest_width), plan.model.order());
  const double longest = std::max(2 / (rate + 1e-300), plan.final_time() / most_intervals);
  const auto& rule = gauss_legendre<double>(std::min(5 + effort.rung, 16));
  std::vector<Stop> stops;
  double start = 0;
  for (const Stop& stop : given) {
    while (start < stop.time) {
      const double length = std::clamp(growth * start, std::min(1 / stiffest, longest), longest);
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

std::vector<Stop> schedule(const Plan& plan, const Effort& effort, Stepper stepper) {
  std::vector<Stop> stops;
  for (const double time : plan.run.times) stops.push_back({time, 0, 0, true});
  if (plan.final_time() == 0) return stops;

  const double rate = fastest_lasting_rate(plan, rounding_of(effort.precision));
  if (plan.integrates_over_time && plan.model.order() == 4) {
    stops = with_time_quadrature(plan, stops, effort, rate);
  }
  const double rk3_step = stepper == Stepper::rk3
                              ? cfl_number(plan) * std::pow(plan.smallest_width, plan.model.order())
                              : 0;
  double start = 0;
  for (Stop& stop : stops) {
    const double interval = stop.time - std::exchange(start, stop.time);
    if (stepper == Stepper::rk3) {
      stop.steps = std::ceil(interval / rk3_step) * effort.step_factor;
    } else if (stepper == Stepper::implicit && interval > 0) {
      const double fewest = std::max(interval == stop.time ? fewest_first_steps : 1.0,
                                     std::ceil(interval * rate / radians_per_step));
      stop.steps = std::ceil(fewest * effort.step_factor);
    }
  }
  return stops;
}

double total_steps(const std::vector<Stop>& stops) {
  double steps = 0;
  for (const Stop& stop : stops) steps += stop.steps;
  return steps;
}

double rounding_of(Precision precision) {
  if (precision == Precision::quad_double) return epsilon<qd_real>;
  return precision == Precision::double_double ? epsilon<dd_real> : epsilon<double>;
}

}  // namespace convstudy::solver
