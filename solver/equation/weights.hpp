// The weights of the fluxes, v^ = w v^- + (1 - w) v^+, where minus is the left cell.
#pragma once

#include "solver/equation/model.hpp"

namespace convstudy::solver {

struct Weights {
  qd_real theta;
  int unknowns = 1;
  std::vector<qd_real> by_variable{};  ///< As `Model::variable` numbers them.
  /// Whether each variable's flux comes from the left, so that its data belong at that end.
  std::vector<bool> from_left{};
  /// Where a first-order equation's winds in x and y have opposite signs, no weight is upwind for
  /// both. The axis of the negative one then has 1 - w.
  std::optional<int> mirrored_axis{};
  ConvectionFlux convection = ConvectionFlux::godunov;
  std::optional<double> fixed_speed{};  ///< Of a Lax-Friedrichs flux.

  [[nodiscard]] qd_real along(int axis, int variable) const {
    return axis == mirrored_axis ? 1.0 - by_variable[variable] : by_variable[variable];
  }
  [[nodiscard]] bool takes_convection_flux(const Stage& stage) const {
    return stage.kind == FluxKind::convective ||
           (stage.kind == FluxKind::bracketed && convection != ConvectionFlux::godunov);
  }
  /// Whether a stage's weight is that of its depth, and not theta.
  [[nodiscard]] bool is_by_depth(const Stage& stage) const {
    return stage.kind == FluxKind::weighted || unknowns > 1 ||
           (!takes_convection_flux(stage) && by_variable.size() == 1);
  }
  /// A stage's weight, if its flux is weighted or biased.
  [[nodiscard]] qd_real of(const Stage& stage) const;
  /// Whether a variable has a Gauss-Radau projection.
  [[nodiscard]] bool has_projection(int variable, bool periodic) const;
  /// Whether opposite depths have weights that add up to 1, on which the energy estimate rests.
  [[nodiscard]] bool alternate() const;
};

/// The method's weights or the default ones, as expressions in theta and lambda, by variable.
[[nodiscard]] std::vector<std::string> written_weights(const Model& model, const Method& method,
                                                       double lambda);

/// @throws std::invalid_argument if the method's own weights are malformed.
[[nodiscard]] Weights choose_weights(const Model& model, const Method& method, double theta,
                                     double lambda);

}  // namespace convstudy::solver
