// The Fourier symbol over the plane of weights, and the waves for which it is asked.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "reports/common/records.hpp"
#include "study/common/text.hpp"
#include "study/flux/flux.hpp"
#include "study/input/keys.hpp"
#include "study/input/request.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

double longest_wave(const solver::Analysis& problem) {
  return 2 * std::numbers::pi / problem.description().length;
}

/// The wave, up to the `highest`, whose amplitude at a time is largest once it is weighted.
template <class Weight>
double dominant_wave(const solver::Analysis& problem, double time, int highest, Weight weight) {
  // Samples in double show no fainter wave. Of equal ones the longest is taken.
  constexpr double rounding = 1e-12, clearly_more = 1.000001;
  const std::vector<double> amplitudes = problem.amplitudes(time);
  int best = 1;
  double most = 0;
  for (int m = 1; m <= highest && m < std::ssize(amplitudes); ++m) {
    if (!(amplitudes[m] > rounding * std::ranges::max(amplitudes))) continue;
    const double weighted = amplitudes[m] * weight(m * longest_wave(problem));
    if (weighted > clearly_more * most) std::tie(best, most) = std::pair(m, weighted);
  }
  return best * longest_wave(problem);
}

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t max_points = 1'000'000, max_starts = 4;

double cost_of(const FluxPoint& point) {
  return point.stable ? point.growth_rate.value_or(infinity) : infinity;
}

class Mapper {
 public:
  Mapper(const Family& family, FluxMap& map, const Request& request)
      : family_(family),
        map_(map),
        thetas_(request.thetas),
        lambdas_(request.lambdas),
        execution_(request.execution) {}

  void cover_grid() {
    map_.points.resize(thetas_.size() * lambdas_.size());
    run_in_parallel(map_.points.size(), execution_, 0, [&](std::size_t i) {
      map_.points[i] = point_at({thetas_[i / lambdas_.size()], lambdas_[i % lambdas_.size()]});
    });
    const Family plain(with_upwind_ldg(family_.study()));
    map_.classical = point_of(plain, plain.study().flux[0]);
  }

  void refine_best() {
    const std::vector<FluxPoint> starts = lowest_minima();
    std::vector<FluxPoint> refined(starts.size());
    run_in_parallel(starts.size(), execution_, 0,
                    [&](std::size_t i) { refined[i] = refine(starts[i]); });
    for (const FluxPoint& point : refined) {
      // Of several zeros, the one nearest the grid's best is kept.
      if (!map_.best || cost_of(point) < cost_of(*map_.best) - 1e-4 * cost_of(starts[0])) {
        map_.best = point;
      }
    }
  }

 private:
  [[nodiscard]] FluxPoint point_at(Flux flux) const { return point_of(family_, flux); }

  [[nodiscard]] FluxPoint point_of(const Family& family, Flux flux) const {
    const Run run = family.run_at(flux);
    const solver::Analysis analysis = family.analysis_at(flux);
    const solver::Stability stability = analysis.stability(run);
    FluxPoint point{.theta = flux.theta, .lambda = flux.lambda, .stable = stability.stable};
    const solver::Description& problem = analysis.description();
    const double cfl = stability.rk3_step / std::pow(problem.length / map_.cells, problem.order);
    if (stability.stable && std::isfinite(cfl)) point.max_cfl = cfl;
    if (const auto error = worst_error(analysis, run, map_.wavenumbers)) {
      point.growth_rate = error->growth_rate();
      point.dissipative = error->dissipative;
      point.dispersive = error->dispersive;
    }
    return point;
  }

  /// The best few stable points that no neighbour beats.
  [[nodiscard]] std::vector<FluxPoint> lowest_minima() const {
    const auto rows = std::ssize(thetas_), columns = std::ssize(lambdas_);
    const auto cost_at = [&](std::ptrdiff_t i, std::ptrdiff_t j) {
      return i < 0 || j < 0 || i == rows || j == columns ? infinity
                                                         : cost_of(map_.points[i * columns + j]);
    };
    std::vector<FluxPoint> minima;
    for (std::ptrdiff_t i = 0; i < rows; ++i) {
      for (std::ptrdiff_t j = 0; j < columns; ++j) {
        const double around =
            std::min({cost_at(i - 1, j), cost_at(i + 1, j), cost_at(i, j - 1), cost_at(i, j + 1)});
        if (cost_at(i, j) < infinity && cost_at(i, j) <= around) {
          minima.push_back(map_.points[i * columns + j]);
        }
      }
    }
    std::ranges::stable_sort(minima, {}, cost_of);
    minima.resize(std::min(minima.size(), max_starts));
    return minima;
  }

