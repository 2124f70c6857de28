#include "study/against/trials.hpp"

#include <cmath>
#include <set>

#include "study/common/messages.hpp"
#include "study/sweep/built_in.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

/// What a value that is undefined or unresolved counts as, in units of the last digit.
constexpr double missing_value = 1e6;

}  // namespace

bool Approach::still_matches() const {
  return std::ranges::any_of(fits, is_a_match, &Measuring::worst);
}

Trials::Trials(const Study& prepared, const std::vector<PrintedError>& table,
               const Execution& execution)
    : study_(prepared),
      execution_(execution),
      problem_(first_problem(prepared)),
      references_(first_problem(prepared)),
      rules_(point_rules(prepared)),
      scalings_(scalings(prepared)) {
  if (problem_.description().size == 1) std::erase(scalings_, "normalise");
  scalings_.insert(scalings_.begin(), "");
  for (const auto& [k, meshes] : prepared.cells_for_k) {
    for (const int cells : meshes) {
      Row& row = rows_.emplace_back(Row{k, cells});
      std::ranges::copy_if(table, std::back_inserter(row.values), [&](const PrintedError& value) {
        return value.entry.k == row.k && value.entry.cells == cells;
      });
    }
  }
  std::ranges::stable_sort(rows_, {}, [](const Row& row) { return row.cells * (row.k + 1); });
}

Run Trials::run_for(const Conventions& conventions, const Row& row) const {
  const Study study = with_conventions(study_, conventions);
  return run_of(study, {.k = row.k, .theta = study.flux[0].theta, .lambda = study.flux[0].lambda},
                {row.cells});
}

Approach Trials::start(Conventions conventions) const {
  Approach trial{std::move(conventions)};
  try {
    for (const Row* row : {&rows_.front(), &rows_.back()}) {
      problem_.validate(run_for(trial.conventions, *row));
    }
  } catch (const std::invalid_argument&) {
    return trial;
  }
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    for (std::size_t scaling = 0; scaling < scalings_.size(); ++scaling) {
      trial.fits.push_back({rule, scaling});
    }
  }
  return trial;
}

Trials::Errors Trials::solve(const Run& run) {
  // A computed reference belongs to one method.
  solver::References own(first_problem(study_));
  Errors errors;
  for (MeasuredError& error :
       solve_or_fail(problem_.description().has_exact ? references_ : own, run).errors) {
    if (error.resolved && error.value) {
      errors[{error.points.empty() ? rules_[0] : error.points, error.name, error.norm}] = error;
    }
  }
  return errors;
}

Trials::Errors Trials::relative_scales(const Row& row) {
  Run run = run_for({}, row);
  run.other_points.assign(rules_.begin() + 1, rules_.end());
  const Errors absolute = solve(run);
  run.method.relative = true;
  Errors scales = solve(run);
  std::erase_if(scales, [&](const auto& entry) { return !absolute.contains(entry.first); });
  for (auto& [key, scale] : scales) *scale.value /= *absolute.at(key).value;
  return scales;
}

std::optional<double> Trials::scale(const Row& row, const Measuring& fit,
                                    const Errors::key_type& key) const {
  if (scalings_[fit.scaling] == "relative") {
    const auto found = row.relative->find(key);
    return found == row.relative->end() ? std::nullopt : found->second.value;
  }
  const int root =
      fit.scaling == 0 ? 0 : find_named(solver::norms(), "norm", std::get<2>(key)).root;
  return root == 0 ? 1 : std::pow(problem_.description().size, -1.0 / root);
}

void Trials::try_row(Approach& trial) {
  const Row& row = rows_[trial.rows];
  Run run = run_for(trial.conventions, row);
  std::set<std::size_t> needed;
  for (const Measuring& fit : trial.fits) {
    if (fit.rule > 0 && needed.insert(fit.rule).second) {
      run.other_points.push_back(rules_[fit.rule]);
    }
  }
  const Errors errors = solve(run);
  for (Measuring& fit : trial.fits) {
    for (const PrintedError& printed : row.values) {
      const bool takes_points =
          find_named(solver::norms(), "norm", printed.entry.norm).takes_points;
      const Errors::key_type key{rules_[takes_points ? fit.rule : 0], printed.entry.variable,
                                 printed.entry.norm};
      const auto error = errors.find(key);
      const std::optional<double> factor =
          error == errors.end() ? std::nullopt : scale(row, fit, key);
      const double value = factor ? *factor * *error->second.value : 0;
      const double units =
          factor ? units_off(printed, value, *factor * error->second.uncertainty) : missing_value;
      fit.worst = std::max(fit.worst, units);
      fit.misfit += std::log(std::max(1.0, 2 * units));  // rounding leaves half a unit
      if (trial.rows == 0) {
        fit.outcome = 31 * fit.outcome + std::hash<double>{}(std::round(2 * value / printed.unit));
      }
    }
  }
  if (errors.empty()) trial.fits.clear();
  ++trial.rows;
}

void Trials::advance(const std::vector<Approach*>& trials) {
  double memory = 0;
  for (const Approach* trial : trials) {
    Row& row = rows_[trial->rows];
    memory = std::max(memory, solver::estimated_memory(problem_.description(), run_for({}, row),
                                                       Precision::double_double));
    const auto is_relative = [&](const Measuring& fit) {
      return scalings_[fit.scaling] == "relative";
    };
    if (!row.relative && std::ranges::any_of(trial->fits, is_relative)) {
      row.relative = relative_scales(row);
    }
  }
  run_in_parallel(trials.size(), execution_, memory, [&](std::size_t i) { try_row(*trials[i]); });
}

Conventions Trials::conventions_of(const Approach& trial, const Measuring& fit) const {
  Conventions all = trial.conventions;
  if (fit.rule > 0) all.push_back({"points", rules_[fit.rule]});
  if (fit.scaling > 0) all.push_back({scalings_[fit.scaling], "true"});
  return all;
}

}  // namespace convstudy::study
