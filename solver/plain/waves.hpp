// What the Fourier symbol says about a flux pair.
#pragma once

#include <cmath>

namespace convstudy::solver {

/// The scheme's physical eigenvalue less the exact one.
struct EigenvalueError {
  double dissipative;  ///< The real part; negative where the scheme damps the wave too much.
  double dispersive;   ///< The imaginary part.

  /// The slope of the error over time, for a wave of amplitude 1.
  [[nodiscard]] double growth_rate() const { return std::hypot(dissipative, dispersive); }
};

struct Stability {
  /// No mode outgrows the equation's own fastest mode, beyond discretisation error.
  bool stable;
  /// The largest step with which RK3 amplifies no decaying mode.
  double rk3_step;
};

}  // namespace convstudy::solver
