#include "solver/run/time_scales.hpp"

#include "solver/fourier/analysis.hpp"

namespace convstudy::solver {
namespace {

/// Wavenumbers are tried from the highest down, in steps of this ratio.
constexpr double wavenumber_ratio = 0.95;

/// By the equation's own symbol, with each coefficient at its worst.
double rate_of_equation(const Plan& plan, double lasting) {
  const double longest = 1 / plan.model.length();
  double fastest = 0;
  for (double kappa = mesh_wavenumber(plan.run.k, plan.smallest_width) / 2;;
       kappa *= wavenumber_ratio) {
    double growth = 0, oscillation = 0, power = 1;
    for (int d = 0; d <= plan.model.order(); ++d, power *= kappa) {
      const Extent::Range& c = plan.extent.coefficients[d];
      if (d % 2 == 1) oscillation += c.size() * power;
      if (d % 2 == 0) growth += (d % 4 == 0 ? -c.low : c.high) * power;
    }
    if (growth >= -lasting) fastest = std::max(fastest, oscillation + 2 * std::max(growth, 0.0));
    if (kappa < longest) return fastest;
  }
}

}  // namespace

double fastest_lasting_rate(const Plan& plan, double rounding) {
  constexpr double tiny = 1e-300;
  // A wave lasts unless it falls below the rounding of what is left of the solution.
  const double decay = std::log((plan.extent.size + tiny) / (plan.profiles.back().size[0] + tiny));
  const double lasting = (std::max(decay, 0.0) - std::log(rounding)) / plan.final_time();
  return rate_of_equation(plan, lasting);
}

double stable_cfl_number(const Plan& plan) {
  const Run& run = plan.run;
  const UniformScheme scheme = uniform_scheme(plan.model, plan.scheme.weights, run.k, run.cells);
  const double h = plan.model.length() / run.cells;
  const double linear_step =
      StabilityRegion(ssp_rk3()).largest_step(spectrum(scheme, waves_to_examine(run.cells / 2)));
  const double rate = 1 / linear_step + plan.extent.nonlinear_speed * mesh_wavenumber(run.k, h);
  // Where nothing limits the step, it is one cell in a unit of time.
  return (rate > 0 ? 1 / rate : h) / std::pow(h, plan.model.order());
}

double cfl_number(const Plan& plan) {
  constexpr double in_the_paper[] = {1e-3, 1e-4, 1e-5};
  const Run& run = plan.run;
  if (run.method.cfl) return *run.method.cfl;
  const bool as_in_the_paper = plan.model.order() == 4 && plan.model.linear[4] == 1.0;
  if (as_in_the_paper && run.k >= 1 && run.k <= 3) return in_the_paper[run.k - 1];
  return stable_cfl_number(plan) / 2;
}

}  // namespace convstudy::solver
