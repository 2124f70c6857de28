#include "study/sweep/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "study/orders/series.hpp"

namespace convstudy::study {
namespace {

/// The time in which a flaw builds up. A steady problem counts as one unit.
double span_of(const Study& study) { return study.final_time > 0 ? study.final_time : 1; }

void warn_of_projection(const Study& study, const solver::Description& problem,
                        std::vector<std::string>& warnings) {
  // Elsewhere the projection follows the weight.
  if (problem.periodic || !problem.has_ends_by_parity) return;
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
    if (!(excess * span_of(study) > least_growth)) continue;
    warnings.push_back(fmt::format(
        "the scheme is unstable for {}: with the weights {:g} it leans downwind or its ends feed "
        "it, and on {} cells a mode grows at the rate {:.1e}, even where time steps hide that. Use "
        "weights that alternate and are upwind{}",
        describe(series), fmt::join(problem.weights(run), ", "), run.cells, excess,
        problem.description().axes > 1 && problem.description().order > 2
            ? solver::remedy_for_mixed_derivatives
            : ""));
    return;
  }
}

/// A flaw in the exact solution is named if it is over this share of the smallest error, or of
/// 1e-2.
constexpr double visible_share = 0.01;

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

std::vector<Flaws::Flaw> Flaws::flaws_of_exact(const Study& study,
                                               const solver::Analysis& problem) {
  std::vector<Flaw> flaws;
  if (!study.dt.empty() || !problem.description().has_exact) return flaws;
  if (problem.description().periodic) {
    const double defect = problem.periodicity_defect(study.final_time);
    flaws.push_back(
        {defect,
         fmt::format("the exact solution is periodic only to about {:.1e}, by which it or a "
                     "derivative differs between the ends during the run. Errors near that size "
                     "will stall; widen "
                     "the domain, use another boundary, or wrap a travelling pulse around with "
                     "mod, as in mod(x - t, 1)",
                     defect)});
  }
  if (study.problem.derive_source) return flaws;
  if (const auto jump = problem.stray_jump(study.final_time)) {
    flaws.push_back(
        {INFINITY,
         fmt::format(
             R"("exact" has {} that the equation does not carry, so the errors will not vanish)",
             *jump)});
  }
  const solver::Residual residual = problem.residual(study.final_time);
  flaws.push_back(
      {residual.absolute * span_of(study),
       fmt::format(
           R"("exact" does not solve the equation: its residual is {:.1e} of the largest term, so the errors will not )"
           R"(vanish. Correct it, or remove "source": "none" to have the source term derived)",
           residual.relative)});
  return flaws;
}

Flaws::Flaws(const Study& study, Analyses& problems) {
  for (const Series& series : series_of(study)) {
    if (of_exact_.contains(series.parameters)) continue;
    const solver::Analysis& problem = problems.of(series);
    warn_of_projection(study, problem.description(), certain_);
    of_exact_[series.parameters] = flaws_of_exact(study, problem);
  }
  warn_of_instability(study, problems, certain_);
}

std::vector<std::string> Flaws::warnings(const std::vector<Series>& all) const {
  std::set<std::string> distinct(certain_.begin(), certain_.end());
  for (const Series& series : all) {
    const double visible = visible_share * std::min(smallest_error(series), 1e-2);
    for (const Flaw& flaw : of_exact_.at(series.parameters)) {
      if (flaw.size > visible) distinct.insert(flaw.warning);
    }
  }
  return {distinct.begin(), distinct.end()};
}

}  // namespace convstudy::study
