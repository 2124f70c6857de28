#include "solver/run/time_scales.hpp"

#include "solver/fourier/analysis.hpp"
#include "solver/run/stability.hpp"
#include "solver/run/validate.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// Wavenumbers are tried from the highest down, in steps of this ratio.
constexpr double wavenumber_ratio = 0.95;

/// The uncertainty that is asked for, over the usual one.
double strictness(const Plan& plan) {
  return std::pow(10, std::min(3 - plan.run.method.digits, 0));
}

struct Symbol {
  double growth = 0, oscillation = 0;
};

/// The equation's own, with each coefficient at its worst.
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

/// Whether a wave would die if it felt the mean of the coefficients, and not their worst.
bool dies_in_the_mean(const Plan& plan, double kappa, double lasting) {
  // It lingers where it is slow, so only a share of the mean damping is trusted.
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
  // A wave that crosses the domain this often does feel the mean.
  constexpr double many_crossings = 20;
  const double longest = 1 / plan.model.length(),
               sweeping_speed = many_crossings * plan.model.length() / plan.final_time();
  double fastest = 0;
  for (double kappa =
           plan.wave_limit.value_or(mesh_wavenumber(plan.run.k, plan.smallest_width) / 2);
       ; kappa *= wavenumber_ratio) {
    const auto [growth, oscillation] = worst_symbol(plan, kappa);
    double rate = oscillation + 2 * std::max(growth, 0.0);
    if (dies_in_the_mean(plan, kappa, lasting)) rate = std::min(rate, kappa * sweeping_speed);
    if (growth >= -lasting) fastest = std::max(fastest, rate);
    if (kappa < longest) return fastest;
  }
}

/// On a regular periodic mesh, a wave is excited only if the solution holds it. It matters by its
/// amplitude times its relative error, which grows as the wavenumber to the power 2k + 2.
int highest_wave_of_data(const Plan& plan) {
  constexpr double rounded_amplitude = 1e-13, negligible_share = 1e-7;
  constexpr std::size_t most_panels_of_smooth_data = 64;
  const Model& model = plan.model;
  const int all = plan.run.cells / 2;
  const Findings& found = plan.found;
  const std::size_t panels = std::max(
      {found.features.of_initial_value.size(), found.features.along_y.size(),
       found.features.of_coefficients.size(),
       static_cast<std::size_t>(std::max(found.panels_of_source, found.panels_of_solution))});
  if (!model.periodic || plan.run.method.mesh.kind == MeshKind::random || model.has_jumps ||
      (model.has_exact() && !model.initial_value.empty()) || panels > most_panels_of_smooth_data ||
      found.narrowest_panel * most_panels_of_smooth_data < model.breadth()) {
    return all;
  }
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

int highest_wave_in_play(const Plan& plan) {
  const Model& model = plan.model;
  const int highest = highest_wave_of_data(plan);
  // Products and a graded mesh mix waves, and without an exact solution so may the run.
  const bool mixes = !model.has_constant_coefficients ||
                     plan.run.method.mesh.kind != MeshKind::uniform ||
                     (plan.scheme.source && !model.has_exact());
  return std::min(plan.run.cells / 2,
                  !mixes ? highest : (model.has_exact() ? 2 : 4) * (highest + 2));
}

}  // namespace

std::vector<Complex<double>> modes_in_play(const Plan& plan) {
  const Model& model = plan.model;
  const int n = model.order();
  std::vector<Complex<double>> modes;
  for (const UniformScheme& scheme : frozen_schemes(plan.scheme, plan.run, plan.extent)) {
    std::ranges::copy(
        spectrum(scheme, waves_to_examine(highest_wave_in_play(plan), model.axes() > 1 ? 4 : 16)),
        std::back_inserter(modes));
  }
  // An end absorbs a wave that reaches it. Its speed follows from omega = c kappa^n.
  constexpr double damping_in_a_crossing = 5;
  const Extent::Range& top = plan.extent.coefficients[n];
  const double c = std::min(std::abs(top.low), std::abs(top.high));
  for (Complex<double>& z : modes) {
    const double speed = model.periodic || model.size() > 1
                             ? 0
                             : n * std::pow(c * std::pow(std::abs(z.im), n - 1), 1.0 / n);
    z.re -= damping_in_a_crossing * speed / model.length();
  }
  return modes;
}

double fastest_growth(const Plan& plan) {
  const Model& model = plan.model;
  double growth = 0;
  if (model.size() > 1 || (model.has_constant_coefficients && model.periodic)) {
    for (const UniformScheme& frozen : frozen_schemes(plan.scheme, plan.run, plan.extent)) {
      growth = std::max(growth, own_growth(frozen));
    }
    // Freezing leaves out the slopes of the coefficients, which are part of C_0.
    return growth + (model.has_constant_coefficients
                         ? 0
                         : model.size() * plan.extent.coefficients[0].size());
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

double fastest_lasting_rate(const Plan& plan, double rounding, std::size_t time) {
  if (plan.split) return plan.split->slow_rate;
  constexpr double tiny = 1e-300;
  // A wave lasts unless it falls below the rounding of what is left of the solution.
  const double decay = std::log((plan.extent.size + tiny) / (plan.profiles[time].size[0] + tiny));
  const double lasting = (std::max(decay, 0.0) - std::log(rounding)) / plan.run.times[time];
  double fastest = plan.dispersive_modes.empty() ? rate_of_equation(plan, lasting) : 0;
  for (const Complex<double>& z : plan.dispersive_modes) {
    if (z.re >= -lasting) fastest = std::max(fastest, std::abs(z.im) + 2 * std::max(z.re, 0.0));
  }
  return fastest + 2 * plan.excess_growth;
}

double rate_of_true_waves(const Plan& plan) {
  const int highest =
      plan.model.has_exact() ? highest_wave_of_data(plan) : highest_wave_in_play(plan);
  const double kappa = 2 * pi<double>() * (highest + 0.5) / plan.model.length();
  double rate = 2 * plan.excess_growth;
  for (int d = 0; d <= plan.model.order(); ++d) {
    rate += plan.extent.coefficients[d].size() * std::pow(kappa, d);
  }
  return rate;
}

Layer initial_layer(const Plan& plan) {
  // Relative to a superconvergent error, the trace is measured at up to a hundredth of the
  // nonlinear terms' share of the rate. Below the least share it is far within the tolerance.
  constexpr double least_share = 1e-3, faint_share = 0.03;
  const Model& model = plan.model;
  const std::string initial = initial_condition(model, plan.run.method);
  if (find_named(initial_conditions(), "initial condition", initial).assumed_by_theorems) return {};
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

double slowest_decay(const Plan& plan, double kappa) {
  return plan.model.size() > 1 ? 0 : std::max(-worst_symbol(plan, kappa).growth, 0.0);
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

}  // namespace convstudy::solver
