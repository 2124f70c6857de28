#include <Eigen/Eigenvalues>
#include <complex>

#include "solver/core/dense.hpp"

namespace convstudy::solver {

Eigensystem eigensystem(const ComplexMatrix<double>& matrix, bool with_vectors) {
  const int n = matrix.rows();
  Eigen::MatrixXcd copy(n, n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) copy(i, j) = {matrix(i, j).re, matrix(i, j).im};
  }
  const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> solver(copy, with_vectors);
  const auto plain = [](std::complex<double> z) { return Complex<double>{z.real(), z.imag()}; };
  Eigensystem system{{}, {with_vectors ? n : 0, n}};
  for (int i = 0; i < n; ++i) {
    system.values.push_back(plain(solver.eigenvalues()(i)));
    for (int j = 0; j < n && with_vectors; ++j)
      system.vectors(i, j) = plain(solver.eigenvectors()(i, j));
  }
  return system;
}

}  // namespace convstudy::solver
