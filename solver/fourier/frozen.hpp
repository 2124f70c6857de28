#pragma once

#include <optional>

#include "solver/equation/weights.hpp"

namespace convstudy::solver {

/// The stages with constant coefficients, on a uniform periodic mesh of the model's domain.
struct UniformScheme {
  struct Stage {
    std::vector<Term> argument;  ///< Empty if u_t does not need the stage.
    qd_real weight;
  };

  std::vector<Stage> stages;
  std::vector<Term> rate;
  qd_real length;
  int k, cells;

  /// The wavenumber of the longest periodic wave.
  [[nodiscard]] double fundamental() const { return 2 * pi<double>() / leading(length); }
};

struct Place {
  double x, t;
};

/// Coefficients that vary are frozen at their values on the solution at `place`. Without a place
/// their terms are left out, and several threads may share the model.
[[nodiscard]] UniformScheme uniform_scheme(const Model& model, const Weights& weights, int k,
                                           int cells, std::optional<Place> place = {});

}  // namespace convstudy::solver
