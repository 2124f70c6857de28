
#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "study/common/text.hpp"
#include "study/flux/flux.hpp"
#include "study/input/keys.hpp"
#include "study/sweep/prepare.hpp"
#include "study/sweep/sweep.hpp"

namespace convstudy::study {
namespace {

/// Even samples start at 0; logarithmic ones span four decades.
std::vector<double> sample_times(double final_time, const Sampling& sampling) {
  std::vector<double> times;
  for (int i = 0; i < sampling.samples; ++i) {
    times.push_back(sampling.logarithmic
                        ? final_time * std::pow(10, 4.0 * (i - sampling.samples) / sampling.samples)
                        : final_time * i / sampling.samples);
  }
  times.push_back(final_time);
  return times;
}

void append_errors(const Solution& solution, History& history) {
  std::size_t next = 0;
  for (const MeasuredError& error : solution.errors) {
    if (error.time == history.times[0]) {
      history.curves.push_back({error.name, error.norm});
    }
    Curve& curve = history.curves[next++ % history.curves.size()];
    const double undefined = std::numeric_limits<double>::quiet_NaN();
    curve.values.push_back(error.value.value_or(undefined));
    curve.uncertainties.push_back(error.value ? error.uncertainty : undefined);
    curve.resolved.push_back(error.resolved);
  }
}

void compute_history(solver::References& problem, Run run, History& history) {
  // Errors at t = 0 can be far smaller than any later one, and must not set the whole run's
  // precision.
  const auto later = history.times.begin() + (history.times[0] == 0 ? 1 : 0);
  for (const std::vector<double>& times :
       {std::vector(history.times.begin(), later), std::vector(later, history.times.end())}) {
    if (times.empty()) continue;
    run.times = times;
    Solution solution = solve_or_fail(problem, run);
    history.precision = name_of(precision_names, solution.precision);
    history.status = status_name(solution.outcome);
    history.message = solution.message;
    // A run that fails is made again, up to the last sample that it reached.
    while (solution.outcome != Outcome::ok && run.times.size() > 1) {
      run.times.pop_back();
      std::erase_if(run.times, [&](double time) { return time > solution.time_reached; });
      if (!run.times.empty()) solution = solve_or_fail(problem, run);
    }
    append_errors(solution, history);
    if (history.status != "ok") break;
  }
  for (Curve& curve : history.curves) {
    curve.values.resize(history.times.size(), NAN);
    curve.uncertainties.resize(history.times.size(), NAN);
    curve.resolved.resize(history.times.size());
  }
}

/// By least squares over the second half; nothing if the uncertainty could change it by a tenth.
std::optional<double> late_slope(const std::vector<double>& times, const Curve& curve) {
  const std::size_t n = times.size();
  const std::size_t first = std::min<std::size_t>(
      std::ranges::lower_bound(times, times.back() / 2) - times.begin(), n - 2);
  double mean = 0, covariance = 0, variance = 0, uncertainty = 0;
  for (std::size_t i = first; i < n; ++i) mean += times[i] / static_cast<double>(n - first);
  for (std::size_t i = first; i < n; ++i) {
    if (!curve.resolved[i]) return std::nullopt;
    covariance += (times[i] - mean) * (curve.values[i] - curve.values[first]);
    variance += (times[i] - mean) * (times[i] - mean);
    uncertainty += std::abs(times[i] - mean) * curve.uncertainties[i];
  }
  if (uncertainty > 0.1 * std::abs(covariance)) return std::nullopt;
  return covariance / variance;
}

/// Ranks one norm of the pairs on one mesh, by a measure for which less is better.
template <class Measure>
void rank(const std::vector<History*>& pairs, Flux upwind, std::size_t norm, Measure measure,
          std::optional<double> Curve::*ratio, std::optional<int> Curve::*place) {
  std::vector<double> sorted;
  std::optional<double> classical;
  for (const History* history : pairs) {
    const std::optional<double> value = measure(*history, history->curves[norm]);
    if (value) sorted.push_back(*value);
    if (history->theta == upwind.theta && history->lambda == upwind.lambda) classical = value;
  }
  std::ranges::sort(sorted);
  for (History* history : pairs) {
    Curve& curve = history->curves[norm];
    const std::optional<double> value = measure(*history, curve);
    if (!value) continue;
    curve.*place = static_cast<int>(std::ranges::lower_bound(sorted, *value) - sorted.begin()) + 1;
    if (classical && *classical > 0) curve.*ratio = *value / *classical;
  }
}

void compare(std::vector<History>& histories, Flux upwind) {
  std::map<std::pair<int, int>, std::vector<History*>> meshes;
  for (History& history : histories) {
    for (Curve& curve : history.curves) curve.slope = late_slope(history.times, curve);
    if (history.status == "ok") meshes[{history.k, history.cells}].push_back(&history);
  }
  for (const auto& entry : meshes) {
    const std::vector<History*>& pairs = entry.second;
    const bool by_rate = std::ranges::any_of(
        pairs, [](const History* history) { return history->growth_rate.has_value(); });
    const auto final_error = [](const History& /*history*/, const Curve& curve) {
      return curve.resolved.back() ? std::optional(curve.values.back()) : std::nullopt;
    };
    const auto growth_of = [&](const History& history, const Curve& curve) {
      return by_rate ? history.growth_rate : curve.slope;
    };
    for (std::size_t norm = 0; norm < pairs[0]->curves.size(); ++norm) {
      rank(pairs, upwind, norm, final_error, &Curve::final_ratio, &Curve::final_rank);
      rank(pairs, upwind, norm, growth_of, &Curve::growth_ratio, &Curve::growth_rank);
    }
  }
}

std::vector<History> planned_histories(const Study& study, const std::vector<Flux>& pairs,
                                       const std::vector<double>& times) {
  std::vector<History> histories;
  for (const auto& [k, meshes] : study.cells_for_k) {
    for (const int cells : meshes) {
      for (const Flux& flux : pairs) {
        histories.emplace_back(History{k, cells, flux.theta, flux.lambda}).times = times;
      }
    }
  }
  return histories;
}

Run run_for(const Study& study, const History& history) {
  Run run{history.k,     history.cells,   history.theta, history.lambda,
          history.times, study.variables, study.norms,   study.method};
  run.variable_names = study.variable_names;
  return run;
}

/// The final errors of each history, as a series of one level.
std::vector<Series> final_levels(const Study& study, const std::vector<History>& histories) {
  const Series model = series_of(study)[0];
  std::vector<Series> all;
  for (const History& history : histories) {
    Series& series = all.emplace_back(
        Series{{}, history.k, history.theta, history.lambda, model.final_time, model.parameters});
    Level& level = series.levels.emplace_back(planned_level(study, series, history.cells));
    for (const Curve& curve : history.curves) {
      level.errors.push_back({.value = curve.values.back()});
    }
  }
  return all;
}

}  // namespace

Results growth(Study study, const Sampling& sampling, std::vector<double> wavenumbers,
               const Execution& execution, bool keep_stepper) {
  if (!study.dt.empty()) {
    refuse("growth takes one step, or one rule for it; give dt a single value");
  }
  const solver::Analysis given(first_problem(study));
  const solver::Description& description = given.description();
  const Flux upwind = upwind_flux(description);
  const std::optional<std::string> obstacle = why_no_symbol(description, study.method);
  if (obstacle && !wavenumbers.empty()) {
    refuse("a wavenumber does not apply to this study, since {}; remove it", *obstacle);
  }
  if (!obstacle) {
    wavenumbers =
        choose_waves(given, wavenumbers, study, study.k[0], study.cells_for_k.begin()->second[0]);
  }
  if (!keep_stepper) study = with_fourier_stepper(std::move(study));
  const Problem problem = first_problem(study);
  Analyses problems(study);
  const solver::Analysis& analysis = problems.first();

  const std::vector<double> times = sample_times(study.final_time, sampling);
  double runs = 0;
  for (const auto& entry : study.cells_for_k) {
    runs += static_cast<double>(entry.second.size() * study.flux.size());
  }
  if (runs * sampling.samples > 2e6) {
    refuse("{} histories of {} samples are past the limit of 2,000,000 samples; give fewer", runs,
           sampling.samples);
  }
  std::vector<History> all = planned_histories(study, study.flux, times);
  const auto asked = std::ssize(all);
  if (std::ranges::none_of(study.flux, [&](Flux flux) {
        return flux.theta == upwind.theta && flux.lambda == upwind.lambda;
      })) {
    for (History& baseline : planned_histories(study, {upwind}, times)) {
      all.push_back(std::move(baseline));
    }
  }
  double memory = 0;
  for (const History& history : all) {
    analysis.validate(run_for(study, history));
    memory = std::max(memory, solver::estimated_memory(description, run_for(study, history),
                                                       Precision::double_double));
  }
  solver::References references(problem);
  run_in_parallel(all.size(), execution, memory, [&](std::size_t i) {
    History& history = all[all.size() - 1 - i];
    compute_history(references, run_for(study, history), history);
    const auto error =
        obstacle ? std::nullopt : worst_error(analysis, run_for(study, history), wavenumbers);
    if (error) history.growth_rate = error->growth_rate();
  });
  compare(all, upwind);

  Results results = empty_results(study, problems, ResultKind::growth);
  Json settings = settings_of({study});
  settings.update(
      {{"samples", sampling.samples}, {"spacing", sampling.logarithmic ? "log" : "even"}});
  if (!obstacle) settings["wavenumber"] = wavenumbers;
  results.settings = dump_json_line(settings);
  results.warnings = StudyWarnings(study, problems).warnings(final_levels(study, all));
  results.notes.push_back(
      obstacle ? fmt::format("The Fourier symbol gives no growth rate here, since {}.", *obstacle)
               : fmt::format("Growth rates are for the wavenumber {:.6g}.",
                             fmt::join(wavenumbers, " or ")));
  results.baselines.assign(all.begin() + asked, all.end());
  all.resize(asked);
  results.histories = std::move(all);
  return results;
}

Study with_fourier_stepper(Study study) {
  const solver::Analysis problem(first_problem(study));
  if (why_no_symbol(problem.description(), study.method) || !study.method.dt.empty() ||
      problem.description().has_forcing ||
      (study.problem.derive_source && problem.description().has_exact &&
       !problem.solves_the_equation())) {
    return study;
  }
  study.problem.derive_source = false;
  study.method.stepper = Stepper::fourier;
  study.method.cfl.reset();
  return study;
}

bool is_left_to_default(std::string_view key, const Request& request, bool is_example,
                        const Overrides& overrides) {
  return is_example ? !is_in(key, overrides, &Overrides::value_type::first)
                    : !request.study.given.contains(key);
}

double long_time(const Study& study, bool must_last) {
  // The paper's Figure 1 ends at T = 100, which costs nothing for Fourier modes. Other problems
  // need time steps, and without a formula a reference solution too, so they get less.
  constexpr double of_waves = 100, of_a_formula = 10, of_a_reference = 1;
  constexpr double most_lifetimes = 101;  // what quad-double can follow
  const solver::Analysis problem(first_problem(study));
  const solver::Description& kind = problem.description();
  const bool has_waves = !why_no_symbol(kind, study.method);
  const double decay = has_waves && must_last
                           ? std::abs(problem.exact_eigenvalue(strongest_wave(problem)).real())
                           : 0;
  double time = has_waves || (kind.has_constant_coefficients && kind.has_exact) ? of_waves
                : kind.has_exact                                                ? of_a_formula
                                                                                : of_a_reference;
  for (; time > study.final_time; time /= 10) {
    try {
      problem.require_regular(time);
      if (decay * time < most_lifetimes) return time;
    } catch (const std::invalid_argument&) {
      // A shock or a singularity comes first.
    }
  }
  return study.final_time;
}

void complete_growth_request(Request& request, bool is_example, const Overrides& overrides) {
  // An example takes the settings of Figure 1.
  const auto is_left_to_default = [&](std::string_view key) {
    return study::is_left_to_default(key, request, is_example, overrides);
  };
  Study& study = request.study;
  const solver::Description problem = solver::Analysis(first_problem(study)).description();
  const bool is_steady_wave =
      is_example && !problem.has_initial_value && problem.has_constant_coefficients;
  if (is_left_to_default("k") && (is_example || study.cells_for_k.empty())) study.k = {2};
  if (is_left_to_default("cells") && (is_steady_wave || !is_example)) {
    study.cells_for_k.clear();
    study.cells = {16};
  } else if (is_left_to_default("cells")) {
    for (auto& entry : study.cells_for_k) entry.second.resize(1);
  }
  if (is_left_to_default("final_time") && (is_steady_wave || !is_example)) {
    study.final_time = long_time(study, !is_example);
  }
  if (is_left_to_default("variables")) {
    study.variables.clear();
    study.variable_names.clear();
  }
  if (is_left_to_default("norms")) study.norms = {"flux", "projection", "l2"};
  if (is_left_to_default("norms") && problem.unknowns > 1) study.norms = {"l2", "cell_average"};
  if (is_left_to_default("flux") && is_left_to_default("theta") && is_left_to_default("lambda")) {
    study.flux = {{0.6, 0.6}, {0.9, 0.9}, {1, 1}};
    if (problem.has_leftward_wind) study.flux = {{0.4, 0.4}, {0.1, 0.1}, {0, 0}};
  }
}

}  // namespace convstudy::study
