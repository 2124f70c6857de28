#include "solver/run/schedule.hpp"

#include "solver/core/legendre.hpp"
#include "solver/plain/time_steps.hpp"
#include "solver/run/stability.hpp"
#include "solver/run/time_scales.hpp"
#include "solver/run/validate.hpp"

namespace convstudy::solver {
namespace {

/// Eight stages follow a wave through this many radians a step to a few percent, so that a
/// shorter step shows what is missing.
constexpr double most_radians_per_step = 12;

/// A step damps a stiff mode by only a modest factor, so the start needs several.
constexpr double fewest_first_steps = 3;

/// For a wave that turns through `phase` radians in all. What a step takes from it grows as the
/// 15th power of the step's length, so that a long run needs slightly shorter ones.
double radians_per_step(double phase) {
  constexpr double survived_phase = 3e4, power_over_a_run = 14;
  return most_radians_per_step *
         std::pow(std::max(phase / survived_phase, 1.0), -1 / power_over_a_run);
}

/// To follow every wave that lives until one of the run's times.
double steps_in_unit_time(const Plan& plan, const Effort& effort, std::size_t time) {
  const double rate = fastest_lasting_rate(plan, rounding_of(effort.precision), time);
  return rate / radians_per_step(rate * plan.run.times[time]);
}

/// Adds Gauss points on intervals that grow geometrically from the stiffest time scale, since the
/// errors of q and r have transients on every scale.
std::vector<Stop> with_time_quadrature(const Plan& plan, const std::vector<Stop>& given,
                                       const Effort& effort) {
  constexpr double growth = 3, most_intervals = 1e5;
  const double stiffest =
      plan.extent.coefficients.back().size() *
      std::pow(mesh_wavenumber(plan.run.k, plan.smallest_width), plan.model.order());
  const double rate =
      fastest_lasting_rate(plan, rounding_of(effort.precision), plan.run.times.size() - 1);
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

/// Adds stops that grow geometrically through the initial layer, up to the first plain step.
void add_layer(const Plan& plan, const Effort& effort, std::vector<Stop>& stops) {
  // Eight stages follow a mode through this many of its lifetimes.
  constexpr double growth = 16, lifetimes = 10;
  const auto first = std::ranges::find_if(stops, [](const Stop& stop) { return stop.time > 0; });
  const auto [rate, is_faint] = initial_layer(plan);
  const double first_step = first->time / first->steps;
  // It is judged at the first attempt that steps through it. A later one must not be worse there.
  const double fineness = effort.step_factor / (is_faint ? least_step_ratio : 1);
  if (!(rate * first_step * std::max(fineness, 1.0) > growth * lifetimes) ||
      (is_faint && effort.skips_faint_layer)) {
    return;
  }
  const double each = std::ceil(fineness);
  std::vector<Stop> layer;
  const int count =
      static_cast<int>(std::log(rate * first_step / lifetimes) / std::log(growth)) + 1;
  for (int i = count; i > 0; --i) layer.push_back({first_step / std::pow(growth, i), each});
  // The first plain step is cut as the layer's are. If it stays whole, it is as long as the next.
  if (each > 1 && first->steps > 1) {
    layer.push_back({first_step, each});
    --first->steps;
  } else if (each > 1) {
    first->steps = each;
  }
  stops.insert(first, layer.begin(), layer.end());
}

/// Appends the stops from `start` to `stop` with the fewest steps: none longer than `longest`, nor
/// than one of the stretches between `times` that it meets.
void add_implicit_steps(double start, const Stop& stop, double longest,
                        const std::vector<double>& times, std::vector<Stop>& stops) {
  const auto steps_for = [&](double length) { return std::ceil(length / longest * (1 - 1e-9)); };
  double width = 0;  // of the stretches that the last stop takes a step for
  for (auto end = std::ranges::upper_bound(times, start); end != times.end() && end[-1] < stop.time;
       ++end) {
    const double from = std::max(end[-1], start), to = std::min(*end, stop.time);
    if (*end - end[-1] >= longest) continue;
    if (from > start) stops.push_back({from, steps_for(from - start)});
    if (from == start && std::abs(to - from - width) < 1e-6 * width) {
      stops.back() = {to, stops.back().steps + 1};
    } else {
      stops.push_back({to, 1});
      width = to - from;
    }
    start = to;
  }
  if (start < stop.time || width == 0) stops.push_back({stop.time, steps_for(stop.time - start)});
  stops.back().weight = stop.weight;
  stops.back().measured = stop.measured;
}

}  // namespace

std::vector<Stop> schedule(const Plan& plan, const Effort& effort, Stepper stepper, Follow follow) {
  std::vector<Stop> wanted, stops;
  for (const double time : plan.run.times) wanted.push_back({time, 0, 0, true});
  if (plan.model.is_steady) wanted[0].steps = 1;
  if (plan.final_time() == 0 || plan.model.is_steady) return wanted;

  if (plan.integrates_over_time && plan.model.order() == 4) {
    wanted = with_time_quadrature(plan, wanted, effort);
  }
  const bool is_runge_kutta = stepper != Stepper::implicit && stepper != Stepper::fourier;
  const double step = is_runge_kutta ? longest_step(plan) : 0;
  const std::vector<double> none;
  double start = 0;
  std::size_t measured = 0;
  double in_unit_time = -1;  // until the next measured stop, once it is needed
  for (const Stop& stop : wanted) {
    const double interval = stop.time - start;
    if (stepper == Stepper::implicit && interval > 0) {
      if (in_unit_time < 0) in_unit_time = steps_in_unit_time(plan, effort, measured);
      const double fewest =
          std::max(start == 0 ? fewest_first_steps : 1.0, std::ceil(interval * in_unit_time));
      add_implicit_steps(start, stop, interval / fewest,
                         follow == Follow::features ? plan.found.times : none, stops);
    } else if (const double count = is_runge_kutta ? count_steps(interval, step) : 0;
               plan.run.method.shorten_last_step && count > 1) {
      stops.push_back({start + (count - 1) * step, count - 1});
      stops.emplace_back(stop).steps = 1;
    } else {
      stops.emplace_back(stop).steps = count;
    }
    start = stop.time;
    if (!stop.measured) continue;
    ++measured;
    in_unit_time = -1;
  }
  if (plan.dt && is_runge_kutta) return stops;
  for (Stop& stop : stops) stop.steps = std::ceil(stop.steps * effort.step_factor);
  if (stepper == Stepper::implicit && !plan.split) add_layer(plan, effort, stops);
  return stops;
}

Stepper stepper_without_time_error(const Plan& plan) {
  // Past this many implicit steps the exponential, where it applies, gives the same solution
  // sooner.
  constexpr double steps_worth_an_exponential = 2000;
  // For a few waves it is sooner from far fewer, and on a rectangle always: it passes over all
  // others.
  constexpr double steps_worth_a_few_exponentials = 40;
  if (plan.run.method.stepper == Stepper::fourier) return Stepper::fourier;
  if (!suits_fourier(plan.model, plan.run.method) || plan.integrates_over_time) {
    return Stepper::implicit;
  }
  const double steps = total_steps(schedule(plan, {}, Stepper::implicit));
  const bool by_exponential =
      steps > steps_worth_an_exponential ||
      ((plan.model.axes() > 1 || steps > steps_worth_a_few_exponentials) &&
       plan.excess_growth == 0 && is_exponential_sum(plan.model.graph, plan.model.start()) &&
       periodicity_defect(plan.model, {0}) == 0);
  return by_exponential ? Stepper::fourier : Stepper::implicit;
}

std::optional<Split> worthwhile_split(const Plan& plan) {
  // Finding the waves costs about so many steps, and carrying them this share of the steps saved.
  constexpr double steps_to_find_waves = 100, share_to_carry_them = 0.25;
  const Model& model = plan.model;
  if (plan.dispersive_modes.empty() || model.axes() > 1 || model.size() > 1 || !model.periodic ||
      plan.run.method.mesh.kind != MeshKind::uniform || !plan.found.doubt.empty() ||
      plan.excess_growth * plan.final_time() > 1) {
    return std::nullopt;
  }
  const Extent::Range& top = plan.extent.coefficients[model.order()];
  const Split split{rate_of_true_waves(plan), total_steps(schedule(plan, {}, Stepper::implicit))};
  const bool pays = split.plain_steps > steps_to_find_waves &&
                    split.slow_rate * plan.final_time() / most_radians_per_step <
                        share_to_carry_them * split.plain_steps;
  return pays && top.low == top.high ? std::optional(split) : std::nullopt;
}

double excess_of_steps(const Plan& plan, const Effort& effort) {
  double steps = 0;
  for (std::size_t time = 0; time < plan.run.times.size(); ++time) {
    if (plan.run.times[time] == 0) continue;
    steps = std::max(steps, steps_in_unit_time(plan, effort, time) * plan.run.times[time]);
  }
  return least_step_ratio / effort.step_factor * std::min(steps / fewest_first_steps, 1.0);
}

double total_steps(const std::vector<Stop>& stops) {
  double steps = 0;
  for (const Stop& stop : stops) steps += stop.steps;
  return steps;
}

}  // namespace convstudy::solver
