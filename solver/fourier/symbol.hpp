// On a uniform periodic mesh, coefficients v e^{i j phase} in cell j evolve by v' = S v.
#pragma once

#include "solver/core/complex_matrix.hpp"
#include "solver/ldg/space.hpp"

namespace convstudy::solver {

/// The linear periodic scheme on a uniform mesh of the model's domain.
struct UniformScheme {
  const Model& model;
  int k, cells;
  double theta, lambda;
};

/// e^{2 pi i numerator / denominator}
template <Real T>
[[nodiscard]] Complex<T> unit_root(double numerator, int denominator);

/// The (k + 1) x (k + 1) symbol S, where `shift` is e^{i phase}.
template <Real T>
[[nodiscard]] ComplexMatrix<T> symbol(const UniformScheme& scheme, const Complex<T>& shift);

/// The equation's own eigenvalue for e^{i kappa x}.
template <Real T>
[[nodiscard]] Complex<T> exact_eigenvalue(const Model& model, const T& kappa);

/// The largest absolute row sum.
template <Real T>
[[nodiscard]] double row_norm(const ComplexMatrix<T>& matrix);

}  // namespace convstudy::solver
