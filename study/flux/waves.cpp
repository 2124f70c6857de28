#include "study/flux/waves.hpp"

#include <cmath>
#include <numbers>

#include "study/common/messages.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {
namespace {

double longest_wave(const solver::Analysis& problem) {
  return 2 * std::numbers::pi / problem.description().length;
}

/// The wave, up to the `highest`, whose amplitude at a time is largest once it is weighted.
template <class Weight>
double weightiest_wave(const solver::Analysis& problem, double time, int highest, Weight weight) {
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

}  // namespace

double strongest_wave(const solver::Analysis& problem) {
  return weightiest_wave(problem, 0, solver::max_cells, [](double /*kappa*/) { return 1; });
}

std::optional<std::string> obstacle_to_symbol(const solver::Description& problem,
                                              const Method& method) {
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
    return {weightiest_wave(problem, study.final_time / 2, cells * (k + 1) / 2, [&](double kappa) {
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

}  // namespace convstudy::study
