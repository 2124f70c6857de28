#include "study/sweep/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "solver/run/probe.hpp"
#include "study/outside/command.hpp"
#include "study/sweep/prepare.hpp"

namespace convstudy::study {
namespace {

void warn_of_weights(const Study& study, const solver::Model& model,
                     std::vector<std::string>& warnings) {
  const auto first_where = [&](auto condition) {
    const auto found = std::ranges::find_if(study.flux, condition);
    return found == study.flux.end() ? "" : fmt::format("{}:{}", found->theta, found->lambda);
  };
  const std::string low =
      first_where([](Flux flux) { return std::min(flux.theta, flux.lambda) < 0.5; });
  if (!model.periodic() && !low.empty()) {
    warnings.push_back(
        fmt::format("the flux {} has a weight w below 1/2, which makes the projection "
                    "ill-conditioned on a domain that is not periodic: each cell multiplies an "
                    "error by |1 - w|/|w|, so errors can grow with N. Use weights above 1/2",
                    low));
  }
  const double speed = solver::leading(model.linear[0]);
  const std::string downwind =
      first_where([&](Flux flux) { return (flux.theta - 0.5) * speed < 0; });
  if (model.order() == 1 && !downwind.empty()) {
    warnings.push_back(fmt::format(
        "the flux {} leans downwind, which is unstable for advection; use a theta {} 1/2", downwind,
        speed > 0 ? "above" : "below"));
  }
}

}  // namespace

std::vector<std::string> warnings_for(const Study& study, double smallest_error) {
  if (is_outside(study)) return command_warnings(study);
  const solver::Model model(study.problem);
  std::vector<std::string> warnings;
  warn_of_weights(study, model, warnings);
  const double defect = model.periodic() ? solver::periodicity_defect(model, study.final_time) : 0;
  if (defect > 0.01 * std::min(smallest_error, 1e-2)) {
    warnings.push_back(
        fmt::format("the exact solution is periodic only to about {:.1e}, by which it or a "
                    "derivative differs between the ends. Errors near that size will stall; widen "
                    "the domain, or use another boundary",
                    defect));
  }
  const double residual = model.has_source ? 0 : solver::relative_residual(model, study.final_time);
  if (residual > 0) {
    warnings.push_back(fmt::format(
        R"("exact" does not solve the equation: its residual is {:.1e} of the largest term, so the errors will not )"
        R"(vanish. Correct it, or remove "source": "none" to have the source term derived)",
        residual));
  }
  std::ranges::sort(warnings);
  return warnings;
}

double smallest_error(const std::vector<Series>& all) {
  double smallest = std::numeric_limits<double>::infinity();
  for (const Series& series : all) {
    for (const Level& level : series.levels) {
      for (const Error& error : level.errors) {
        if (error.value > 0.0) smallest = std::min(smallest, *error.value);
      }
    }
  }
  return smallest;
}

}  // namespace convstudy::study
