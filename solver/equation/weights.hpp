// The weights of the fluxes, v^ = w v^- + (1 - w) v^+, where minus is the left cell.
#pragma once

#include "solver/core/characteristics.hpp"
#include "solver/equation/model.hpp"

namespace convstudy::solver {

/// A numerical flux for convection.
struct FluxChoice {
  ConvectionFlux kind = ConvectionFlux::godunov;
  std::optional<double> speed{};  ///< Of a Lax-Friedrichs flux, if it is fixed.
};

/// The Q in  (f(u^-) + f(u^+) - Q (u^+ - u^-))/2,  from the Jacobians of f at the two traces.
[[nodiscard]] std::vector<double> dissipation(const FluxChoice& choice,
                                              const std::vector<double>& minus,
                                              const std::vector<double>& plus,
                                              Characteristics& characteristics);

struct Weights {
  qd_real theta;
  int unknowns = 1;
  std::vector<qd_real> by_variable{};  ///< As `Model::variable` numbers them.
  /// Whether each variable's flux comes from the left, so that its data belong at that end.
  std::vector<bool> from_left{};
  /// Where a first-order equation's winds in x and y have opposite signs, no weight is upwind for
  /// both. The axis of the negative one then has 1 - w.
  std::optional<int> mirrored_axis{};
  FluxChoice convection{};
  /// At an end, convection takes the outer value itself, and no upwind flux.
  bool takes_outer_value = false;

  [[nodiscard]] qd_real along(int axis, int variable) const {
    return axis == mirrored_axis ? 1.0 - by_variable[variable] : by_variable[variable];
  }
  [[nodiscard]] bool takes_convection_flux(const Stage& stage) const {
    return stage.kind == FluxKind::convective ||
           (stage.kind == FluxKind::bracketed && convection.kind != ConvectionFlux::godunov);
  }
  /// Central fluxes count as biased ones.
  [[nodiscard]] FluxChoice flux_of(const Stage& stage) const;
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
