#include "study/sweep/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "study/orders/series.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

void warn_of_projection(const Study& study, const solver::Description& problem,
                        std::vector<std::string>& warnings) {
  // Elsewhere the projection follows the weight.
  if (problem.periodic || problem.order != 4 || !study.problem.equation_text.empty() ||
      study.problem.boundary == Boundary::custom) {
    return;
  }
  const auto low = std::ranges::find_if(
      study.flux, [](Flux flux) { return std::min(flux.theta, flux.lambda) < 0.5; });
  if (low == study.flux.end()) return;
  warnings.push_back(fmt::format(
      "the flux {}:{} has a weight w below 1/2, which makes the projection ill-conditioned on a "
      "domain that is not periodic: each cell multiplies an error by |1 - w|/|w|, so errors can "
      "grow with N. Use weights above 1/2",
      low->theta, low->lambda));
}

/// For the first series that is unstable on its finest mesh, whichever shard runs it.
void warn_of_instability(const Study& study, Analyses& problems,
                         std::vector<std::string>& warnings) {
  // A mode that grows by less than this over the run is not told from a stable one.
  constexpr double least_growth = 0.01;
  for (const Series& series : series_of(study)) {
    const solver::Analysis& problem = problems.of(series);
    const Run run = run_of(study, series, series.levels.back());
    const double excess = problem.excess_growth(run);
    if (!(excess * study.final_time > least_growth)) continue;
    warnings.push_back(fmt::format(
        "the scheme is unstable for {}: with the weights {:g} it leans downwind or its ends feed "
        "it, and on {} cells a mode grows at the rate {:.1e}, even where time steps hide that. Use "
        "weights that alternate and are upwind{}",
        describe(series), fmt::join(problem.weights(run), ", "), run.cells, excess,
        problem.description().is_plane && problem.description().order > 2
            ? solver::remedy_for_mixed_derivatives
            : ""));
    return;
  }
}

/// A flaw in the exact solution is named if it is over this share of the smallest error, or of
/// 1e-2.
constexpr double visible_share = 0.01;

void warn_of_exact(const Study& study, const solver::Analysis& problem, double smallest_error,
                   std::vector<std::string>& warnings) {
  const double visible = visible_share * std::min(smallest_error, 1e-2);
  if (!study.dt.empty() || study.problem.exact.empty()) return;
  const double defect =
      problem.description().periodic ? problem.periodicity_defect(study.final_time) : 0;
  if (defect > visible) {
    warnings.push_back(
        fmt::format("the exact solution is periodic only to about {:.1e}, by which it or a "
                    "derivative differs between the ends. Errors near that size will stall; widen "
                    "the domain, or use another boundary",
                    defect));
  }
  if (study.problem.derive_source) return;
  const solver::Residual residual = problem.residual(study.final_time);
  if (residual.absolute * study.final_time > visible) {
    warnings.push_back(fmt::format(
        R"("exact" does not solve the equation: its residual is {:.1e} of the largest term, so the errors will not )"
        R"(vanish. Correct it, or remove "source": "none" to have the source term derived)",
        residual.relative));
  }
}

double smallest_error(const Series& series) {
  double smallest = std::numeric_limits<double>::infinity();
  for (const Level& level : series.levels) {
    for (const Error& error : level.errors) {
      if (error.value > 0.0) smallest = std::min(smallest, *error.value);
    }
  }
  return smallest;
}

}  // namespace

std::vector<std::string> warnings_for(const Study& study, const std::vector<Series>& all) {
  Analyses problems(study);
  std::map<const solver::Analysis*, double> smallest;
  for (const Series& series : all) {
    const auto entry = smallest.emplace(&problems.of(series), smallest_error(series)).first;
    entry->second = std::min(entry->second, smallest_error(series));
  }
  std::vector<std::string> warnings;
  for (const auto& [problem, error] : smallest) {
    warn_of_projection(study, problem->description(), warnings);
    warn_of_exact(study, *problem, error, warnings);
  }
  warn_of_instability(study, problems, warnings);
  const std::set<std::string> distinct(warnings.begin(), warnings.end());
  return {distinct.begin(), distinct.end()};
}

}  // namespace convstudy::study
