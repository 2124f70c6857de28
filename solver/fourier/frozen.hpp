#pragma once

#include <optional>

#include "solver/equation/scheme.hpp"

namespace convstudy::solver {

/// The stages with constant coefficients, on a uniform periodic mesh of the model's domain.
struct UniformScheme {
  struct Stage {
    std::vector<Term> argument;  ///< Empty if u_t does not need the stage.
    qd_real weight;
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

/// Coefficients that vary are frozen at their values on the solution at `place`. Without a place
/// their terms are left out, and several threads may share the model.
[[nodiscard]] UniformScheme uniform_scheme(const Model& model, const Weights& weights, int k,
                                           int cells,
                                           const std::optional<PointRule>& quadrature = {},
                                           std::optional<Place> place = {});

/// The same with the scheme's own quadrature.
[[nodiscard]] UniformScheme uniform_scheme(const Scheme& scheme, int k, int cells,
                                           std::optional<Place> place = {});

/// For a part of u_t, where `terms` freezes a function that has this rest.
[[nodiscard]] UniformScheme frozen_scheme(
    const Scheme& scheme, int k, int cells, Part part,
    const std::function<std::vector<Term>(const Combination&, const std::optional<Function>& rest)>&
        terms);

}  // namespace convstudy::solver
