#include "solver/core/dense.hpp"

#include <Eigen/Eigenvalues>
#include <complex>

namespace convstudy::solver {
namespace {

Eigensystem decompose(const ComplexMatrix<double>& matrix, bool with_vectors) {
  const int n = matrix.rows();
  Eigen::MatrixXcd copy(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) copy(i, j) = {matrix(i, j).re, matrix(i, j).im};
  }
  const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> solver(copy, with_vectors);
  const auto plain = [](std::complex<double> z) { return Complex<double>{z.real(), z.imag()}; };
  Eigensystem system;
  for (const auto& value : solver.eigenvalues()) system.values.push_back(plain(value));
  if (with_vectors) {
    system.vectors = ComplexMatrix<double>(n, n);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) system.vectors(i, j) = plain(solver.eigenvectors()(i, j));
    }
  }
  return system;
}

}  // namespace

std::vector<Complex<double>> eigenvalues(const ComplexMatrix<double>& matrix) {
  return decompose(matrix, false).values;
}

Eigensystem eigensystem(const ComplexMatrix<double>& matrix) { return decompose(matrix, true); }

}  // namespace convstudy::solver
