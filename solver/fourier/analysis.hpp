// What the Fourier symbol says about a scheme.
#pragma once

#include <optional>

#include "solver/fourier/symbol.hpp"
#include "solver/plain/waves.hpp"
#include "solver/time/tableau.hpp"

namespace convstudy::solver {

/// For the wave e^{i kappa x}, to six digits or more; nothing if even quad-double cannot tell.
[[nodiscard]] std::optional<EigenvalueError> eigenvalue_error(const UniformScheme& scheme,
                                                              double kappa);

/// The mesh's waves up to the `highest`, or if they are more than 2 * `each`, so many of the
/// longest and so many spread over the rest.
[[nodiscard]] std::vector<int> waves_to_examine(int highest, int each = 32);

[[nodiscard]] bool can_grow(const ComplexMatrix<double>& symbol);

/// The eigenvalues of these waves, on a rectangle along its axes and diagonals. A real part that is
/// only rounding is 0.
[[nodiscard]] std::vector<Complex<double>> spectrum(const UniformScheme& scheme,
                                                    const std::vector<int>& waves);

/// The equation's own fastest growth on this mesh, or 0.
[[nodiscard]] double own_growth(const UniformScheme& scheme);

struct Modes {
  std::vector<Complex<double>> eigenvalues;
  /// By how much a mode outgrows the equation, beyond discretisation error; 0 if the scheme is
  /// stable.
  double excess_growth = 0;
};

[[nodiscard]] Modes examine(const UniformScheme& scheme, const std::vector<int>& waves);

/// The magnitudes of the waves 0 to 255 in the solution at a time.
[[nodiscard]] std::vector<double> amplitudes(const Model& model, double time);

}  // namespace convstudy::solver