  [[nodiscard]] FluxPoint refine(const FluxPoint& start) const {
    const Flux low{thetas_.front(), lambdas_.front()}, high{thetas_.back(), lambdas_.back()};
    const Flux step{(high.theta - low.theta) / static_cast<double>(thetas_.size()),
                    (high.lambda - low.lambda) / static_cast<double>(lambdas_.size())};
    const Flux found = minimise([&](Flux flux) { return cost_of(point_at(flux)); },
                                {start.theta, start.lambda}, step, low, high);
    // The rate that is reported belongs to the digits that are printed.
    const auto rounded = [](double weight, double least, double most) {
      return std::clamp(std::round(weight * 1e8) / 1e8, least, most);
    };
    const FluxPoint point = point_at({rounded(found.theta, low.theta, high.theta),
                                      rounded(found.lambda, low.lambda, high.lambda)});
    if (point.stable) return cost_of(point) < cost_of(start) ? point : start;
    return point_at(found);  // on the very edge of stability
  }

  const Family& family_;
  FluxMap& map_;
  const std::vector<double>&thetas_, &lambdas_;
  const Execution& execution_;
};

int prefer(const std::vector<int>& values, int wanted) {
  return is_in(wanted, values) ? wanted : values[0];
}

void complete_weights(Request& request, const solver::Description& problem) {
  if (!request.over.empty()) {
    if (!request.thetas.empty() || !request.lambdas.empty()) {
      refuse("--over takes the place of --theta and --lambda; remove those");
    }
    request.thetas = request.over[0].second;
    request.lambdas = request.over.size() > 1 ? request.over[1].second : std::vector{1.0};
  }
  const std::vector<double> usual =
      parse_numbers(problem.has_leftward_wind ? "-0.5..0.49:100" : "0.51..1.5:100");
  if (request.thetas.empty()) request.thetas = usual;
  if (request.lambdas.empty()) request.lambdas = problem.order == 1 ? std::vector{1.0} : usual;
  const std::size_t points = request.thetas.size() * request.lambdas.size();
  if (points > max_points) {
    refuse(
        "the map has {} points, past the limit of 1,000,000; lower the counts of --theta and "
        "--lambda",
        points);
  }
  for (std::vector<double>* weights : {&request.thetas, &request.lambdas}) {
    std::ranges::sort(*weights);
    for (const double weight : {weights->front(), weights->back()}) {
      if (std::abs(weight) > 1000 && request.over.empty()) {
        refuse("the weight {} is out of range; use weights between -1000 and 1000", weight);
      }
    }
  }
}

/// Follows the problem through time with the pairs that are named.
void compare_over_time(const Family& family, const Execution& execution, Results& results) {
  FluxMap& map = results.map;
  FluxAdvice& advice = map.advice.emplace(advise(family, map, execution));
  if (!map.best && (map.is_typed || !map.classical.value_or(FluxPoint{}).stable)) return;
  Study study = family.study();
  std::vector<Flux> points;
  if (map.best) points.push_back({map.best->theta, map.best->lambda});
  const bool is_a_member = !map.is_typed || advice.error != advice.upwind_error;
  if (is_a_member &&
      (!map.best || advice.theta != map.best->theta || advice.lambda != map.best->lambda)) {
    points.push_back({advice.theta, advice.lambda});
  }
  for (const Flux& point : map.is_typed ? points : std::vector<Flux>()) {
    study.alternatives["scheme"].push_back(family.choice_of(point));
  }
  if (!map.is_typed) study.flux = points;
  // The growth rate is that of the error at the nodes.
  add_once(study.norms, "flux");
  Results compared = growth(study, {.samples = 20}, map.wavenumbers, execution);
  results.histories = std::move(compared.histories);
  results.baselines = std::move(compared.baselines);
  results.warnings = std::move(compared.warnings);
  const History& upwind =
      results.baselines.empty() ? results.histories.back() : results.baselines[0];
  add_remarks(advice, reports::find_norm(upwind.curves, study.variable_names[0], advice.norm));
}

/// A map must change the fluxes, and nothing but them.
void require_family(const Study& study, const std::vector<std::string>& over) {
  Analyses problems(study);
  const solver::Usage usage = usage_in(study, problems);
  const Family plain(with_upwind_ldg(study));
  const Run run = plain.run_at(plain.study().flux[0]);
  for (const std::string& name : over) {
    if (!usage.names.contains(name) || plain.analysis_at({}).usage(run).names.contains(name)) {
      refuse(
          "{} is no parameter of the fluxes alone; name one that only `hats`, `penalty` or "
          "`convection_flux` use",
          quote(name));
    }
  }
  if (over.empty() && !usage.has_flux_pair) {
    refuse(
        "these fluxes name neither theta nor lambda; map a parameter of theirs, as in --over "
        "alpha=0..2:21");
  }
}

}  // namespace

double strongest_wave(const solver::Analysis& problem) {
  return dominant_wave(problem, 0, solver::max_cells, [](double /*kappa*/) { return 1; });
}

std::optional<std::string> why_no_symbol(const solver::Description& problem, const Method& method) {
  if (problem.unknowns > 1) return "it has several unknowns";
  if (!problem.has_constant_coefficients) return "it is nonlinear or its coefficients vary";
  if (!problem.periodic) return "its boundary is not periodic";
  if (method.mesh.kind != MeshKind::uniform) return "its mesh is not uniform";
  return std::nullopt;
}

