// What the Fourier symbol says about a flux pair.
#pragma once

#include <optional>

#include "solver/fourier/symbol.hpp"

namespace convstudy::solver {

/// The wavenumber of the longest periodic wave, 2 pi / length.
[[nodiscard]] double fundamental(const Model& model);

/// The scheme's physical eigenvalue less the exact one.
struct EigenvalueError {
  double dissipative;  ///< The real part; negative where the scheme damps the wave too much.
  double dispersive;   ///< The imaginary part.

  /// The slope of the error over time, for a wave of amplitude 1.
  [[nodiscard]] double growth_rate() const { return std::hypot(dissipative, dispersive); }
};

/// For the wave e^{i kappa x}, to six digits or more; nothing if even quad-double cannot tell.
[[nodiscard]] std::optional<EigenvalueError> eigenvalue_error(const UniformScheme& scheme,
                                                              double kappa);

struct Stability {
  /// No mode outgrows the equation's own fastest mode, beyond discretisation error.
  bool stable;
  /// The largest step with which RK3 amplifies no decaying mode.
  double rk3_step;
};

/// From every wave of the mesh. Past 128 cells, from the 32 longest and 32 spread over the rest.
[[nodiscard]] Stability stability(const UniformScheme& scheme);

/// The wavenumber 2 pi m / length with the largest amplitude in the exact solution at t = 0.
[[nodiscard]] double dominant_wavenumber(const Model& model);

}  // namespace convstudy::solver
