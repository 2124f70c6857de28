// The fluxes that a method gives as formulas, matched to the stages that they belong to.
#pragma once

#include "solver/equation/formulas.hpp"

namespace convstudy::solver {

struct TypedFlux {
  int node = Graph::zero;  ///< In the graph of its `Hats`.
  std::string text{};
};

struct Hat {
  std::optional<TypedFlux> interior{};
  std::array<std::optional<TypedFlux>, 2> ends{};
  bool takes_data = true;  ///< Where its argument is given, the data are its flux.
  /// If the interior formula holds w g^- + (1 - w) g^+ for the projected argument g: that w, and
  /// the other terms.
  std::optional<qd_real> weight{};
  int remainder = Graph::zero;

  [[nodiscard]] bool is_weighted_mean() const { return weight && remainder == Graph::zero; }
};

struct Hats {
  /// @throws std::invalid_argument naming the formula, the place in it and the remedy.
  Hats(const Model& model, const Run& run);

  Calculus graph;
  std::vector<Hat> by_stage;
  std::set<std::string> names;     ///< As `FormulaReader::names`.
  bool are_constant = true;        ///< Linear, with coefficients that depend only on the mesh.
  bool are_weighted_means = true;  ///< Inside the domain, and none is typed for an end.

  [[nodiscard]] bool depend_on_the_run() const {
    return names.contains("k") || names.contains("N") || names.contains("theta") ||
           names.contains("lambda");
  }
};

/// Whether a formula is nonlinear, or has a coefficient that depends on place or time.
[[nodiscard]] bool has_varying_slopes(const Calculus& graph, int formula);

/// @throws std::invalid_argument unless each flux of a smooth function is its stage's argument.
void require_consistent(const Model& model, const Hats& hats);

}  // namespace convstudy::solver
