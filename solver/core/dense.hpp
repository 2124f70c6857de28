// Small dense linear algebra. Only sources include Eigen, which is slow to compile.
#pragma once

#include <vector>

#include "solver/core/complex.hpp"

namespace convstudy::solver {

template <Real T>
[[nodiscard]] ComplexMatrix<T> product(const ComplexMatrix<T>& a, const ComplexMatrix<T>& b);

/// By LU with pivoting. A singular matrix gives entries that are not finite.
template <Real T>
[[nodiscard]] ComplexMatrix<T> inverse(const ComplexMatrix<T>& matrix);

/// The largest row sum of |re| + |im|.
template <Real T>
[[nodiscard]] double row_norm(const ComplexMatrix<T>& matrix);

/// Returns the eigenvalues, and overwrites row i with the unit vector of value i.
std::vector<double> diagonalise_symmetric(Table<double>& matrix);

struct Eigensystem {
  std::vector<Complex<double>> values;
  ComplexMatrix<double> vectors;  ///< Column i belongs to value i.
};

[[nodiscard]] Eigensystem eigensystem(const ComplexMatrix<double>& matrix,
                                      bool with_vectors = true);

[[nodiscard]] inline std::vector<Complex<double>> eigenvalues(const ComplexMatrix<double>& matrix) {
  return eigensystem(matrix, false).values;
}

}  // namespace convstudy::solver
