#include "study/sweep/expectation.hpp"

#include <algorithm>
#include <cstdlib>

#include "solver/interface/constants.hpp"
#include "study/common/messages.hpp"
#include "study/input/values.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

using solver::Needs;

bool is_clamped(const solver::Description& problem) {
  return problem.given_at_left == std::vector{0, 1};
}

/// Theorems 4.1, 4.2 and 5.1.
bool theorems_apply(const solver::Description& problem, const Run& run) {
  const auto initial =
      find_named(solver::initial_conditions(), "initial condition", run.method.initial);
  return problem.is_plain && problem.coefficients[3] == 0 && !is_clamped(problem) &&
         run.theta == run.lambda && run.theta > 0.5 && initial.assumed_by_theorems;
}

Assessment expectation(const solver::Analysis& analysis, const Run& run, const solver::Norm& norm,
                       int variable) {
  const solver::Description& problem = analysis.description();
  const std::vector<double> weights = analysis.weights(run);
  const bool random = run.method.mesh.kind == MeshKind::random && run.method.mesh.amplitude > 0;
  Assessment expected{.judged_by_fit = random};
  // Central fluxes converge at orders that depend on the parity of k and on the mesh.
  const bool central = run.theta == 0.5 || (problem.order > 1 && run.lambda == 0.5);
  if (central || !analysis.offers(norm.needs, run, variable)) return expected;
  const int l = solver::correction_count(run.method, run.k);
  double order = norm.order(run.k, l);
  const bool superconvergent = order > run.k + 1 || norm.needs != Needs::nothing;
  if (problem.order < 4) {
    if (superconvergent) return expected;
    expected.basis = "standard";
  } else if (superconvergent && variable < 2 && theorems_apply(problem, run) &&
             (!norm.at_radau_points || l >= 2)) {
    expected.basis = "theorem";
  } else {
    expected.basis = superconvergent ? "paper" : "standard";
  }
  const bool one_sided = weights[variable] == 0 || weights[variable] == 1;
  if (norm.at_radau_points && !one_sided && (random || !problem.periodic)) {
    order -= 1;
    expected.basis = "reduced";
  }
  // Measured for k up to 5; the cause is not established.
  constexpr double dirichlet_limits[] = {3.5, 2.5, 4.5, 3.5};
  const double limit = run.k + dirichlet_limits[norm.of_whole_run ? 1 : variable];
  if (is_clamped(problem) && norm.needs == Needs::corrections && order > limit) {
    order = limit;
    expected.basis = "reduced";
  }
  expected.expected = order;
  return expected;
}

void add_built_in_columns(const Study& study, const solver::Analysis& problem, Series& series) {
  const Run run = run_of(study, series, 1);
  for (const Variable variable : study.variables) {
    for (const std::string& name : study.norms) {
      const solver::Norm& norm = find_named(solver::norms(), "norm", name);
      if (norm.of_whole_run && variable != Variable::u) continue;
      Orders& orders = series.orders.emplace_back();
      static_cast<Assessment&>(orders) =
          expectation(problem, run, norm, static_cast<int>(variable));
      orders.variable = name_of(variable_names, variable);
      orders.norm = name;
    }
  }
}

/// What the solver printed, and then what was expected of it but never printed.
void add_outside_columns(const Study& study, Series& series) {
  const auto add = [&](const std::string& name, bool any_case) {
    const auto is_same = [&](const Orders& orders) {
      return any_case ? lower_case(orders.norm) == lower_case(name) : orders.norm == name;
    };
    if (std::ranges::none_of(series.orders, is_same)) series.orders.emplace_back().norm = name;
  };
  for (const Level& level : series.levels) {
    for (const Error& error : level.errors) add(error.norm, false);
  }
  for (const auto& entry : study.expected) {
    if (entry.first != "*") add(entry.first, true);
  }
}

}  // namespace

std::optional<double> users_expectation(const Study& study, const Series& series,
                                        const std::string& name) {
  auto entry = study.expected.find(name);
  if (entry == study.expected.end()) {
    entry = std::ranges::find(study.expected, lower_case(name),
                              [](const auto& other) { return lower_case(other.first); });
  }
  if (entry == study.expected.end()) entry = study.expected.find("*");
  if (entry == study.expected.end()) return std::nullopt;
  solver::NamedNumbers known;
  if (series.k) known["k"] = *series.k;
  for (const auto& [parameter, text] : series.parameters) {
    char* end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (!text.empty() && *end == '\0') known[parameter] = value;
  }
  return within("\"expected\"", [&] {
    const double order = solver::evaluate_constant(entry->second, known);
    if (order <= 0) {
      refuse("{} gives the order {}; an expected order is positive", quote(entry->second), order);
    }
    return order;
  });
}

void set_expectations(const Study& study, std::vector<Series>& all) {
  Analyses problems(study);
  for (Series& series : all) {
    series.orders.clear();
    if (!is_outside(study)) {
      add_built_in_columns(study, problems.of(series), series);
    } else {
      add_outside_columns(study, series);
    }
    for (Orders& orders : series.orders) {
      if (const auto order = users_expectation(study, series, orders.norm)) {
        orders.expected = order;
        orders.basis = "user";
      }
    }
  }
}

}  // namespace convstudy::study
