// The weights of the fluxes, v^ = w v^- + (1 - w) v^+, where minus is the left cell.
#pragma once

#include "solver/equation/model.hpp"

namespace convstudy::solver {

struct Weights {
  qd_real theta;
  std::vector<qd_real> by_depth;
  ConvectionFlux convection = ConvectionFlux::godunov;
  /// Whether each variable's flux comes from the left, so that its data belong at that end.
  std::vector<bool> from_left;
  /// Where a first-order equation's winds in x and y have opposite signs, no weight is upwind for
  /// both. The axis of the negative one then has 1 - w.
  std::optional<int> mirrored_axis{};

  [[nodiscard]] qd_real along(int axis, int depth) const {
    return axis == mirrored_axis ? 1.0 - by_depth[depth] : by_depth[depth];
  }

  /// A stage's weight. That of convection is the one that its flux has for this speed.
  [[nodiscard]] qd_real of(const Stage& stage, double speed) const;
  /// Whether a variable has a Gauss-Radau projection.
  [[nodiscard]] bool has_projection(int variable, bool periodic) const;
  /// Whether opposite depths have weights that add up to 1, on which the energy estimate rests.
  [[nodiscard]] bool alternate() const;
};

/// The method's weights or the default ones, as expressions in theta and lambda.
[[nodiscard]] std::vector<std::string> written_weights(const Model& model, const Method& method,
                                                       double lambda);

/// @throws std::invalid_argument if the method's own weights are malformed.
[[nodiscard]] Weights choose_weights(const Model& model, const Method& method, double theta,
                                     double lambda);

}  // namespace convstudy::solver
