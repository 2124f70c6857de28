#pragma once

#include <optional>

#include "solver/equation/scheme.hpp"

namespace convstudy::solver {

/// The stages with constant coefficients, on a uniform periodic mesh of the model's domain.
struct UniformScheme {
  /// D_w of a linear combination of the variables.
  struct Derivative {
    std::vector<Term> argument;
    qd_real weight;
  };
  /// A sum of those. It is empty if u_t does not need the stage.
  struct Stage {
    std::vector<Derivative> parts;
    int axis = 0;
  };

  std::vector<Stage> stages;
  std::vector<std::vector<Term>> rates;  ///< For each unknown.
  qd_real length;
  int k, cells;
  std::optional<qd_real> height{};  ///< Of a rectangle.
  double top_inverse_mass = 2 * k + 1;

  [[nodiscard]] int unknowns() const { return static_cast<int>(rates.size()); }
  /// The wavenumber of the longest periodic wave.
  [[nodiscard]] double fundamental(int axis = 0) const {
    return 2 * pi<double>() / leading(axis == 0 ? length : height.value_or(length));
  }
  /// Along y; an interval has one of each.
  [[nodiscard]] int cells_in_y() const { return height ? cells : 1; }
  [[nodiscard]] int modes_in_y() const { return height ? k + 1 : 1; }
};

struct Place {
  double x = 0, t = 0, y = 0;
};

/// Without the terms whose coefficients vary. Several threads may share the model.
[[nodiscard]] UniformScheme uniform_scheme(const Model& model, const Run& run);

/// Those terms are frozen at their values on the solution at `place`, if there is one.
[[nodiscard]] UniformScheme uniform_scheme(const Scheme& scheme, int k, int cells,
                                           std::optional<Place> place = {});

/// Gives the linear terms that stand for the function of a variable: a stage's argument, or an
/// unknown's rate.
using Freezer = std::function<std::vector<Term>(const Combination& function, int variable)>;

[[nodiscard]] UniformScheme frozen_scheme(const Model& model, const std::vector<FaceFlux>& fluxes,
                                          const std::optional<PointRule>& quadrature, int k,
                                          int cells, Part part, const Freezer& freeze);

}  // namespace convstudy::solver