std::vector<double> choose_waves(const solver::Analysis& problem, std::vector<double> wavenumbers,
                                 const Study& study, int k, int cells) {
  if (wavenumbers.empty()) {
    const Flux upwind = upwind_flux(problem.description());
    const Run run{.k = k,
                  .cells = cells,
                  .theta = upwind.theta,
                  .lambda = upwind.lambda,
                  .method = study.method};
    return {dominant_wave(problem, study.final_time / 2, cells * (k + 1) / 2, [&](double kappa) {
      // A wave's error stops growing once it is as large as the wave.
      const double rate =
          problem.eigenvalue_error(run, kappa).value_or(solver::EigenvalueError{}).growth_rate();
      return std::min(rate, 1 / study.final_time);
    })};
  }
  if (wavenumbers.size() > 100) {
    refuse("{} wavenumbers are past the limit of 100; give fewer", wavenumbers.size());
  }
  const double longest = longest_wave(problem);
  for (double& kappa : wavenumbers) {
    const double waves = std::round(kappa / longest);
    if (waves < 1 || std::abs(kappa / longest - waves) > 2e-3) {
      refuse(
          "the wavenumber {:g} is not periodic on this domain; use a positive multiple of 2 pi / "
          "length = {:.6g}",
          kappa, longest);
    }
    if (2 * waves > cells * (k + 1.0)) {
      refuse(
          "the wavenumber {:g} is too high for k = {} on {} cells; use at most {:.6g}, or more "
          "cells",
          kappa, k, cells, std::floor(cells * (k + 1.0) / 2) * longest);
    }
    kappa = waves * longest;
  }
  return wavenumbers;
}

std::optional<solver::EigenvalueError> worst_error(const solver::Analysis& problem, const Run& run,
                                                   const std::vector<double>& wavenumbers) {
  std::optional<solver::EigenvalueError> worst;
  for (const double kappa : wavenumbers) {
    const auto error = problem.eigenvalue_error(run, kappa);
    if (error && (!worst || error->growth_rate() > worst->growth_rate())) worst = error;
  }
  return worst;
}

void complete_flux_map_request(Request& request, bool is_example, const Overrides& overrides) {
  Study& study = request.study;
  if (is_left_to_default("final_time", request, is_example, overrides)) {
    study.final_time = long_time(study, false);
  }
  if (!is_in("norms", overrides, &Overrides::value_type::first)) {
    study.norms = {"l2"};
  }
  study.variables = {Variable::u};
  study.variable_names.clear();
}

Results flux_map(Request request) {
  if (!request.study.alternatives.empty()) {
    refuse("a flux map is of one family of schemes; compare several with: convstudy growth");
  }
  const solver::Analysis problem = first_analysis(request.study);
  if (const auto obstacle = why_no_symbol(problem.description(), request.study.method)) {
    refuse(
        "the Fourier symbol does not describe {}, since {}; compare flux pairs on it with: "
        "convstudy growth",
        quote(request.study.name), *obstacle);
  }
  complete_weights(request, problem.description());
  Study& study = request.study;
  study.flux.clear();
  study.expected.clear();
  study.criteria = {};
  if (!study.dt.empty()) {
    refuse("a flux map takes one step, or one rule for it; give dt a single value");
  }
  study = prepare(study);
  const int k = prefer(study.k, 2), cells = prefer(study.cells_for_k.at(k), 16);
  study.k = {k};
  study.cells_for_k = {{k, {cells}}};

  Analyses problems(study);
  Results results = empty_results(study, problems, ResultKind::fluxmap);
  const Study plain = with_upwind_ldg(study);
  results.map = {k, cells,
                 choose_waves(first_analysis(plain), request.wavenumbers, plain, k, cells)};
  results.map.is_typed = solver::has_typed_fluxes(study.method);
  for (const auto& entry : request.over) results.map.over.push_back(entry.first);
  if (results.map.is_typed || !request.over.empty()) require_family(study, results.map.over);
  const Family family(with_fourier_stepper(study), results.map.over);
  Mapper mapper(family, results.map, request);
  mapper.cover_grid();
  mapper.refine_best();
  compare_over_time(family, request.execution, results);
  constexpr std::string_view used[] = {"name",          "equation",   "domain",    "boundary",
                                       "exact",         "k",          "cells",     "weights",
                                       "parameters",    "final_time", "norms",     "initial",
                                       "initial_value", "source",     "normalise", "where",
                                       "scheme",        "penalty",    "hats"};
  std::vector<Key> rows = keys();
  std::erase_if(rows, [&](const Key& key) {
    return !is_in(key.name, used) && !(key.name == "convection_flux" && results.map.is_typed);
  });
  Json settings = settings_of({study}, rows);
  if (request.over.empty()) {
    settings.update({{"theta", request.thetas}, {"lambda", request.lambdas}});
  }
  for (const auto& [name, values] : request.over) settings["over"][name] = values;
  settings["wavenumber"] = results.map.wavenumbers;
  results.settings = dump_json_line(settings);
  return results;
}

}  // namespace convstudy::study
