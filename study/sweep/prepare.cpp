#include "study/sweep/prepare.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <set>
#include <utility>

#include "reports/layout/layout.hpp"
#include "solver/interface/manufactured.hpp"
#include "solver/plain/description.hpp"
#include "study/common/execution.hpp"
#include "study/common/text.hpp"
#include "study/input/keys.hpp"
#include "study/input/values.hpp"
#include "study/outside/outside.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::study {
namespace {

/// A degree that has no meshes of its own takes those of the nearest one that has.
std::vector<int> meshes_for(const Study& study, int k) {
  if (study.cells_for_k.contains(k)) return study.cells_for_k.at(k);
  if (!study.cells.empty()) return study.cells;
  if (!study.cells_for_k.empty()) {
    const auto distance = [&](const auto& entry) { return std::abs(entry.first - k); };
    return std::ranges::min_element(study.cells_for_k, {}, distance)->second;
  }
  if (!study.refine.name.empty()) return {0};
  if (!study.dt.empty()) return {16};
  if (!study.problem.y_ends.empty()) {
    return k <= 3 ? std::vector{4, 8, 16, 32} : std::vector{4, 8, 12, 16};
  }
  if (k <= 1) return {16, 32, 64, 128};
  return k <= 4 ? std::vector{8, 16, 32, 64} : std::vector{8, 16, 24, 32};
}

/// Default meshes are made coarser while their finest would keep the user waiting.
void coarsen_slow_meshes(Study& study) {
  // In seconds, as estimated. The run itself takes about five times as long.
  constexpr double budget = 0.8;
  static const std::vector<int> coarser[] = {{8, 16, 32, 64}, {4, 8, 16, 32}, {4, 8, 16, 24},
                                             {4, 8, 12, 16},  {4, 6, 8, 12},  {3, 4, 6, 8},
                                             {2, 3, 4, 6}};
  if (study.method.mesh.kind == MeshKind::formula) return;
  solver::References problem(first_problem(study));
  for (Series& series : series_of(study)) {
    std::vector<int>& meshes = study.cells_for_k.at(series.k.value_or(0));
    const auto cost_of = [&](int cells) {
      const Run run = run_of(study, series, {cells});
      const std::optional<Run> other = without_time_error(run, study, series);
      return problem.estimated_seconds(run) + (other ? problem.estimated_seconds(*other) : 0);
    };
    double cost = cost_of(meshes.back());
    for (const std::vector<int>& next : coarser) {
      if (next.back() >= meshes.back() || cost <= budget) continue;
      // Where the features of the data set the cost, coarser meshes would only spoil the table.
      const double before = std::exchange(cost, cost_of(next.back()));
      if (cost > before * next.back() / meshes.back()) break;
      meshes = next;
    }
  }
}

void complete_meshes(Study& study) {
  if (study.k.empty()) {
    for (const auto& entry : study.cells_for_k) study.k.push_back(entry.first);
  }
  if (study.k.empty() && !is_outside(study)) study.k = {1, 2, 3};
  sort_distinct(study.k);
  sort_distinct(study.cells);
  std::map<int, std::vector<int>> meshes;
  double runs =
      study.k.empty() ? static_cast<double>(study.cells.size() + study.refine.values.size()) : 0;
  for (const int k : study.k) {
    sort_distinct(meshes[k] = meshes_for(study, k));
    if (meshes[k].empty()) refuse("degree {} has no meshes; give its cells", k);
    if (!study.dt.empty() && meshes[k].size() > 1) {
      refuse(
          "a list of steps gives the order in time on one mesh, but there are {}; give a single "
          "value like `cells = {}`",
          meshes[k].size(), meshes[k][0]);
    }
    runs += static_cast<double>(
        std::max({meshes[k].size(), study.dt.size(), study.refine.values.size()}));
    if (runs > max_runs) break;
  }
  study.cells_for_k = std::move(meshes);
  runs *= static_cast<double>(std::max<std::size_t>(study.flux.size(), 1));
  for (const auto& entry : study.parameters) runs *= static_cast<double>(entry.second.size());
  if (runs > max_runs) {
    refuse("the study has {:.0f} runs or more, past the limit of 100,000; split it", runs);
  }
}

/// Sets `variable_names`, which all later code uses in place of `variables`.
void name_variables(Study& study, const solver::Analysis& analysis) {
  const solver::Description& problem = analysis.description();
  std::vector<std::string> names;
  for (const int place :
       analysis.variables({.variables = study.variables, .variable_names = study.variable_names})) {
    add_once(names, problem.variables[place]);
  }
  if (names.empty()) {
    std::copy_if(problem.variables.begin(), problem.variables.begin() + problem.unknowns,
                 std::back_inserter(names),
                 [](const std::string& name) { return !name.ends_with("_t"); });
  }
  study.variable_names = std::move(names);
}

void complete_request(Study& study, const solver::Analysis& problem) {
  if (study.flux.empty()) study.flux = {upwind_flux(problem.description())};
  if (problem.description().equations > 1 &&
      study.method.convection_flux == ConvectionFlux::godunov) {
    study.method.convection_flux = ConvectionFlux::lax_friedrichs;
  }
  study.method.initial = problem.initial_condition(study.method);
  // An order's decimals need about one more digit of its errors.
  study.method.digits =
      std::max({study.method.digits, study.style.digits, study.style.order_digits + 1});
  name_variables(study, problem);
  if (!study.method.measures.empty() && (study.norms.empty() || !study.given.contains("norms"))) {
    if (study.norms.empty() && problem.description().has_exact) study.norms = {"l2"};
    for (const auto& entry : study.method.measures) add_once(study.norms, entry.first);
  }
  if (!study.norms.empty()) return;
  if (!problem.description().has_weighted_fluxes) {
    study.norms = {"l2", "linf", problem.description().order == 2 ? "h1" : "cell_average"};
    return;
  }
  if (const solver::Description& kind = problem.description();
      kind.unknowns > 1 || kind.is_steady || (kind.axes > 1 && !kind.periodic)) {
    study.norms = {"l2", "linf", "cell_average"};
    return;
  }
  const auto initial = solver::initial_named(study.method.initial);
  for (const solver::Norm& norm : solver::norms()) {
    const bool meaningful = norm.needs != solver::Needs::corrections || initial.needs == norm.needs;
    const bool in_space_alone = !study.dt.empty() && norm.needs != solver::Needs::nothing;
    if (!solver::is_built(norm, problem.description())) continue;
    if (norm.by_default && meaningful && !in_space_alone) study.norms.emplace_back(norm.name);
  }
}

/// Replaces each listed step by the one that divides the final time.
void complete_steps(Study& study) {
  if (study.final_time == 0 && !(study.dt.empty() && study.method.dt.empty())) {
    refuse(
        "the problem is steady, so it takes no steps in time; remove `dt`, or add u_t to the "
        "equation");
  }
  if (study.dt.empty()) return;
  if (!study.method.dt.empty()) refuse("dt is given both as a rule and as a list; keep one");
  for (double& dt : study.dt) {
    if (!(dt > 0)) refuse("dt is {}; give a positive step", dt);
    if (!study.method.shorten_last_step) {
      dt = study.final_time / solver::count_steps(study.final_time, dt);
    }
  }
  std::ranges::sort(study.dt, std::greater{});
  study.dt.erase(std::unique(study.dt.begin(), study.dt.end()), study.dt.end());
}

void require_norms(const Study& study, const solver::Analysis& problem, const Run& run) {
  for (const std::string& name : study.norms) {
    const solver::Norm& norm = solver::norm_of(study.method, name);
    if (norm.needs == solver::Needs::nothing || problem.offers(norm, run, 0)) continue;
    if (norm.needs != solver::Needs::filter && problem.description().has_weighted_fluxes) continue;
    if (norm.needs != solver::Needs::filter) {
      refuse(
          "the norm {} needs the Gauss-Radau projection, which only a weighted mean with a weight "
          "other than 1/2 has; leave it out",
          name);
    }
    refuse("the norm {} {}; leave it out", name,
           run.time_error_only ? "has an error in space, which a list of steps is to exclude"
                               : "needs a uniform mesh and a periodic boundary");
  }
}

void prepare_built_in(Study& study) {
  for (const auto& [name, value] : std::exchange(study.problem.parameters, {})) {
    study.parameters.try_emplace(name, std::vector{value.text()});
  }
  Analyses problems(study);
  const solver::Analysis& first = problems.first();
  complete_request(study, first);
  if (first.description().is_steady) study.final_time = 0;
  if (!first.description().is_steady && !(study.final_time > 0 && study.final_time < 1e100)) {
    refuse("the final time is {}; use a positive number below 1e100", study.final_time);
  }
  for (std::string& norm : study.norms) {
    if (!study.method.measures.contains(norm)) norm = solver::norm_of(study.method, norm).name;
  }
  complete_steps(study);
  const bool has_default_meshes =
      study.cells.empty() && study.cells_for_k.empty() && study.dt.empty();
  complete_meshes(study);
  std::set<const solver::Analysis*> checked;
  for (const Series& series : series_of(study)) {
    const solver::Analysis& problem = problems.of(series);
    for (const Level* level : {&series.levels.front(), &series.levels.back()}) {
      problem.validate(run_of(study, series, *level));
    }
    require_norms(study, problem, run_of(study, series, series.levels[0]));
    if (checked.insert(&problem).second) problem.require_regular(study.final_time);
  }
  if (has_default_meshes) coarsen_slow_meshes(study);
  const auto is_listed = [&](const std::string& name) {
    return !solver::norm_of(study.method, name).is_listed_once();
  };
  if (!is_in(first.description().variables[0], study.variable_names) &&
      std::ranges::none_of(study.norms, is_listed)) {
    refuse("{} is listed under u; add u to the variables", study.norms[0]);
  }
  for (const std::string& name : names_judged(study.expected, study.criteria)) {
    const std::string variable = name.substr(0, name.find('.'));
    const bool has_variable = is_in(variable, first.description().variables);
    if (has_variable && variable == name) continue;
    within(study.expected.contains(name) ? "\"expected\"" : "a ceiling or floor", [&] {
      static_cast<void>(
          solver::norm_of(study.method, name.substr(has_variable ? variable.size() + 1 : 0)));
    });
  }
}

void prepare_outside(Study& study) {
  if (study.solver && !study.command.empty()) {
    refuse("the study has both a function and a command; keep one");
  }
  complete_refinement(study);
  if (study.cells.empty() && study.cells_for_k.empty() && study.refine.name.empty()) {
    refuse(
        R"(a study of an outside solver needs its meshes; add "cells", such as [8, 16, 32], or "refine")");
  }
  if (study.dimension < 1) refuse("the dimension is {}; use 1 or more", study.dimension);
  if (study.timeout && !(*study.timeout > 0)) {
    refuse("the timeout is {}; give a positive number of seconds", *study.timeout);
  }
  study.flux.clear();
  complete_meshes(study);
  for (const Series& series : series_of(study)) {
    if (series.levels[0].cells < 1 && series.refines.empty()) {
      refuse("cells is {}; use 1 or more", series.levels[0].cells);
    }
    if (series.k < 0 && series.k) refuse("k is {}; use 0 or more", *series.k);
  }
  validate_outside(study);
}

/// The stepper's order, and the power of h in the step rule on the finest mesh.
void describe_steps(const Study& study, Series& series) {
  if (is_outside(study) || !series.levels[0].dt) return;
  series.time_order = solver::order_in_time(study.method);
  if (study.method.dt.empty()) return;
  const auto step_for = [&](double h) {
    return solver::longest_step(study.method.dt, h, series.k.value_or(0),
                                numbers_among(series.parameters));
  };
  const double h = series.levels.back().h;
  series.step_power = std::round(1e6 * std::log2(step_for(h) / step_for(h / 2))) / 1e6;
}

/// Checks each variant, and gives the study the defaults that suit them all.
Study with_shared_defaults(Study study) {
  std::vector<Study> variants;
  for (Variant& variant : variants_of(study)) {
    variant.study.style.side_by_side.clear();
    variants.push_back(within(variant.label(), [&] { return prepare(variant.study); }));
  }
  const Study& first = variants[0];
  const auto share = [&](auto field) {
    if (std::ranges::all_of(variants,
                            [&](const Study& other) { return other.*field == first.*field; })) {
      study.*field = first.*field;
    }
  };
  share(&Study::final_time);
  share(&Study::variable_names);
  share(&Study::norms);
  if (study.norms.empty()) study.norms = {"l2", "linf"};
  if (study.flux.empty()) study.flux = {upwind_flux(first_analysis(first).description())};
  complete_meshes(study);
  Series series = series_of(first)[0];
  series.choices = variants_of(study)[0].choices;
  reports::require_side_by_side(study.style, reports::groupings_of(series));
  return study;
}

}  // namespace

