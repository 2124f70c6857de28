#include "study/flux/waves.hpp"

#include <cmath>
#include <numbers>

#include "study/common/messages.hpp"

namespace convstudy::study {
namespace {

double longest_wave(const solver::Analysis& problem) {
  return 2 * std::numbers::pi / problem.description().length;
}

}  // namespace

std::optional<std::string> obstacle_to_symbol(const solver::Description& problem,
                                              const Method& method) {
  if (problem.unknowns > 1) return "it has several unknowns";
  if (!problem.has_constant_coefficients) return "it is nonlinear or its coefficients vary";
  if (!problem.periodic) return "its boundary is not periodic";
  if (method.mesh.kind != MeshKind::uniform) return "its mesh is not uniform";
  return std::nullopt;
}

std::vector<double> choose_waves(const solver::Analysis& problem, std::vector<double> wavenumbers,
                                 int k, int cells) {
  if (wavenumbers.empty()) return {problem.dominant_wavenumber()};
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
