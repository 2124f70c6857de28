#include "study/sweep/expectation.hpp"

#include <algorithm>
#include <cstdlib>

#include "reports/common/records.hpp"
#include "solver/interface/manufactured.hpp"
#include "solver/plain/description.hpp"
#include "study/common/messages.hpp"
#include "study/input/criteria.hpp"
#include "study/input/values.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/theory.hpp"

namespace convstudy::study {
namespace {

/// The lower of space's order and time's. A step that does not shrink with h only makes a floor.
void add_time_error(const Series& series, Assessment& column) {
  if (!series.time_order) return;
  const double order = *series.time_order * series.step_power.value_or(1);
  if (series.refines.empty() && !(order > 0 && column.expected > order)) return;
  column.expected = order;
  column.basis = "time";
  column.judged_by_fit &= series.refines.empty();
}

void add_built_in_columns(const Study& study, const solver::Analysis& problem, Series& series) {
  const Run run =
      run_of(study, series,
             planned_level(study, series, 1,
                           study.dt.empty() ? std::nullopt : std::optional(study.dt[0])));
  const int finest = study.cells_for_k.at(run.k).back();
  series.layer =
      problem.layer_thinner_than(planned_level(study, series, finest).h, study.final_time);
  for (const int variable : problem.variables(run)) {
    for (const std::string& name : study.norms) {
      const solver::Norm& norm = find_named(solver::norms(), "norm", name);
      if (norm.of_whole_run && variable != 0) continue;
      Orders& orders = series.orders.emplace_back();
      static_cast<Assessment&>(orders) = expected_in_space(problem, run, norm, variable);
      if (problem.offers(norm, run, variable)) add_time_error(series, orders);
      orders.variable = problem.description().variables[variable];
      orders.norm = name;
    }
  }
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
  for (const std::string& name : names_judged(study.expected, study.criteria)) {
    const auto is_same = [&](const Orders& orders) {
      return lower_case(orders.norm) == lower_case(name);
    };
    if (std::ranges::none_of(series.orders, is_same)) series.orders.emplace_back().norm = name;
  }
}

}  // namespace

std::optional<double> users_expectation(const Study& study, const Series& series,
                                        const std::string& name) {
  const std::string* text = entry_for(study.expected, name);
  if (text == nullptr) return std::nullopt;
  solver::NamedNumbers known;
  if (series.k) known["k"] = *series.k;
  for (const auto& [parameter, value] : series.parameters) {
    try {
      known[parameter] = solver::evaluate_constant(value);
    } catch (const std::invalid_argument&) {
      // A command's parameter need not be a number.
    }
  }
  return within("\"expected\"", [&] { return expected_order(*text, known); });
}

void set_expectations(const Study& study, Analyses& problems, std::vector<Series>& all) {
  for (Series& series : all) {
    series.orders.clear();
    if (!is_outside(study)) {
      add_built_in_columns(study, problems.of(series), series);
    } else {
      add_outside_columns(study, series);
    }
    for (Orders& orders : series.orders) {
      apply_criteria(study.criteria, orders.norm, orders);
      if (const auto order = users_expectation(study, series, orders.norm)) {
        orders.expected = order;
        orders.basis = "user";
      }
    }
  }
}

}  // namespace convstudy::study
