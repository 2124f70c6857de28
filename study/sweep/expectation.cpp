// Which order each column should reach, and on what grounds. docs/accuracy.md explains them.
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "reports/common/records.hpp"
#include "solver/interface/manufactured.hpp"
#include "solver/plain/description.hpp"
#include "study/common/text.hpp"
#include "study/field/field.hpp"
#include "study/input/values.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

using solver::Needs;

struct Column {
  const solver::Description& problem;
  const Run& run;
  const solver::Norm& norm;
  int variable;
  std::vector<double> weights;

  [[nodiscard]] bool on_a_random_mesh() const {
    return run.method.mesh.kind == MeshKind::random && run.method.mesh.amplitude > 0;
  }

  [[nodiscard]] bool starts_as_the_theorems_do() const {
    return solver::initial_named(run.method.initial).assumed_by_theorems;
  }

  /// Central fluxes converge at orders that depend on the parity of k and on the mesh, and so may
  /// weights of the user's that do not alternate.
  [[nodiscard]] bool has_usual_weights() const {
    for (std::size_t d = 0; d < weights.size() / 2; ++d) {
      if (std::abs(weights[d] + weights[weights.size() - 1 - d] - 1) > 1e-12) return false;
    }
    // A typed flux has no penalty at an end, which data against their weight would need.
    for (int d = 0; d < problem.order && solver::has_typed_fluxes(run.method); ++d) {
      if (is_against_its_weight(d)) return false;
    }
    const bool is_undamped =
        run.method.convection_flux == ConvectionFlux::central || run.method.flux_speed == 0.0;
    return !is_in(0.5, weights) && run.method.weights_by_equation.empty() &&
           !(is_undamped && problem.order % 2 == 1);
  }

  /// Whether a derivative is given at the end that its weight does not favour.
  [[nodiscard]] bool is_against_its_weight(int d) const {
    return is_in(d, weights[d] > 0.5 ? problem.given_at_right : problem.given_at_left);
  }

  /// Whether a high derivative is given at the end that its weight does not favour. Such data have
  /// no penalty, so the derivatives of u lose their order.
  [[nodiscard]] bool has_weak_end() const {
    for (int d = problem.order / 2; d < problem.order && !problem.is_mixed(); ++d) {
      if (is_against_its_weight(d)) return true;
    }
    return false;
  }
};

/// For the norms that have the order of the best approximation.
void expect_optimal(const Column& c, double order, Assessment& expected) {
  const int n = c.problem.order, k = c.run.k;
  const bool weak = c.has_weak_end();
  if (order <= 0 || (k == 0 && n > 1 && c.run.method.mesh.kind != MeshKind::uniform)) return;
  if (c.variable > 0 && (weak || (n > 2 && !c.problem.has_plain_stages))) return;
  if (weak && (n > 4 || (n == 4 && (k == 0 || !c.run.method.weights.empty())))) return;
  const auto& end = c.weights.back() > 0.5 ? c.problem.given_at_right : c.problem.given_at_left;
  if (weak && n == 4 && k == 1 && end == std::vector{1, 3}) {
    if (c.norm.name == "jump") return;
    expected.expected = 1;
    expected.basis = "reduced";
    return;
  }
  expected.expected = order;
  expected.basis = weak || n == 3 || n > 4 ? "measured" : "standard";
}

/// Cockburn, Luskin, Shu and Suli (2003) for first order; Ji, Xu and Ryan (2012) for second.
void expect_filtered(const Column& c, double order, Assessment& expected) {
  if (!c.problem.is_plain || c.variable > 0) return;
  expected.expected = order;
  expected.basis = c.problem.order <= 2 ? "standard" : "measured";
}

/// Where only the order of the best approximation is known, and on a rectangle that of the filter.
void expect_in_general(const Column& c, double order, Assessment& expected) {
  const solver::Description& problem = c.problem;
  const bool is_filtered = c.norm.needs == Needs::filter;
  const bool is_scalar = problem.unknowns == 1 && !problem.is_steady && problem.periodic;
  if (is_filtered
          ? !(is_scalar && problem.has_constant_coefficients && c.run.method.quadrature.empty())
          : !c.norm.takes_points || order <= 0) {
    return;
  }
  if (c.variable >= problem.unknowns || (problem.order > 2 && c.has_weak_end())) return;
  if (problem.order > 1 && c.run.k == 0 &&
      (!problem.periodic || c.run.method.mesh.kind != MeshKind::uniform)) {
    return;
  }
  expected.expected = order;
  expected.basis = is_scalar && problem.order <= 2 ? "standard" : "measured";
}

/// Whether the initial data excite spurious high-frequency modes that nothing damps. The orders
/// then scatter, and none is expected.
bool has_undamped_noise(const Column& c, const solver::Analysis& analysis) {
  const solver::Description& problem = c.problem;
  if (problem.unknowns == 1 || problem.order == 1) return false;
  if (problem.variables[c.variable].ends_with("_t")) return true;
  if (problem.equations < problem.unknowns) {
    return problem.axes > 1 || c.run.method.initial != "ggr";
  }
  return !analysis.is_parabolic();
}

