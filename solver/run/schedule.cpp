// How short the steps of a run must be, and where it stops in time.
#include "solver/core/legendre.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/inspect/validate.hpp"
#include "solver/plain/description.hpp"
#include "solver/plain/names.hpp"
#include "solver/run/plan.hpp"

namespace convstudy::solver {
namespace {

/// Projected data hold stiff modes that decay at once. A long step skips this initial layer. In a
/// nonlinear equation those modes leave an effect of about their square, which all long steps miss
/// alike.
struct Layer {
  double rate = 0;        ///< Of the fastest mode; 0 if their effect cannot matter.
  bool is_faint = false;  ///< Their effect is probably negligible too.
};

/// Wavenumbers are tried from the highest down, in steps of this ratio.
constexpr double wavenumber_ratio = 0.95;

/// The uncertainty that is asked for, over the usual one.
double strictness(const Plan& plan) {
  return std::pow(10, std::min(3 - plan.run.method.digits, 0));
}

struct Symbol {
  double growth = 0, oscillation = 0;
};

/// The equation's symbol, with each coefficient at its worst.
Symbol worst_symbol(const Plan& plan, double kappa) {
  Symbol symbol;
  double power = 1;
  for (int d = 0; d <= plan.model.order(); ++d, power *= kappa) {
    const Extent::Range& c = plan.extent.coefficients[d];
    if (d % 2 == 1) symbol.oscillation += c.size() * power;
    if (d % 2 == 0) symbol.growth += (d % 4 == 0 ? -c.low : c.high) * power;
  }
  return symbol;
}

/// Whether a wave would decay under the means of the coefficients, in place of their worst values.
bool decays_in_the_mean(const Plan& plan, double kappa, double lasting) {
  // A wave spends more time where it is slow, so only a share of the mean damping is trusted.
  constexpr double trusted_share = 0.5;
  const std::vector<double>& means = plan.extent.means;
  double growth = 0;
  for (int d = 0; d < std::ssize(means); d += 2) {
    const double term = (d % 4 == 0 ? -means[d] : means[d]) * std::pow(kappa, d);
    growth += term < 0 ? trusted_share * term : term;
  }
  return growth < -lasting;
}

double rate_of_equation(const Plan& plan, double lasting) {
  // The means apply to a wave that crosses the domain this often.
  constexpr double many_crossings = 20;
  // Upwind transport takes every wave out through a side, and nothing comes back.
  constexpr double crossings_to_leave = 3;
  for (const DomainAxis& axis : plan.model.domain) {
    if (plan.model.order() == 1 && plan.model.has_constant_coefficients && !axis.periodic &&
        plan.run.theta == (axis.wind > 0 ? 1 : 0) && !plan.scheme.weights.hats &&
        plan.scheme.weights.convection == ConvectionFlux::godunov &&
        std::abs(axis.wind) * plan.run.times[0] > crossings_to_leave * axis.length()) {
      return 2 * std::max(worst_symbol(plan, 0).growth, 0.0);
    }
  }
  const double longest = 1 / plan.model.length(),
               sweeping_speed = many_crossings * plan.model.length() / plan.final_time();
  double fastest = 0;
  for (double kappa =
           plan.wave_limit.value_or(mesh_wavenumber(plan.run.k, plan.prevailing_width) / 2);
       ; kappa *= wavenumber_ratio) {
    const auto [growth, oscillation] = worst_symbol(plan, kappa);
    double rate = oscillation + 2 * std::max(growth, 0.0);
    if (decays_in_the_mean(plan, kappa, lasting)) rate = std::min(rate, kappa * sweeping_speed);
    if (growth >= -lasting) fastest = std::max(fastest, rate);
    if (kappa < longest) return fastest;
  }
}

/// A wave of the solution matters by its amplitude times its relative error, which grows as the
/// wavenumber to the power 2k + 2.
int highest_sampled_wave(const Plan& plan) {
  constexpr double rounded_amplitude = 1e-13, negligible_share = 1e-7;
  const Model& model = plan.model;
  const int all = plan.run.cells / 2;
  int highest = 1;
  for (const double share : {0.0, 0.382, 1.0}) {
    std::vector<double> matter = amplitudes(model, share * plan.final_time());
    const double noise = rounded_amplitude * largest_magnitude(matter);
    for (int m = 0; m < std::ssize(matter); ++m) {
      matter[m] *=
          matter[m] > noise ? std::pow(std::min(1.0, m / (all + 1.0)), 2 * plan.run.k + 2) : 0;
    }
    const double negligible = negligible_share * strictness(plan) * largest_magnitude(matter);
    for (int m = highest; m < std::ssize(matter); ++m) {
      highest = matter[m] > negligible ? m : highest;
    }
    if (highest + 1 == std::ssize(matter)) return all;
  }
  return std::min(all, highest);
}

/// On a regular periodic mesh, a wave is excited only if the solution holds it.
int highest_excited_wave(const Plan& plan) {
  constexpr std::size_t most_panels_of_smooth_data = 64;
  const Model& model = plan.model;
  const DataFeatures& found = plan.found;
  const std::size_t panels = std::max(
      {found.features.of_initial_value.size(), found.features.along_y.size(),
       found.features.of_coefficients.size(),
       static_cast<std::size_t>(std::max(found.panels_of_source, found.panels_of_solution))});
  if (!model.periodic || plan.run.method.mesh.kind >= MeshKind::random || model.has_jumps ||
      (model.has_exact() && !model.initial_value.empty()) || panels > most_panels_of_smooth_data ||
      found.narrowest_panel * most_panels_of_smooth_data < model.breadth()) {
    return plan.run.cells / 2;
  }
  const int highest = highest_sampled_wave(plan);
  // Products and a graded mesh mix waves, and without an exact solution so may the run.
  const bool mixes = !model.has_constant_coefficients ||
                     plan.run.method.mesh.kind != MeshKind::uniform ||
                     (plan.scheme.source && !model.has_exact());
  return std::min(plan.run.cells / 2,
                  !mixes ? highest : (model.has_exact() ? 2 : 4) * (highest + 2));
}

/// Eight Radau stages follow a wave that turns through this many radians in a step to a few
/// percent, so that a shorter step shows what is missing.
constexpr double most_radians_per_step = 12;

/// A step damps a stiff mode by only a modest factor, so the start needs several.
constexpr double fewest_first_steps = 3;

/// The radians in a step, for a wave that turns through `phase` radians in all. A step's damping
/// grows as the 15th power of its length, so a long run needs slightly shorter steps.
double radians_per_step(double phase) {
  constexpr double survived_phase = 3e4, power_over_a_run = 14;
  return most_radians_per_step *
         std::pow(std::max(phase / survived_phase, 1.0), -1 / power_over_a_run);
}

/// An L-stable step that is far too long damps a wave away, and two such runs would agree on the
/// wrong answer. This is the fastest oscillation or growth among the waves that live until one of
/// the run's times, in a precision with the epsilon `rounding`.
double fastest_lasting_rate(const Plan& plan, double rounding, std::size_t time) {
  if (plan.split) return plan.split->slow_rate;
  constexpr double tiny = 1e-300;
  // A wave lasts unless it falls below the rounding of what is left of the solution.
  const double decay = std::log((plan.extent.size + tiny) / (plan.profiles[time].size[0] + tiny));
  const double lasting = (std::max(decay, 0.0) - std::log(rounding)) / plan.run.times[time];
  double fastest = plan.dispersive_modes.empty() ||
                           (plan.model.num_unknowns() == 1 && !is_dispersive(plan.model))
                       ? rate_of_equation(plan, lasting)
                       : 0;
  for (const Complex<double>& z : plan.dispersive_modes) {
    if (z.re >= -lasting) fastest = std::max(fastest, std::abs(z.im) + 2 * std::max(z.re, 0.0));
  }
  return fastest + 2 * (plan.excess_growth + plan.growth_at_ends);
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
  const auto& rule = gauss_legendre<double>(std::min(5 + effort.level, 16));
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

Layer initial_layer(const Plan& plan) {
  // Relative to a superconvergent error, the layer's effect is up to a hundredth of the nonlinear
  // terms' share of the rate, as measured. Below `least_share` it is far within the tolerance.
  constexpr double least_share = 1e-3, faint_share = 0.03;
  const Model& model = plan.model;
  const std::string initial = initial_condition(model, plan.run.method);
  if (initial_named(initial).assumed_by_theorems) return {};
  const double kappa = mesh_wavenumber(plan.run.k, plan.smallest_width);
  double all = 0, nonlinear = 0;
  for (int d = 0; d <= model.order(); ++d) {
    const double rate = plan.extent.coefficients[d].size() * std::pow(kappa, d);
    all += rate;
    const auto uses_an_unknown = [&](int entry) { return model.graph.uses(entry, uses_u); };
    if (std::ranges::any_of(model.coefficients[0][d], uses_an_unknown)) nonlinear += rate;
  }
  // The stiff modes of a jump are no small error, but as large as the solution.
  if (plan.extent.starts_with_jumps) return {nonlinear > 0 ? all : 0, false};
  return {nonlinear > least_share * strictness(plan) * all ? all : 0,
          nonlinear < faint_share * all};
}

/// Adds stops that grow geometrically through the initial layer, up to the first plain step.
void add_layer(const Plan& plan, const Effort& effort, std::vector<Stop>& stops) {
  // Eight stages follow a mode through this many of its lifetimes.
  constexpr double growth = 16, lifetimes = 10;
  const auto first = std::ranges::find_if(stops, [](const Stop& stop) { return stop.time > 0; });
  const auto [rate, is_faint] = initial_layer(plan);
  const double first_step = first->time / first->steps;
  // Later attempts must resolve the initial layer at least as finely as the first that resolves it.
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
  // The first ordinary step is subdivided as the layer's steps are.
  if (each > 1 && first->steps > 1) {
    layer.push_back({first_step, each});
    --first->steps;
  } else if (each > 1) {
    first->steps = each;
  }
  stops.insert(first, layer.begin(), layer.end());
}

/// Appends the stops from `start` to `stop` with the fewest steps: none longer than `longest`, nor
/// than one of the time windows between `times` that it meets.
void add_implicit_steps(double start, const Stop& stop, double longest,
                        const std::vector<double>& times, std::vector<Stop>& stops) {
  const auto steps_for = [&](double length) { return std::ceil(length / longest * (1 - 1e-9)); };
  double width = 0;  // of the time windows that the last stop takes a step for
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

/// The fastest rate of the physical waves that the data excite. The scheme's other waves are faint,
/// since they come only from the projection error. Any split is exact, so samples suffice here.
double rate_of_physical_waves(const Plan& plan) {
  const int highest =
      plan.model.has_exact() ? highest_sampled_wave(plan) : highest_excited_wave(plan);
  const double kappa = 2 * pi<double>() * (highest + 0.5) / plan.model.length();
  double rate = 2 * plan.excess_growth;
  for (int d = 0; d <= plan.model.order(); ++d) {
    rate += plan.extent.coefficients[d].size() * std::pow(kappa, d);
  }
  return rate;
}

}  // namespace

std::vector<Complex<double>> excited_modes(const Plan& plan) {
  const Model& model = plan.model;
  const int n = model.order();
  std::vector<Complex<double>> modes;
  for (const UniformScheme& scheme : frozen_schemes(plan.scheme, plan.run, plan.extent)) {
    std::ranges::copy(
        spectrum(scheme, waves_to_examine(highest_excited_wave(plan), model.axes() > 1 ? 4 : 16)),
        std::back_inserter(modes));
  }
  // An end absorbs a wave that reaches it. Its speed follows from omega = c kappa^n.
  constexpr double damping_in_a_crossing = 5;
  const Extent::Range& top = plan.extent.coefficients[n];
  const double c = std::min(std::abs(top.low), std::abs(top.high));
  for (Complex<double>& z : modes) {
    const double speed = model.periodic || model.num_unknowns() > 1
                             ? 0
                             : n * std::pow(c * std::pow(std::abs(z.im), n - 1), 1.0 / n);
    z.re -= damping_in_a_crossing * speed / model.length();
  }
  return modes;
}

double fastest_growth(const Plan& plan) {
  const Model& model = plan.model;
  double growth = 0;
  if (model.num_unknowns() > 1 || (model.has_constant_coefficients && model.periodic)) {
    for (const UniformScheme& frozen : frozen_schemes(plan.scheme, plan.run, plan.extent)) {
      growth = std::max(growth, own_growth(frozen));
    }
    // Freezing leaves out the slopes of the coefficients, which are part of C_0.
    return growth + (model.has_constant_coefficients
                         ? 0
                         : model.num_unknowns() * plan.extent.coefficients[0].size());
  }
  for (double kappa = mesh_wavenumber(plan.run.k, plan.smallest_width); kappa > 1 / model.length();
       kappa *= wavenumber_ratio) {
    growth = std::max(growth, worst_symbol(plan, kappa).growth);
  }
  return std::max(growth, worst_symbol(plan, 0).growth);
}

double amplification_bound(const Plan& plan, double time) {
  // Beyond every precision, and far from overflow.
  constexpr double largest = 1e100;
  const double bound = plan.found.is_sharp_in_u && time > 0
                           ? largest
                           : std::exp((plan.own_growth + plan.excess_growth) * time);
  return bound < least_amplification ? 1 : std::min(bound, largest);
}

double slowest_decay(const Plan& plan, double kappa) {
  return plan.model.num_unknowns() > 1 ? 0 : std::max(-worst_symbol(plan, kappa).growth, 0.0);
}

double longest_step(const Plan& plan) {
  return plan.dt ? *plan.dt : cfl_number(plan) * std::pow(plan.smallest_width, plan.model.order());
}

double stable_cfl_number(const Plan& plan) {
  const Run& run = plan.run;
  const double h = plan.model.length() / run.cells;
  const double rate = 1 / stable_step(plan.scheme, run, plan.extent, ssp_rk3());
  // Where nothing limits the step, it is one cell in a unit of time.
  return (rate > 0 ? 1 / rate : h) / std::pow(h, plan.model.order());
}

double cfl_number(const Plan& plan) {
  constexpr double in_the_paper[] = {1e-3, 1e-4, 1e-5};
  const Run& run = plan.run;
  if (run.method.cfl) return *run.method.cfl;
  const bool as_in_the_paper =
      plan.model.order() == 4 && plan.model.axes() == 1 && plan.model.linear[4] == 1.0;
  if (as_in_the_paper && run.k >= 1 && run.k <= 3) return in_the_paper[run.k - 1];
  return stable_cfl_number(plan) / 2;
}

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
  // Past this many implicit steps, the Fourier stepper gives the same solution sooner.
  constexpr double steps_worth_an_exponential = 2000;
  // It skips the waves that the data lack. So for data of a few waves it wins from this many steps
  // on, and on a rectangle always.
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
  if (plan.dispersive_modes.empty() || !is_dispersive(model) || model.axes() > 1 ||
      model.num_unknowns() > 1 || !model.periodic ||
      plan.run.method.mesh.kind != MeshKind::uniform || !plan.found.unreliable_because.empty() ||
      plan.excess_growth * plan.final_time() > 1) {
    return std::nullopt;
  }
  const Extent::Range& top = plan.extent.coefficients[model.order()];
  const Split split{rate_of_physical_waves(plan),
                    total_steps(schedule(plan, {}, Stepper::implicit))};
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