std::vector<Variant> prepared_variants(const Study& study) {
  std::vector<Variant> variants = variants_of(study);
  for (Variant& variant : variants) {
    variant.study.style.side_by_side.clear();
    if (!variant.choices.empty()) variant.study = prepare(std::move(variant.study));
  }
  return variants;
}

Study prepare(Study study) {
  if (!study.alternatives.empty()) return with_shared_defaults(std::move(study));
  if (study.name.empty() || study.name.size() > 200) {
    refuse("the name {} is empty or past the limit of 200 bytes; give a short one",
           quote(study.name));
  }
  for (const auto& [name, values] : study.parameters) {
    if (values.empty() || std::set(values.begin(), values.end()).size() != values.size()) {
      refuse("the parameter {} has no value, or one twice; list each once", quote(name));
    }
  }
  if (is_outside(study)) {
    prepare_outside(study);
  } else {
    prepare_built_in(study);
  }
  if (!study.uniform_in.empty() && !study.parameters.contains(study.uniform_in)) {
    refuse("`uniform_in` is {}, which is no parameter; list its values under `parameters`",
           quote(study.uniform_in));
  }
  if (!study.uniform_in.empty() && study.quantity) {
    refuse("`uniform_in` takes the largest of errors, and not of quantities; remove it");
  }
  if (!study.order_in.empty()) {
    for (Series& series : series_of(study)) set_spacings(study, series);
  }
  if (!study.style.side_by_side.empty()) {
    reports::require_side_by_side(study.style, reports::groupings_of(series_of(study).at(0)));
  }
  if (!study.expected.empty()) {
    for (const Series& series : series_of(study)) {
      for (const auto& entry : study.expected) {
        static_cast<void>(users_expectation(study, series, entry.first));
      }
    }
  }
  return study;
}

