#include "study/flux/flux_map.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "study/common/messages.hpp"
#include "study/flux/growth.hpp"
#include "study/flux/minimise.hpp"
#include "study/flux/waves.hpp"
#include "study/input/settings.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr std::size_t max_points = 1'000'000, max_starts = 4;

double cost_of(const FluxPoint& point) {
  return point.stable ? point.growth_rate.value_or(infinity) : infinity;
}

class Mapper {
 public:
  Mapper(const solver::Analysis& problem, FluxMap& map, const Request& request)
      : problem_(problem),
        method_(request.study.method),
        map_(map),
        thetas_(request.thetas),
        lambdas_(request.lambdas),
        execution_(request.execution) {}

  void cover_grid() {
    map_.points.resize(thetas_.size() * lambdas_.size());
    run_in_parallel(map_.points.size(), execution_, 0, [&](std::size_t i) {
      map_.points[i] = point_at({thetas_[i / lambdas_.size()], lambdas_[i % lambdas_.size()]});
    });
    map_.classical = point_at(upwind_flux(problem_.description()));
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
  [[nodiscard]] FluxPoint point_at(Flux flux) const {
    const Run run{.k = map_.k,
                  .cells = map_.cells,
                  .theta = flux.theta,
                  .lambda = flux.lambda,
                  .method = method_};
    const solver::Stability stability = problem_.stability(run);
    FluxPoint point{.theta = flux.theta, .lambda = flux.lambda, .stable = stability.stable};
    const solver::Description& problem = problem_.description();
    const double cfl = stability.rk3_step / std::pow(problem.length / map_.cells, problem.order);
    if (stability.stable && std::isfinite(cfl)) point.max_cfl = cfl;
    if (const auto error = worst_error(problem_, run, map_.wavenumbers)) {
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

  const solver::Analysis& problem_;
  const Method& method_;
  FluxMap& map_;
  const std::vector<double>&thetas_, &lambdas_;
  const Execution& execution_;
};

int prefer(const std::vector<int>& values, int wanted) {
  return std::ranges::count(values, wanted) > 0 ? wanted : values[0];
}

void complete_weights(Request& request, const solver::Description& problem) {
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
      if (std::abs(weight) > 1000) {
        refuse("the weight {} is out of range; use weights between -1000 and 1000", weight);
      }
    }
  }
}

/// Steps the waves themselves through time, until one has grown or decayed by e, or t = 100.
void confirm(Study study, Flux best, const Execution& execution, Results& results) {
  const std::vector<double>& wavenumbers = results.map.wavenumbers;
  const solver::Analysis problem(first_problem(study));
  double fastest = 0.01;
  for (const double kappa : wavenumbers) {
    const std::complex<double> eigenvalue = problem.exact_eigenvalue(kappa);
    fastest = std::max({fastest, std::abs(eigenvalue.real()), std::abs(eigenvalue.imag()) / 100});
  }
  study.final_time = std::stod(fmt::format("{:.0e}", 1 / fastest));
  study.problem.exact = wave_solution(problem, wavenumbers);
  // A derived source cancels the equation's own forcing.
  study.problem.derive_source = problem.description().has_forcing;
  study.problem.initial_value.clear();
  study.problem.breakpoints.clear();
  study.method = {.convection_flux = study.method.convection_flux, .weights = study.method.weights};
  const Run run{.theta = best.theta, .lambda = best.lambda, .method = study.method};
  study.method.initial =
      problem.offers(find_named(solver::norms(), "norm", "interpolant"), run, 0) ? "" : "l2";
  study.flux = {best};
  study.variables = {Variable::u};
  study.norms = {"flux"};
  Results confirmed = growth(prepare(study), {.samples = 20}, wavenumbers, execution, true);
  results.histories = std::move(confirmed.histories);
  results.baselines = std::move(confirmed.baselines);
}

}  // namespace

Results flux_map(Request request) {
  const solver::Analysis problem(first_problem(request.study));
  if (const auto obstacle = obstacle_to_symbol(problem.description(), request.study.method)) {
    refuse(
        "the Fourier symbol does not describe {}, since {}; compare flux pairs on it with: "
        "convstudy growth",
        quote(request.study.name), *obstacle);
  }
  complete_weights(request, problem.description());
  Study& study = request.study;
  study.flux.clear();
  study.expected.clear();
  study = prepare(study);
  const int k = prefer(study.k, 2), cells = prefer(study.cells_for_k.at(k), 16);
  study.k = {k};
  study.cells_for_k = {{k, {cells}}};

  Results results = empty_results(study, ResultKind::fluxmap);
  results.map = {k, cells, choose_waves(problem, request.wavenumbers, k, cells)};
  Mapper mapper(problem, results.map, request);
  mapper.cover_grid();
  mapper.refine_best();
  if (const auto best = results.map.best) {
    confirm(study, {best->theta, best->lambda}, request.execution, results);
  }

  Settings settings = study_settings(study);
  std::erase_if(settings, [](const auto& entry) {
    constexpr std::string_view used[] = {"name", "equation", "domain",  "boundary",  "exact",
                                         "k",    "cells",    "weights", "parameters"};
    return std::ranges::count(used, entry.first) == 0;
  });
  settings.emplace_back("theta", fmt::format("[{}]", fmt::join(request.thetas, ", ")));
  settings.emplace_back("lambda", fmt::format("[{}]", fmt::join(request.lambdas, ", ")));
  settings.emplace_back("wavenumber",
                        fmt::format("[{}]", fmt::join(results.map.wavenumbers, ", ")));
  results.settings = to_json(settings);
  return results;
}

}  // namespace convstudy::study
