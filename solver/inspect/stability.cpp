#include <random>

#include "solver/core/dense.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/inspect/validate.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/plain/names.hpp"
#include "solver/system/system.hpp"

namespace convstudy::solver {
namespace {

/// The largest real part of the Jacobian's eigenvalues at the initial data, or 0.
double growth_on(const Scheme& scheme, int k, int cells) {
  const Discretisation<double> on(scheme, {k, cells}, 2 * k + 4);
  const auto system = ldg_system(on, 1);
  const double time = 0;
  system->set_times({&time, 1});
  Field<double> u = initial_data(on, "l2", 0), above = u, below = u;
  const double step =
      (scheme.model.has_constant_coefficients ? 1 : 1e-5) * (largest_magnitude(u) + 1e-10);
  ComplexMatrix<double> jacobian(u.size(), u.size());
  for (int j = 0; j < u.size(); ++j) {
    const double entry = u.row(0)[j];
    u.row(0)[j] = entry + step;
    system->apply(u, above);
    u.row(0)[j] = entry - step;
    system->apply(u, below);
    u.row(0)[j] = entry;
    for (int i = 0; i < u.size(); ++i) {
      jacobian(i, j).re = (above.row(0)[i] - below.row(0)[i]) / (2 * step);
    }
  }
  // A multiple eigenvalue 0, as a free beam has it, is found only to half of the digits.
  const double noise = 1e-7 * row_norm(jacobian);
  double growth = 0;
  for (const Complex<double>& z : eigenvalues(jacobian)) {
    growth = z.re > noise ? std::max(growth, z.re) : growth;
  }
  return growth;
}

/// An unstable end shows on any mesh, in a mode that grows faster as the mesh is refined. The
/// equation's own growth does not.
double growth_at_the_ends(const Scheme& scheme, const Run& run) {
  constexpr int unknowns = 24, fewest_cells = 4;
  constexpr double least_speed_up = 1.5;
  const int cells = std::max(unknowns / (run.k + 1), fewest_cells);
  const double fine = growth_on(scheme, run.k, 2 * cells);
  if (fine == 0) return 0;
  const double speed_up =
      std::min(fine / growth_on(scheme, run.k, cells), std::pow(2, scheme.model.order()));
  return speed_up < least_speed_up
             ? 0
             : fine * std::pow(speed_up, std::log2(run.cells / (2.0 * cells)));
}

}  // namespace

std::vector<UniformScheme> frozen_schemes(const Scheme& scheme, const Run& run,
                                          const Extent& extent) {
  const auto frozen_at = [&](Place place) {
    return uniform_scheme(scheme, run.k, run.cells, place);
  };
  for (int d = scheme.model.order(); d >= 0 && !scheme.model.has_constant_coefficients; --d) {
    const Extent::Range& range = extent.coefficients[d];
    if (range.low < range.high) return {frozen_at(range.lowest), frozen_at(range.highest)};
  }
  return {frozen_at(extent.coefficients[0].lowest)};
}

double excess_growth(const Scheme& scheme, const Run& run, const Extent& extent) {
  if (scheme.model.is_steady) return 0;
  // Downwind weights make the short waves grow, so a few waves tell.
  const std::vector<int> waves = waves_to_examine(run.cells / 2, scheme.model.axes() > 1 ? 1 : 3);
  double excess = 0;
  for (const UniformScheme& frozen : frozen_schemes(scheme, run, extent)) {
    excess = std::max(excess, examine(frozen, waves).excess_growth);
  }
  // With these weights, the energy estimate proves that the ends are stable.
  const bool is_covered = scheme.weights.alternate() && scheme.weights.by_variable[0] > 0.5;
  if (scheme.model.periodic || scheme.model.axes() > 1 || excess > 0 || is_covered) return excess;
  return growth_at_the_ends(scheme, run);
}

std::string remedy_for_instability(const Scheme& scheme, const Extent& extent) {
  const Model& model = scheme.model;
  const bool is_biased = scheme.weights.convection == ConvectionFlux::biased &&
                         is_in(FluxKind::convective, model.stages.list, &Stage::kind);
  if (is_biased &&
      (model.num_unknowns() > 1 || extent.coefficients[1].low * extent.coefficients[1].high < 0)) {
    return "the waves run both ways, so no weight is upwind for all of them; use "
           "`convection_flux = lax_friedrichs`";
  }
  // The weights go by depth, so they pair up only if the axes do.
  return std::string(model.order() > 1 ? "use weights that alternate and are upwind"
                                       : "use a weight on the upwind side of 1/2") +
         (model.axes() > 1 && model.order() > 2
              ? ", and write a mixed derivative symmetrically, like u_yxy"
              : "");
}

void require_regular_steady(const Model& model) {
  // A resonance is found to these digits on the mesh below, unless its wave is very short.
  constexpr double largest_inverse = 1e9;
  constexpr int power_iterations = 3;
  if (!model.has_exact() && !model.has_constant_coefficients) return;
  const double weight = describe(model).has_leftward_wind ? 0 : 1, time = 0;
  const Scheme scheme(model, {}, weight, weight);
  const Run run = model.axes() > 1 ? Run{6, 3} : Run{max_degree, 8};
  const Discretisation<double> on(scheme, run, 2 * run.k);
  const auto system = ldg_system(on, 1);
  Field<double> z = initial_data(on, "l2", 0);
  system->linearise(z, time, true);
  const auto solver = system->factor(broadcast(0));
  std::minstd_rand random;
  for (double& entry : z) entry = static_cast<double>(random()) * 0x1p-31;
  for (int pass = 0; pass < power_iterations; ++pass) {
    const double size = largest_magnitude(z);
    for (double& entry : z) entry /= size;
    z = solver->solve_real(std::move(z));
  }
  const Extent sizes = extent(model, 0);
  double scale = 0;
  for (int d = 0; d <= model.order(); ++d) {
    scale += sizes.coefficients[d].size() / std::pow(model.length(), d);
  }
  if (largest_magnitude(z) * scale < largest_inverse) return;
  refuse(
      "this steady problem is singular: without its source it has a solution other than 0{}. Give "
      "{} itself on some side, or add or change a term in it",
      model.periodic ? ", such as a constant"
                     : ", as at a resonance or with only derivatives given",
      model.unknowns[0].name);
}

double stable_step(const Scheme& scheme, const Run& run, const Extent& extent,
                   const Butcher& method) {
  const Model& model = scheme.model;
  const StabilityRegion region(method);
  const auto limit_of = [&](const UniformScheme& frozen) {
    return region.largest_step(
        spectrum(frozen, waves_to_examine(run.cells / 2, scheme.model.axes() > 1 ? 8 : 32)));
  };
  const auto is_nonlinear = [](const Stage& stage) {
    return stage.kind == FluxKind::weighted && stage.parts.nonlinear != Graph::zero;
  };
  if (model.num_unknowns() > 1 || scheme.nonlinear_rates[0] ||
      std::ranges::any_of(model.stages.list, is_nonlinear)) {
    double limit = std::numeric_limits<double>::infinity();
    for (const UniformScheme& frozen : frozen_schemes(scheme, run, extent)) {
      limit = std::min(limit, limit_of(frozen));
    }
    return limit;
  }
  // A wind that varies may be downwind where it is frozen, so it counts by its speed alone.
  const double of_wind =
      extent.nonlinear_speed * mesh_wavenumber(run.k, model.breadth() / run.cells);
  return 1 / (1 / limit_of(uniform_scheme(scheme, run.k, run.cells)) + of_wind);
}

double log_amplification(const Scheme& scheme, const Run& run, const Butcher& method,
                         double steps) {
  const StabilityRegion region(method);
  const double time = run.times.back();
  double worst = 0;
  for (const Complex<double>& z :
       spectrum(uniform_scheme(scheme, run.k, run.cells),
                waves_to_examine(run.cells / 2, scheme.model.axes() > 1 ? 8 : 32))) {
    const double of_steps = steps / 2 * std::log(region.squared_gain(z.scaled(time / steps)));
    worst = std::max(worst, of_steps - std::max(z.re, 0.0) * time);
  }
  return worst;
}

}  // namespace convstudy::solver