Level planned_level(const Study& study, const Series& series, int cells,
                    std::optional<double> refined) {
  if (is_outside(study) && refined && !study.refine.labels.empty()) {
    return {.h = std::pow(study.refine.ratio.value_or(2), -*refined),
            .refined = refined,
            .label = study.refine.labels[static_cast<std::size_t>(*refined)]};
  }
  if (is_outside(study) && refined) {
    const bool is_spacing = study.refine.kind == Refinement::Kind::spacing;
    const bool is_count = !is_spacing && *refined == std::floor(*refined) && *refined < 2e9;
    return {.cells = is_count ? static_cast<int>(*refined) : 0,
            .h = is_spacing ? *refined
                 : study.refine.kind == Refinement::Kind::level
                     ? std::exp2(-*refined)
                     : 1 / (*refined > 0 ? *refined : 0.5),
            .refined = refined};
  }
  if (is_outside(study)) return {cells, 1 / std::pow(cells, 1.0 / study.dimension)};
  const solver::NamedNumbers names = numbers_among(series.parameters);
  const auto end = [&](const Constant& place) {
    return solver::evaluate_constant(place.text(), names);
  };
  Level level{cells, (end(study.problem.right) - end(study.problem.left)) / cells};
  if (const std::vector<Constant>& in_y = study.problem.y_ends; in_y.size() == 2) {
    level.h = std::max(level.h, (end(in_y[1]) - end(in_y[0])) / cells);
  }
  level.dt = level.refined = refined;
  if (!study.method.dt.empty() && level.h > 0) {
    const double longest =
        solver::longest_step(study.method.dt, level.h, series.k.value_or(0), names);
    level.dt = study.method.shorten_last_step
                   ? std::min(longest, study.final_time)
                   : study.final_time / solver::count_steps(study.final_time, longest);
  }
  return level;
}