/// Arnold, Brezzi, Cockburn and Marini (2002); Liu and Yan (2010); Cheng and Shu (2008). Without
/// symmetry, the L2 error is optimal only for odd k on uniform meshes.
void expect_of_preset(const Column& c, const solver::Preset& preset, double order,
                      Assessment& expected) {
  const Method& method = c.run.method;
  const bool is_usual =
      method.hats.empty() && method.convection_formulas.empty() && c.run.k >= c.problem.order - 1;
  if (!is_usual || !c.norm.takes_points || c.norm.needs != Needs::nothing ||
      c.variable >= c.problem.unknowns) {
    return;
  }
  if (c.problem.order % 2 == 1 &&
      (!c.problem.periodic || c.run.theta == 0.5 || c.run.lambda == 0.5)) {
    return;
  }
  const bool loses_one =
      preset.is_unsymmetric && (c.run.k % 2 == 0 || method.mesh.kind != MeshKind::uniform);
  expected.expected = loses_one ? c.run.k : order;
  expected.basis = "standard";
}

/// Theorems 4.1, 4.2 and 5.1.
bool theorems_apply(const Column& c) {
  const std::vector<double>& coefficients = c.problem.coefficients;
  return c.problem.is_plain && coefficients[0] == 0 && coefficients[3] == 0 &&
         !c.problem.is_clamped() && std::abs(c.weights[0] - c.weights[2]) < 1e-12 &&
         c.weights[0] > 0.5 && c.starts_as_the_theorems_do() && c.variable < 2 &&
         (!c.norm.at_radau_points || solver::correction_count(c.run.method, c.run.k) >= 2);
}

void expect_superconvergence(const Column& c, double order, Assessment& expected) {
  const solver::Description& problem = c.problem;
  const bool is_interpolated = c.run.method.initial != "l2" &&
                               solver::initial_named(c.run.method.initial).needs == Needs::nothing;
  if (c.run.k == 0 || is_interpolated) return;
  if (problem.order == 4 && problem.has_plain_stages && c.run.method.weights.empty() &&
      (problem.periodic || problem.is_mixed() || problem.is_clamped())) {
    expected.basis = theorems_apply(c) ? "theorem" : "paper";
  } else if (problem.is_plain && problem.periodic && c.starts_as_the_theorems_do() &&
             !c.norm.of_whole_run) {
    expected.basis = "measured";
  } else {
    return;
  }
  const bool one_sided = c.weights[c.variable] == 0 || c.weights[c.variable] == 1;
  if (c.norm.at_radau_points && !one_sided && (c.on_a_random_mesh() || !problem.periodic)) {
    order -= 1;
    expected.basis = "reduced";
  }
  if (problem.is_clamped() && c.norm.needs == Needs::corrections) {
    // Measured for k up to 5; the cause is not established.
    constexpr double limits[] = {3.5, 2.5, 4.5, 3.5};
    const double limit = c.run.k + limits[c.norm.of_whole_run ? 1 : c.variable];
    if (order > limit) expected.basis = "reduced";
    order = std::min(order, limit);
  }
  expected.expected = order;
}

/// The lower of space's order and time's. A step that does not shrink with h only makes a floor.
void add_time_error(const Series& series, Assessment& column) {
  if (!series.time_order) return;
  const double order = *series.time_order * series.step_power.value_or(1);
  if (series.refines.empty() && !(order > 0 && column.expected > order)) return;
  column.expected = order;
  column.basis = "time";
  column.judged_by_fit &= series.refines.empty();
}

/// Only its expectation is set, and that only where a theorem or a measurement supports one.
Assessment expected_in_space(const solver::Analysis& analysis, const Run& run,
                             const solver::Norm& norm, int variable) {
  Column column{analysis.description(), run, norm, variable, {}};
  const std::vector<double> weights = analysis.weights(run);
  for (std::size_t v = 0; v < weights.size(); v += column.problem.unknowns) {
    column.weights.push_back(weights[v]);
  }
  Assessment expected{.judged_by_fit = column.on_a_random_mesh()};
  const double order = norm.order(run.k, solver::correction_count(run.method, run.k));
  if (!column.problem.has_weighted_fluxes) {
    const solver::Preset* preset = solver::preset_of(run.method);
    if (preset != nullptr && !has_undamped_noise(column, analysis)) {
      expect_of_preset(column, *preset, order, expected);
    }
    return expected;
  }
  if (!column.has_usual_weights() || !analysis.offers(norm, run, variable)) return expected;
  if (run.method.relative && norm.name == "jump") return expected;  // the solution has none
  if (!column.problem.is_scalar_evolution() || !run.method.quadrature.empty()) {
    if (!has_undamped_noise(column, analysis)) expect_in_general(column, order, expected);
  } else if (norm.needs == Needs::filter) {
    expect_filtered(column, order, expected);
  } else if (order > run.k + 1 || norm.needs != Needs::nothing) {
    expect_superconvergence(column, order, expected);
  } else {
    expect_optimal(column, order, expected);
  }
  return expected;
}

