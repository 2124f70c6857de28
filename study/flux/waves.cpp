#include "study/flux/waves.hpp"

#include <cmath>

#include "study/messages.hpp"

namespace convstudy::study {

std::optional<std::string> obstacle_to_symbol(const solver::Model& model, const Method& method) {
  if (model.nonlinear()) return "it is nonlinear";
  if (!model.periodic()) return "its boundary is not periodic";
  if (method.mesh.kind != MeshKind::uniform) return "its mesh is not uniform";
  return std::nullopt;
}

std::vector<double> choose_waves(const solver::Model& model, std::vector<double> wavenumbers, int k,
                                 int cells) {
  if (wavenumbers.empty()) return {solver::dominant_wavenumber(model)};
  if (wavenumbers.size() > 100) {
    refuse("{} wavenumbers are past the limit of 100; give fewer", wavenumbers.size());
  }
  const double longest = solver::fundamental(model);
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

std::optional<solver::EigenvalueError> worst_error(const solver::UniformScheme& scheme,
                                                   const std::vector<double>& wavenumbers) {
  std::optional<solver::EigenvalueError> worst;
  for (const double kappa : wavenumbers) {
    const auto error = solver::eigenvalue_error(scheme, kappa);
    if (error && (!worst || error->growth_rate() > worst->growth_rate())) worst = error;
  }
  return worst;
}

std::string wave_solution(const Problem& problem, const std::vector<double>& wavenumbers) {
  const Equation& terms = problem.equation;
  const double longest = solver::fundamental(solver::Model(problem));
  std::vector<std::string> waves;
  for (const double kappa : wavenumbers) {
    const double count = std::round(kappa / longest);
    const std::string wavenumber =
        fmt::format("(2*pi*{}/(({}) - ({})))", count, problem.right.text(), problem.left.text());
    // The eigenvalue is beta K^2 - gamma K^4 + i (sigma K^3 - alpha K).
    waves.push_back(fmt::format(
        "exp((({1})*{0}^2 - ({2})*{0}^4)*t)*sin({0}*(x + (({3})*{0}^2 - ({4}))*t))", wavenumber,
        terms.u_xx.text(), terms.u_xxxx.text(), terms.u_xxx.text(), terms.u_x.text()));
  }
  return fmt::format("{}", fmt::join(waves, " + "));
}

}  // namespace convstudy::study