const solver::Analysis& Analyses::of(const Series& series) {
  const auto found = known_.find(series.parameters);
  if (found != known_.end()) return found->second;
  return known_.try_emplace(series.parameters, problem_of(study_, series.parameters), study_.method)
      .first->second;
}

const solver::Analysis& Analyses::first() { return of({.parameters = first_values(study_)}); }

std::vector<Series> series_of(const Study& study) {
  std::vector<Series> variants(1);
  if (!is_outside(study)) variants.clear();
  const std::string label = label_of(study.method);
  for (const Flux& flux : study.flux) {
    variants.push_back({.theta = flux.theta, .lambda = flux.lambda});
    variants.back().scheme = label;
    if (study.final_time > 0) variants.back().final_time = study.final_time;
  }
  for (const auto& [name, values] : study.parameters) {
    std::vector<Series> product;
    for (const Series& variant : variants) {
      for (const std::string& value : values) {
        product.emplace_back(variant).parameters.emplace_back(name, value);
      }
    }
    variants = std::move(product);
  }
  std::vector<Series> all;
  const auto add_degree = [&](std::optional<int> k, const std::vector<int>& meshes) {
    for (const Series& variant : variants) {
      Series& series = all.emplace_back(variant);
      series.k = k;
      series.quantity = study.quantity;
      series.cost = study.cost;
      if (!study.refine.name.empty()) {
        series.refines = study.refine.name;
        series.refine_as = name_of(refinement_names, study.refine.kind);
        for (const double value : study.refine.values) {
          series.levels.push_back(planned_level(study, series, 0, value));
        }
      } else if (study.dt.empty()) {
        for (const int cells : meshes) series.levels.push_back(planned_level(study, series, cells));
      } else {
        series.refines = "dt";
        for (const double dt : study.dt) {
          series.levels.push_back(planned_level(study, series, meshes[0], dt));
        }
      }
      describe_steps(study, series);
    }
  };
  if (study.k.empty()) add_degree(std::nullopt, study.cells);
  for (const auto& [k, meshes] : study.cells_for_k) add_degree(k, meshes);
  return all;
}