/// A formula that names N may crowd its cells at any rate, and then has no known order in h.
bool has_fixed_grading(const Study& study) {
  std::string text = joined(study.method.mesh.formulas);
  for (const auto& entry : study.problem.where) text += entry.second;
  for (const auto& entry : study.parameters) text += joined(entry.second);
  return !contains(text, "N") && !contains(text, "bakhvalov") && study.order_in.empty();
}

void add_built_in_columns(const Study& study, const solver::Analysis& problem, Series& series) {
  const Run run =
      run_of(study, series,
             planned_level(study, series, 1,
                           study.dt.empty() ? std::nullopt : std::optional(study.dt[0])));
  const int finest = study.cells_for_k.at(run.k).back();
  if (study.method.mesh.kind != MeshKind::formula) {
    series.layer =
        problem.layer_thinner_than(planned_level(study, series, finest).h, study.final_time);
  }
  for (const int variable : problem.variables(run)) {
    for (const std::string& name : study.norms) {
      const solver::Norm& norm = solver::norm_of(study.method, name);
      if (norm.is_listed_once() && variable != 0) continue;
      Orders& orders = series.orders.emplace_back();
      orders.variable = problem.description().variables[variable];
      orders.norm = name;
      if (norm.is_typed) {
        orders.quantity =
            problem.description().measures.at(name).kind == solver::MeasureKind::quantity;
        orders.judged_by_fit = study.method.mesh.kind == MeshKind::random && !orders.quantity;
        continue;
      }
      if (study.method.mesh.kind == MeshKind::formula && study.dt.empty() &&
          !(norm.takes_points && has_fixed_grading(study))) {
        continue;
      }
      static_cast<Assessment&>(orders) = expected_in_space(problem, run, norm, variable);
      if (problem.offers(norm, run, variable)) add_time_error(series, orders);
    }
  }
}

/// An error that a solver has printed belongs to no unknown.
std::string unknown_of(const Study& study, const Orders& column) {
  return !is_outside(study) || (!study.field.empty() && is_in(column.norm, field_norms))
             ? column.variable
             : "";
}

/// What the solver printed, and then what was expected of it but never printed.
void add_outside_columns(const Study& study, Series& series) {
  series.is_steady =
      has_exact(study) && !study.solver &&
      !solver::Manufactured(problem_of(study, series.parameters)).coordinates().ends_with('t');
  for (const Level& level : series.levels) {
    for (const Error& error : level.errors) {
      if (reports::find_norm(series.orders, error.variable, error.norm) != nullptr) continue;
      series.orders.emplace_back().norm = error.norm;
      series.orders.back().variable = error.variable;
    }
  }
  const bool has_errors = !series.orders.empty();
  for (const std::string& name : names_judged(study.expected, study.criteria)) {
    const auto is_named = [&](const Orders& orders) {
      return exactness_of(name, orders.norm, unknown_of(study, orders)) > 0;
    };
    if (std::ranges::any_of(series.orders, is_named)) continue;
    if (has_errors && !study.field.empty()) {
      refuse("{} names no error of the field; name an unknown, a norm or both, like {}.{}",
             quote(name), series.orders.back().variable, series.orders.back().norm);
    }
    series.orders.emplace_back().norm = name;
  }
  for (Orders& orders : series.orders) orders.judged_by_fit = study.fit;
}

}  // namespace

std::optional<double> users_expectation(const Study& study, const Series& series,
                                        const std::string& norm, const std::string& variable) {
  return entry_for(study.expected, norm, variable, [&](const std::string& text) {
    solver::NamedNumbers known = numbers_among(series.parameters);
    if (series.k) known.emplace("k", *series.k);
    return within("\"expected\"", [&] { return expected_order(text, known); });
  });
}

void set_spacings(const Study& study, Series& series) {
  if (study.order_in.empty()) return;
  if (!series.refines.empty() && series.refine_as != "count") {
    refuse("`order_in` is a formula in N, and this study refines {}; remove it", series.refines);
  }
  solver::NamedNumbers names = numbers_among(series.parameters);
  if (series.k) names.emplace("k", *series.k);
  std::vector<double> cells;
  for (const Level& level : series.levels) cells.push_back(level.refined.value_or(level.cells));
  const std::vector<double> spacings = spacings_by(series.order_in = study.order_in, cells, names);
  for (std::size_t i = 0; i < cells.size(); ++i) series.levels[i].order_in = spacings[i];
}

void set_expectations(const Study& study, Analyses& problems, std::vector<Series>& all) {
  for (Series& series : all) {
    series.orders.clear();
    set_spacings(study, series);
    if (!is_outside(study)) {
      add_built_in_columns(study, problems.of(series), series);
    } else {
      add_outside_columns(study, series);
    }
    for (Orders& orders : series.orders) {
      apply_criteria(study.criteria, orders.norm, orders, unknown_of(study, orders));
      if (const auto order =
              users_expectation(study, series, orders.norm, unknown_of(study, orders))) {
        orders.expected = order;
        orders.basis = "user";
      }
    }
  }
}

}  // namespace convstudy::study
