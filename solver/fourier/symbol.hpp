// On a uniform periodic mesh, coefficients v e^{i j phase} in cell j evolve by v' = S v.
#pragma once

#include "solver/core/complex.hpp"
#include "solver/fourier/frozen.hpp"

namespace convstudy::solver {

/// e^{2 pi i numerator / denominator}
template <Real T>
[[nodiscard]] Complex<T> unit_root(double numerator, int denominator);

/// The (k + 1) x (k + 1) symbol S, where `shift` is e^{i phase}.
template <Real T>
[[nodiscard]] ComplexMatrix<T> symbol(const UniformScheme& scheme, const Complex<T>& shift);

/// The equation's own eigenvalue for e^{i kappa x}.
template <Real T>
[[nodiscard]] Complex<T> exact_eigenvalue(const UniformScheme& scheme, const T& kappa);

/// The sum of the magnitudes of its terms.
[[nodiscard]] double size_of_terms(const UniformScheme& scheme, double kappa);

}  // namespace convstudy::solver
