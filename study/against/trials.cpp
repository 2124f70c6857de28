#include "study/against/trials.hpp"

#include <cmath>
#include <set>

#include "study/common/text.hpp"
#include "study/input/keys.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::study {
namespace {

using Values = std::vector<std::string>;

Values other_starts(const Study& prepared) {
  Values names = names_of(solver::initial_conditions());
  // With up to three points, Gauss-Lobatto points are equispaced.
  if (prepared.k.back() <= 2) std::erase(names, "equispaced");
  // The paper's own starts are the least likely in other people's tables.
  std::stable_partition(names.begin(), names.end(), [](const std::string& name) {
    return solver::initial_named(name).needs != solver::Needs::corrections;
  });
  std::erase(names, prepared.method.initial);
  return names;
}

Values other_sides(const Study& prepared, const solver::Description& problem) {
  Values pairs{"1:1", "0:0", "0.5:0.5"};
  if (problem.order >= 4) pairs.insert(pairs.end(), {"1:0", "0:1"});
  std::erase(pairs, fmt::format("{}:{}", prepared.flux[0].theta, prepared.flux[0].lambda));
  return pairs;
}

bool ends_between_steps(const Study& study) {
  Study shortened = study;
  shortened.method.shorten_last_step = true;
  const std::vector<Series> equal = series_of(study), other = series_of(shortened);
  for (std::size_t s = 0; s < equal.size(); ++s) {
    for (std::size_t i = 0; i < equal[s].levels.size(); ++i) {
      if (std::abs(*equal[s].levels[i].dt / *other[s].levels[i].dt - 1) > 1e-9) return true;
    }
  }
  return false;
}

/// What a value that is undefined or unresolved counts as, in units of the last digit.
constexpr double missing_value = 1e6;

/// The values of `points` to try, first the study's own.
std::vector<std::string> point_rules(const Study& prepared) {
  Values rules{prepared.method.points};
  if (!rules[0].empty() || prepared.given.contains("points") ||
      !solver::any_norm(prepared, &solver::Norm::takes_points)) {
    return rules;
  }
  std::set<std::pair<std::string, std::vector<int>>> seen;
  const auto add = [&](const std::string& kind, int per_degree, int constant) {
    std::vector<int> counts;
    for (const int k : prepared.k) counts.push_back(per_degree * k + constant);
    const bool is_lobatto = kind == "lobatto" || (kind == "equispaced" && counts.back() == 2);
    if (counts[0] < (kind == "gauss" ? 1 : 2) ||
        !seen.emplace(is_lobatto ? "lobatto" : kind, counts).second) {
      return;
    }
    const char* const multiples[] = {"", "k", "2*k"};
    rules.push_back(fmt::format("{}:{}{}", kind, multiples[per_degree],
                                per_degree == 0 ? std::to_string(constant)
                                : constant > 0  ? fmt::format("+{}", constant)
                                                : ""));
  };
  for (const std::string kind : {"gauss", "lobatto", "equispaced"}) {
    add(kind, 1, 1);
    for (int count = 1; count <= std::max(10, 2 * prepared.k.back() + 2); ++count) {
      add(kind, 0, count);
    }
    for (const auto& [per_degree, constant] :
         {std::pair{1, 0}, {1, 2}, {1, 3}, {2, 0}, {2, 1}, {2, 2}}) {
      add(kind, per_degree, constant);
    }
  }
  for (const int count : {11, 12, 15, 16, 20, 21}) add("equispaced", 0, count);
  // On a rectangle these would be thousands of points in each cell.
  for (const int count : {30, 40, 41, 50, 51, 100, 101}) {
    if (prepared.problem.y_ends.empty()) add("equispaced", 0, count);
  }
  return rules;
}

/// "normalise" and "relative", where they are open and would change something.
std::vector<std::string> scalings(const Study& prepared) {
  Values keys;
  if (prepared.method.normalise || prepared.method.relative) return keys;
  if (!prepared.given.contains("normalise") &&
      solver::any_norm(prepared, [](const solver::Norm& norm) { return norm.root > 0; })) {
    keys.emplace_back("normalise");
  }
  if (!prepared.given.contains("relative")) keys.emplace_back("relative");
  return keys;
}

}  // namespace

Study with_conventions(Study study, const Conventions& conventions) {
  Overrides overrides;
  for (const auto& [key, value] : conventions) overrides.emplace_back(key, value);
  Request request{std::move(study)};
  apply_overrides(request, overrides);
  return std::move(request.study);
}

