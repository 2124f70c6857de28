// Errors over time, and the ranking of schemes by their growth.
#include <algorithm>
#include <cmath>
#include <deque>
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

/// A sample between two steps would shorten them, and so change the scheme.
std::vector<double> after_whole_steps(std::vector<double> times, double longest,
                                      bool shortens_last) {
  const double end = times.back(),
               steps = shortens_last ? end / longest : solver::count_steps(end, longest);
  for (double& time : times) {
    const double moved = std::min(end, end * std::round(time / end * steps) / steps);
    if (std::abs(moved - time) > 1e-12 * end && time < end) {
      time = moved > (1 - 1e-12) * end ? end : moved;
    }
  }
  times.erase(std::unique(times.begin(), times.end(),
                          [&](double a, double b) { return b - a < 1e-12 * end; }),
              times.end());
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

/// By least squares against x, over the second half of the times; nothing if the uncertainty could
/// change it by a tenth.
std::optional<double> late_slope(const std::vector<double>& times, const std::vector<double>& x,
                                 const Curve& curve) {
  const std::size_t n = times.size();
  const std::size_t first = std::min<std::size_t>(
      std::ranges::lower_bound(times, times.back() / 2) - times.begin(), n - 2);
  double mean = 0, covariance = 0, variance = 0, uncertainty = 0;
  for (std::size_t i = first; i < n; ++i) mean += x[i] / static_cast<double>(n - first);
  for (std::size_t i = first; i < n; ++i) {
    if (!curve.resolved[i]) return std::nullopt;
    covariance += (x[i] - mean) * (curve.values[i] - curve.values[first]);
    variance += (x[i] - mean) * (x[i] - mean);
    uncertainty += std::abs(x[i] - mean) * curve.uncertainties[i];
  }
  if (uncertainty > 0.1 * std::abs(covariance)) return std::nullopt;
  return covariance / variance;
}

/// The same in the logarithms of both, so that it is the p in C t^p.
std::optional<double> late_exponent(const std::vector<double>& times, Curve curve) {
  std::vector<double> logarithms;
  for (std::size_t i = 0; i < times.size(); ++i) {
    curve.resolved[i] = curve.resolved[i] && curve.values[i] > 0 && times[i] > 0;
    curve.uncertainties[i] /= curve.values[i];
    curve.values[i] = std::log(curve.values[i]);
    logarithms.push_back(std::log(times[i]));
  }
  const auto exponent =
      curve.kind == "quantity" ? std::nullopt : late_slope(times, logarithms, curve);
  // A curve that strays further from its power, in the logarithm, follows none.
  constexpr double widest_scatter = 0.2;
  double low = INFINITY, high = -low;
  for (std::size_t i = 0; i < times.size() && exponent; ++i) {
    if (times[i] < times.back() / 2) continue;
    low = std::min(low, curve.values[i] - *exponent * logarithms[i]);
    high = std::max(high, curve.values[i] - *exponent * logarithms[i]);
  }
  return high - low <= widest_scatter ? exponent : std::nullopt;
}

/// Ranks one norm of the histories of one mesh, by a measure for which less is better.
template <class Measure>
void rank(const std::vector<History*>& pairs, const History& upwind, std::size_t norm,
          Measure measure, std::optional<double> Curve::*ratio, std::optional<int> Curve::*place) {
  std::vector<double> sorted;
  std::optional<double> classical;
  for (const History* history : pairs) {
    const std::optional<double> value = measure(*history, history->curves[norm]);
    if (value) sorted.push_back(*value);
    if (history->theta == upwind.theta && history->lambda == upwind.lambda &&
        history->scheme == upwind.scheme) {
      classical = value;
    }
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

void compare(std::vector<History>& histories, const History& upwind) {
  std::map<std::pair<int, int>, std::vector<History*>> meshes;
  for (History& history : histories) {
    for (Curve& curve : history.curves) {
      curve.slope = late_slope(history.times, history.times, curve);
      curve.exponent = late_exponent(history.times, curve);
    }
    if (history.status == "ok") meshes[{history.k, history.cells}].push_back(&history);
  }
  for (const auto& entry : meshes) {
    const std::vector<History*>& pairs = entry.second;
    const bool by_rate = std::ranges::all_of(
        pairs, [](const History* history) { return history->growth_rate.has_value(); });
    const auto final_error = [](const History& /*history*/, const Curve& curve) {
      return curve.resolved.back() ? std::optional(curve.values.back()) : std::nullopt;
    };
    const auto growth_of = [&](const History& history, const Curve& curve) {
      return by_rate && curve.kind.empty() ? history.growth_rate : curve.slope;
    };
    for (std::size_t norm = 0; norm < pairs[0]->curves.size(); ++norm) {
      if (pairs[0]->curves[norm].kind == "quantity") continue;
      rank(pairs, upwind, norm, final_error, &Curve::final_ratio, &Curve::final_rank);
      rank(pairs, upwind, norm, growth_of, &Curve::growth_ratio, &Curve::growth_rank);
    }
  }
}

Run run_for(const Study& study, const History& history) {
  Run run{history.k,     history.cells,   history.theta, history.lambda,
          history.times, study.variables, study.norms,   study.method};
  run.variable_names = study.variable_names;
  return run;
}

/// The final errors of each history, as a series of one level.
std::vector<Series> final_levels(const Study& study, std::span<const History> histories) {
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

/// One scheme with one value of each parameter, and its place among all histories.
struct Contender {
  Contender(const Study& prepared, bool keep_stepper)
      : study(keep_stepper ? prepared : with_fourier_stepper(prepared)),
        analysis(first_analysis(study)),
        runs(first_problem(study)),
        obstacle(why_no_symbol(analysis.description(), study.method)) {}

  Study study;
  solver::Analysis analysis;
  solver::References runs;
  std::optional<std::string> obstacle;
  std::size_t first = 0, count = 0;
};

void plan_histories(Contender& contender, const std::string& label,
                    const std::vector<double>& times, std::vector<History>& all) {
  const Study& study = contender.study;
  contender.first = all.size();
  for (const auto& [k, meshes] : study.cells_for_k) {
    for (const int cells : meshes) {
      for (const Flux& flux : study.flux) {
        History& history = all.emplace_back(History{k, cells, flux.theta, flux.lambda});
        history.times = times;
        if (const auto step = contender.analysis.longest_step(run_for(study, history))) {
          history.times = after_whole_steps(times, *step, study.method.shorten_last_step);
        }
        history.scheme = label.empty() || study.flux.size() == 1
                             ? label
                             : fmt::format("{}, {}:{}", label, flux.theta, flux.lambda);
        contender.analysis.validate(run_for(study, history));
        if (all.size() * times.size() > 2'000'000) {
          refuse("the histories pass the limit of 2,000,000 samples in all; give fewer");
        }
      }
    }
  }
  contender.count = all.size() - contender.first;
}

}  // namespace

Study with_upwind_ldg(Study study) {
  study.method.hats.clear();
  study.method.scheme.clear();
  study.method.convection_formulas.clear();
  study.flux = {upwind_flux(first_analysis(study).description())};
  return study;
}

Results growth(const Study& study, const Sampling& sampling, std::vector<double> wavenumbers,
               const Execution& execution, bool keep_stepper) {
  if (!study.dt.empty()) {
    refuse("growth takes one step, or one rule for it; give dt a single value");
  }
  Study swept = study;
  for (const auto& [name, values] : study.parameters) {
    for (const std::string& value : values.size() > 1 ? values : std::vector<std::string>()) {
      swept.alternatives[name + " ="].emplace_back(
          fmt::format("{} = {}", name, value), dump_json_line({{"parameters", {{name, value}}}}));
    }
  }
  const std::vector<Variant> variants = prepared_variants(swept);
  const std::vector<double> times = sample_times(study.final_time, sampling);
  std::deque<Contender> contenders;
  std::vector<History> all;
  for (const Variant& variant : variants) {
    plan_histories(contenders.emplace_back(variant.study, keep_stepper), variant.label(), times,
                   all);
  }
  const Study plain = with_upwind_ldg(variants[0].study);
  const std::size_t asked = all.size();
  const auto contender_of = [&](std::size_t i) -> Contender& {
    return *std::ranges::find_if(contenders,
                                 [&](const Contender& one) { return i < one.first + one.count; });
  };
  std::size_t upwind = 0;
  while (upwind < asked &&
         (solver::has_typed_fluxes(contender_of(upwind).study.method) ||
          all[upwind].theta != plain.flux[0].theta || all[upwind].lambda != plain.flux[0].lambda)) {
    ++upwind;
  }
  if (upwind == asked) {
    plan_histories(contenders.emplace_back(plain, keep_stepper),
                   all[0].scheme.empty() ? "" : "upwind LDG", times, all);
  }

  const auto blocked = std::ranges::find_if(
      contenders, [](const Contender& one) { return one.obstacle.has_value(); });
  const std::string obstacle = blocked == contenders.end() ? "" : blocked->obstacle.value_or("");
  if (!obstacle.empty() && !wavenumbers.empty()) {
    refuse("a wavenumber does not apply to this study, since {}; remove it", obstacle);
  }
  if (obstacle.empty()) {
    wavenumbers = choose_waves(first_analysis(plain), wavenumbers, plain, all[0].k, all[0].cells);
  }
  double memory = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    memory = std::max(memory, solver::estimated_memory(contender_of(i).analysis.description(),
                                                       run_for(contender_of(i).study, all[i]),
                                                       Precision::double_double));
  }
  run_in_parallel(all.size(), execution, memory, [&](std::size_t from_last) {
    History& history = all[all.size() - 1 - from_last];
    Contender& contender = contender_of(all.size() - 1 - from_last);
    const Run run = run_for(contender.study, history);
    compute_history(contender.runs, run, history);
    const auto& measures = contender.analysis.description().measures;
    for (Curve& curve : history.curves) {
      constexpr const char* kinds[] = {"", "drift", "quantity"};
      if (measures.contains(curve.norm)) {
        curve.kind = kinds[static_cast<int>(measures.at(curve.norm).kind)];
      }
    }
    const auto error =
        obstacle.empty() ? worst_error(contender.analysis, run, wavenumbers) : std::nullopt;
    if (error) history.growth_rate = error->growth_rate();
  });
  compare(all, all[upwind]);

  std::vector<Results> parts;
  for (std::size_t i = 0; i < variants.size(); ++i) {
    const Contender& one = contenders[i];
    Analyses problems(one.study);
    parts.push_back(empty_results(one.study, problems, ResultKind::growth));
    parts.back().warnings =
        StudyWarnings(one.study, problems)
            .warnings(final_levels(one.study, std::span(all).subspan(one.first, one.count)));
  }
  Results results = combined(swept, variants, std::move(parts));
  Json settings = settings_of({swept.alternatives.empty() ? contenders[0].study : study});
  settings.update(
      {{"samples", sampling.samples}, {"spacing", sampling.logarithmic ? "log" : "even"}});
  if (obstacle.empty()) settings["wavenumber"] = wavenumbers;
  results.settings = dump_json_line(settings);
  results.notes.push_back(
      obstacle.empty()
          ? fmt::format("Growth rates are for the wavenumber {:.6g}.",
                        fmt::join(wavenumbers, " or "))
          : fmt::format("The Fourier symbol gives no growth rate here, since {}.", obstacle));
  results.baselines.assign(all.begin() + static_cast<std::ptrdiff_t>(asked), all.end());
  all.resize(asked);
  results.histories = std::move(all);
  return results;
}

Study with_fourier_stepper(Study study) {
  const solver::Analysis problem = first_analysis(study);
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
  const solver::Analysis problem = first_analysis(study);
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
  const solver::Description problem = first_analysis(study).description();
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
  const bool chooses_norms = is_left_to_default("norms") && study.method.measures.empty();
  if (chooses_norms) study.norms = {"flux", "projection", "l2"};
  const auto is_swept = [](const auto& parameter) { return parameter.second.size() > 1; };
  const bool compares_weights = study.alternatives.empty() &&
                                !solver::has_typed_fluxes(study.method) &&
                                std::ranges::none_of(study.parameters, is_swept);
  if (chooses_norms && (problem.unknowns > 1 || !compares_weights)) {
    study.norms = {"l2", "cell_average"};
  }
  if (is_left_to_default("norms") && !chooses_norms && !problem.has_exact) {
    std::erase_if(study.norms,
                  [&](const std::string& name) { return !study.method.measures.contains(name); });
  }
  if (compares_weights && is_left_to_default("flux") && is_left_to_default("theta") &&
      is_left_to_default("lambda")) {
    study.flux = {{0.6, 0.6}, {0.9, 0.9}, {1, 1}};
    if (problem.has_leftward_wind) study.flux = {{0.4, 0.4}, {0.1, 0.1}, {0, 0}};
  }
}

}  // namespace convstudy::study