Run run_of(const Study& study, const Series& series, const Level& level) {
  Run run{series.k.value_or(0),
          level.cells,
          series.theta.value_or(1),
          series.lambda.value_or(1),
          {study.final_time},
          study.variables,
          study.norms,
          study.method,
          level.refined.has_value()};
  run.variable_names = study.variable_names;
  if (level.refined) run.method.dt = Constant(*level.refined).text();
  return run;
}

solver::Usage usage_in(const Study& study, Analyses& problems) {
  const Series series = series_of(study).at(0);
  return problems.of(series).usage(run_of(study, series, series.levels[0]));
}

Results empty_results(const Study& study, Analyses& problems, ResultKind kind) {
  Results results;
  results.kind = kind;
  results.name = study.name;
  results.version = program_version();
  results.settings = dump_json_line(settings_of({study}));
  results.definitions = definitions_of(study);
  if (is_outside(study) && has_exact(study) && !study.solver) {
    results.reading_of_data = solver::Manufactured(first_problem(study)).reading();
  }
  if (is_outside(study)) return results;
  const solver::Analysis& problem = problems.first();
  results.reading = problem.reading();
  results.reading_of_data = problem.reading_of_data();
  if (kind != ResultKind::study) return results;
  const solver::Usage usage = usage_in(study, problems);
  for (const char* key : {"theta", "lambda"}) {
    if (!usage.keys.contains(key)) results.unused.emplace_back(key);
  }
  if (!usage.keys.contains("weights")) results.unused.emplace_back("weights");
  if (usage.is_split) {
    if (usage.explicit_terms.empty()) results.unused.emplace_back("explicit_part");
    if (usage.implicit_terms.empty()) results.unused.emplace_back("implicit_part");
    results.notes.push_back(
        fmt::format("The stepper takes {}{}any source explicitly, and {} implicitly.",
                    usage.explicit_terms, usage.explicit_terms.empty() ? "only " : " and ",
                    usage.implicit_terms.empty() ? "nothing" : usage.implicit_terms));
  }
  if (usage.has_two_values) {
    results.notes.emplace_back(
        "A flux names n, so the two cells at an edge use different values of it, and it is not "
        "conservative.");
  }
  const Run run{.k = study.k.back(),
                .theta = study.flux[0].theta,
                .lambda = study.flux[0].lambda,
                .times = {study.final_time},
                .method = study.method};
  for (solver::WrittenStage& line : problem.written_scheme(run)) {
    results.scheme.push_back({std::move(line.definition), std::move(line.flux),
                              std::move(line.at_left), std::move(line.at_right),
                              label_of(study.method)});
  }
  return results;
}

}  // namespace convstudy::study
