#include "study/sweep/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "study/outside/command.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

void warn_of_weights(const Study& study, const solver::Description& problem,
                     std::vector<std::string>& warnings) {
  const auto first_where = [&](auto condition) {
    const auto found = std::ranges::find_if(study.flux, condition);
    return found == study.flux.end() ? "" : fmt::format("{}:{}", found->theta, found->lambda);
  };
  const std::string low =
      first_where([](Flux flux) { return std::min(flux.theta, flux.lambda) < 0.5; });
  if (!problem.periodic && !low.empty()) {
    warnings.push_back(
        fmt::format("the flux {} has a weight w below 1/2, which makes the projection "
                    "ill-conditioned on a domain that is not periodic: each cell multiplies an "
                    "error by |1 - w|/|w|, so errors can grow with N. Use weights above 1/2",
                    low));
  }
  const double speed = problem.coefficients[1];
  const std::string downwind =
      first_where([&](Flux flux) { return (flux.theta - 0.5) * speed < 0; });
  if (problem.order == 1 && !downwind.empty()) {
    warnings.push_back(fmt::format(
        "the flux {} leans downwind, which is unstable for advection; use a theta {} 1/2", downwind,
        speed > 0 ? "above" : "below"));
  }
}

/// A flaw in the exact solution is named if it is over this share of the smallest error, or of
/// 1e-2.
constexpr double visible_share = 0.01;

void warn_of_exact(const Study& study, const solver::Analysis& problem, double smallest_error,
                   std::vector<std::string>& warnings) {
  const double visible = visible_share * std::min(smallest_error, 1e-2);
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
  if (is_outside(study)) return command_warnings(study);
  Analyses problems(study);
  std::map<const solver::Analysis*, double> smallest;
  for (const Series& series : all) {
    const auto entry = smallest.emplace(&problems.of(series), smallest_error(series)).first;
    entry->second = std::min(entry->second, smallest_error(series));
  }
  std::vector<std::string> warnings;
  for (const auto& [problem, error] : smallest) {
    warn_of_weights(study, problem->description(), warnings);
    warn_of_exact(study, *problem, error, warnings);
  }
  const std::set<std::string> distinct(warnings.begin(), warnings.end());
  return {distinct.begin(), distinct.end()};
}

}  // namespace convstudy::study
