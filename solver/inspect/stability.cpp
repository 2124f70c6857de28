#include <random>

#include "solver/core/dense.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/inspect/validate.hpp"
#include "solver/measure/exact_state.hpp"
#include "solver/plain/names.hpp"
#include "solver/system/system.hpp"

namespace convstudy::solver {
namespace {

/// The largest real part of the Jacobian's eigenvalues at the initial data, or 0. On a rectangle,
/// it is for functions that vary only along one axis, as the middle line of cells sees them.
double growth_on(const Scheme& scheme, int k, int cells, int axis) {
  const Discretisation<double> on(scheme, {k, cells}, 2 * k + 4);
  const auto system = ldg_system(on, 1, Part::all, false);
  const double time = 0;
  system->set_times({&time, 1});
  const Field<double> start = initial_data(on, "l2", 0);
  Field<double> above = start, below = start;
  const double step =
      (scheme.model.has_constant_coefficients ? 1 : 1e-5) * (largest_magnitude(start) + 1e-10);
  const int size = start.rows() * cells, inner = on.space.inner, lines = inner > 1 ? cells : 1,
            of_unknown = (k + 1) * cells;
  const auto entry = [&](int i, int line) {
    return axis == 0 ? i * inner + line
                     : (i / of_unknown * of_unknown + line) * inner + i % of_unknown;
  };
  ComplexMatrix<double> jacobian(size, size);
  for (int j = 0; j < size; ++j) {
    for (Field<double>* rate : {&above, &below}) {
      Field<double> u = start;
      for (int line = 0; line < lines; ++line) {
        u.row(0)[entry(j, line)] += rate == &above ? step : -step;
      }
      system->apply(u, *rate);
    }
    for (int i = 0; i < size; ++i) {
      jacobian(i, j).re =
          (above.row(0)[entry(i, lines / 2)] - below.row(0)[entry(i, lines / 2)]) / (2 * step);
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
Growth growth_at_the_ends(const Scheme& scheme, const Run& run, int axis) {
  constexpr int unknowns = 24, fewest_cells = 4;
  constexpr double least_speed_up = 1.5;
  const int cells = std::max(unknowns / (run.k + 1) / scheme.model.axes(), fewest_cells);
  const double fine = growth_on(scheme, run.k, 2 * cells, axis);
  if (fine == 0) return {};
  const double speed_up =
      std::min(fine / growth_on(scheme, run.k, cells, axis), std::pow(2, scheme.model.order()));
  if (speed_up < least_speed_up) return {.of_conditions = fine};
  return {fine * std::pow(speed_up, std::log2(run.cells / (2.0 * cells)))};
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

Growth growth_of(const Scheme& scheme, const Run& run, const Extent& extent) {
  const Model& model = scheme.model;
  const bool is_typed = scheme.weights.hats != nullptr,
             is_weighted = !is_typed || scheme.weights.hats->are_weighted_means;
  // A hyperbolic system is stable with any flux that dissipates, or is central.
  bool is_riemann =
      model.order() == 1 && model.periodic && scheme.weights.convection != ConvectionFlux::biased;
  const std::vector<bool> needed = scheme.needed_for(Part::all);
  for (int i = 0; i < std::ssize(model.stages.list); ++i) {
    is_riemann &=
        !needed[model.stages.result_of(i)] || model.stages.list[i].kind == FluxKind::convective;
  }

  if (!is_typed && (model.is_steady || is_riemann)) return {};
  // Downwind weights make the short waves grow, so a few waves tell. A typed flux may spare those.
  const std::vector<int> waves =
      waves_to_examine(run.cells / 2, (model.axes() > 1 ? 1 : 3) * (is_weighted ? 1 : 2));
  Growth growth;
  for (const UniformScheme& frozen : frozen_schemes(scheme, run, extent)) {
    growth.excess = std::max(growth.excess, examine(frozen, waves).excess_growth);
  }
  // The energy estimate proves that the ends are stable with these weights, and with the usual
  // penalty.
  const Method& method = run.method;
  const bool is_covered =
      is_typed
          ? model.order() == 2 && method.hats.empty() && method.convection_formulas.empty() &&
                method.penalty.empty() && preset_of(method)->name != "ddg"
          : model.axes() > 1 || (scheme.weights.alternate() && scheme.weights.by_variable[0] > 0.5);
  for (int axis = 0;
       axis < model.axes() && growth.excess == 0 && (!is_covered || model.has_robin_condition);
       ++axis) {
    if (model.domain[axis].periodic) continue;
    const Growth at_ends = growth_at_the_ends(scheme, run, axis);
    growth = {
        at_ends.excess,
        growth.of_conditions + (is_typed || model.has_robin_condition ? at_ends.of_conditions : 0)};
  }
  return growth;
}

std::string remedy_for_instability(const Scheme& scheme, const Extent& extent) {
  const Model& model = scheme.model;
  if (scheme.weights.hats) {
    return model.order() % 2 == 0
               ? "raise its penalty on jumps, or take the two traces of each pair of fluxes from "
                 "opposite sides"
               : "take its traces from the upwind side, or check the sign of each jump";
  }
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

namespace {

/// About the smallest eigenvalue that a regular steady problem has.
double slowest_rate(const Model& model) {
  const Extent sizes = extent(model, 0);
  double rate = 0;
  for (int d = 0; d <= model.order(); ++d) {
    rate += sizes.coefficients[d].size() / std::pow(model.length(), d);
  }
  return rate;
}

/// A constant must solve the linearised problem, and the source must balance the sides.
void require_free_constants(const Model& model, const FreeConstants& free, System<double>& system,
                            ShiftedSolve& solver, const Field<double>& u) {
  // A constant that is free comes back whole from a solve, and a source that balances not at all.
  constexpr double within_quadrature = 1e-4;
  for (std::size_t i = 0; i < free.rows.size(); ++i) {
    Field<double> constant(u.rows(), u.columns());
    for (const auto& cell : free.cells) constant(free.rows[i], cell.first) = free.shift;
    if (std::abs(solver.solve_real(std::move(constant))(free.rows[i], 0) - 1) < within_quadrature) {
      continue;
    }
    refuse("the problem changes if a constant is added to {}; remove it from `up_to_constant`",
           model.unknowns[model.up_to_constant[i]].name);
  }
  if (free.rows.empty() || (model.has_exact() && model.has_source)) return;
  Field<double> residual = u;
  const double time = 0;
  system.set_times({&time, 1});
  system.apply(u, residual);
  Field<double> correction = solver.solve_real(residual);
  const double excess = free.shift * free.remove_means(correction);
  if (excess > within_quadrature * slowest_rate(model) *
                   (largest_magnitude(correction) + largest_magnitude(u))) {
    refuse(
        "this steady problem has no solution: its source and its sides are out of balance by "
        "{:.2g} on average; correct one of them",
        excess);
  }
}

}  // namespace

FreeConstants free_constants(const Model& model, const Run& run) {
  if (model.up_to_constant.empty()) return {};
  FreeConstants free{.shift = 1e-6 * slowest_rate(model)};
  for (const int unknown : model.up_to_constant) free.rows.push_back(unknown * (run.k + 1));
  const Mesh<double> x = mesh_of<double>(model, run, 0), y = model.axes() > 1
                                                                 ? mesh_of<double>(model, run, 1)
                                                                 : Mesh<double>{{0, 1}, {1}};
  const int inner = model.axes() > 1 ? (run.k + 1) * y.cells() : 1;
  for (int i = 0; i < x.cells(); ++i) {
    for (int j = 0; j < y.cells(); ++j) {
      free.cells.emplace_back(i * inner + j, x.widths[i] * y.widths[j] / (x.length() * y.length()));
    }
  }
  return free;
}

void require_regular_steady(const Model& model) {
  // A resonance is found to these digits on the mesh below, unless its wave is very short.
  constexpr double largest_inverse = 1e9;
  constexpr int power_iterations = 3;
  if (!model.has_exact() && !model.has_constant_coefficients && model.up_to_constant.empty()) {
    return;
  }
  const double weight = describe(model).has_leftward_wind ? 0 : 1, time = 0;
  const Scheme scheme(model, {.theta = weight, .lambda = weight});
  const Run run = model.axes() > 1 ? Run{6, 3} : Run{max_degree, 8};
  const Discretisation<double> on(scheme, run, 2 * run.k);
  const auto system = ldg_system(on, 1);
  Field<double> z = initial_data(on, "l2", 0);
  system->linearise(z, time, true);
  const FreeConstants free = free_constants(model, run);
  const auto solver = system->factor(broadcast(free.shift));
  require_free_constants(model, free, *system, *solver, z);
  std::minstd_rand random;
  for (double& entry : z) entry = static_cast<double>(random()) * 0x1p-31;
  for (int pass = 0; pass < power_iterations; ++pass) {
    const double size = largest_magnitude(z);
    for (double& entry : z) entry /= size;
    z = solver->solve_real(std::move(z));
    free.remove_means(z);
  }
  if (largest_magnitude(z) * slowest_rate(model) < largest_inverse) return;
  refuse(
      "this steady problem is singular: without its source it has a solution other than 0{}. Give "
      "{} itself on some side, or add or change a term in it; or if only a constant is free, give "
      "`up_to_constant = {}`",
      model.periodic ? ", such as a constant"
                     : ", as at a resonance or with only derivatives given",
      model.unknowns[0].name, model.unknowns[0].name);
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
  if (model.num_unknowns() > 1 || scheme.nonlinear_rates[0] || scheme.weights.hats ||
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