std::vector<Conventions> ways_to_solve(const Study& study, const Study& prepared,
                                       const solver::Analysis& problem) {
  const solver::Description& kind = problem.description();
  const Method& method = study.method;
  std::vector<Conventions> all;
  const auto vary = [&](const std::string& key, bool is_open, const Values& values) {
    if (!is_open || study.given.contains(key)) return;
    Conventions& others = all.emplace_back();
    for (const std::string& value : values) others.push_back({key, value});
  };
  vary("initial", method.initial.empty() && !kind.is_steady, other_starts(prepared));
  // Finer rules are not tried: they agree with exact integration to more digits than tables print.
  vary("quadrature", method.quadrature.empty(),
       {"lobatto:k+1", "gauss:k+1", "lobatto:k+2", "gauss:k+2"});
  Values fluxes{"global_lax_friedrichs", "central", "upwind"};
  if (prepared.method.convection_flux == ConvectionFlux::godunov) {
    fluxes.insert(fluxes.begin(), "lax_friedrichs");
  }
  if (prepared.flux[0].theta != 1) fluxes.emplace_back("biased");
  vary("convection_flux",
       kind.has_convection_flux && method.convection_flux == ConvectionFlux::godunov, fluxes);
  vary("flux",
       kind.order > 1 && study.flux.empty() && method.weights.empty() &&
           method.weights_by_equation.empty(),
       other_sides(prepared, kind));

  const bool has_own_scheme =
      !label_of(method).empty() || !method.hats.empty() || !study.flux.empty();
  Values schemes;
  for (const solver::Preset& preset : solver::presets()) schemes.emplace_back(preset.name);
  vary("scheme", kind.order > 1 && !has_own_scheme, schemes);
  vary("penalty",
       kind.order > 1 && method.penalty.empty() &&
           (!has_own_scheme || solver::preset_of(method) != nullptr),
       {"1/h", "10/h", "k^2/h", "10*k^2/h", "k*(k+1)/h", "(k+1)^2/h"});
  vary("last_step", !method.dt.empty() && !method.shorten_last_step && ends_between_steps(prepared),
       {"shorten"});
  return all;
}

bool SolveTrial::still_matches() const {
  return std::ranges::any_of(fits, is_a_match, &MeasureTrial::worst);
}

Trials::Trials(const Study& prepared, const std::vector<PrintedError>& table,
               const Execution& execution)
    : study_(prepared),
      execution_(execution),
      problem_(first_analysis(prepared)),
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

SolveTrial Trials::start(Conventions conventions) const {
  SolveTrial trial{std::move(conventions)};
  try {
    // A penalty belongs to a preset, and the sides of a flux to LDG.
    const bool has_preset = is_in("scheme", trial.conventions, &Convention::key);
    if (has_preset ? is_in("flux", trial.conventions, &Convention::key)
                   : is_in("penalty", trial.conventions, &Convention::key) &&
                         label_of(study_.method).empty()) {
      return trial;
    }
    const solver::Analysis problem =
        has_preset ? first_analysis(with_conventions(study_, trial.conventions)) : problem_;
    for (const Row* row : {&rows_.front(), &rows_.back()}) {
      problem.validate(run_for(trial.conventions, *row));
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

std::optional<double> Trials::scale(const Row& row, const MeasureTrial& fit,
                                    const Errors::key_type& key) const {
  if (scalings_[fit.scaling] == "relative") {
    const auto found = row.relative->find(key);
    return found == row.relative->end() ? std::nullopt : found->second.value;
  }
  const int root = fit.scaling == 0 ? 0 : solver::norm_of(study_.method, std::get<2>(key)).root;
  return root == 0 ? 1 : std::pow(problem_.description().size, -1.0 / root);
}

void Trials::try_row(SolveTrial& trial) {
  const Row& row = rows_[trial.rows];
  Run run = run_for(trial.conventions, row);
  std::set<std::size_t> needed;
  for (const MeasureTrial& fit : trial.fits) {
    if (fit.rule > 0 && needed.insert(fit.rule).second) {
      run.other_points.push_back(rules_[fit.rule]);
    }
  }
  const Errors errors = solve(run);
  for (MeasureTrial& fit : trial.fits) {
    for (const PrintedError& printed : row.values) {
      const bool takes_points = solver::norm_of(study_.method, printed.entry.norm).takes_points;
      const Errors::key_type key{rules_[takes_points ? fit.rule : 0], printed.entry.variable,
                                 printed.entry.norm};
      const auto error = errors.find(key);
      const std::optional<double> factor =
          error == errors.end() ? std::nullopt : scale(row, fit, key);
      const double value = factor ? *factor * *error->second.value : 0;
      const double units =
          factor ? units_off(printed, value, *factor * error->second.uncertainty) : missing_value;
      fit.worst = std::max(fit.worst, units);
      ++fit.values;
      fit.close_values += int{is_a_match(units) || is_close(value, printed.entry.published)};
      fit.misfit += std::log(std::max(1.0, 2 * units));  // rounding leaves half a unit
      if (trial.rows == 0) {
        fit.outcome = 31 * fit.outcome + std::hash<double>{}(std::round(2 * value / printed.unit));
      }
    }
  }
  if (errors.empty()) trial.fits.clear();
  ++trial.rows;
}

void Trials::advance(const std::vector<SolveTrial*>& trials) {
  double memory = 0;
  for (const SolveTrial* trial : trials) {
    Row& row = rows_[trial->rows];
    memory = std::max(memory, solver::estimated_memory(problem_.description(), run_for({}, row),
                                                       Precision::double_double));
    const auto is_relative = [&](const MeasureTrial& fit) {
      return scalings_[fit.scaling] == "relative";
    };
    if (!row.relative && std::ranges::any_of(trial->fits, is_relative)) {
      row.relative = relative_scales(row);
    }
  }
  run_in_parallel(trials.size(), execution_, memory, [&](std::size_t i) { try_row(*trials[i]); });
}

Conventions Trials::conventions_of(const SolveTrial& trial, const MeasureTrial& fit) const {
  Conventions all = trial.conventions;
  if (fit.rule > 0) all.push_back({"points", rules_[fit.rule]});
  if (fit.scaling > 0) all.push_back({scalings_[fit.scaling], "true"});
  return all;
}

}  // namespace convstudy::study
