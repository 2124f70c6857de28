#include <Eigen/Eigenvalues>
#include <complex>

#include "solver/core/dense.hpp"

namespace convstudy::solver {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The eigenvector of a tridiagonal matrix for a known eigenvalue, by a twisted factorisation
/// (Parlett and Dhillon 1997). All of them take n^2 operations, where the QR algorithm takes n^3.
VectorXd eigenvector_for(double value, const VectorXd& diagonal, const VectorXd& beside) {
  const Eigen::Index n = diagonal.size();
  const VectorXd shifted = diagonal.array() - value;
  VectorXd downward = shifted, upward = shifted, vector = VectorXd::Ones(n);
  for (Eigen::Index i = 1, j = n - 2; i < n; ++i, --j) {
    downward[i] -= beside[i - 1] * beside[i - 1] / downward[i - 1];
    upward[j] -= beside[j] * beside[j] / upward[j + 1];
  }
  Eigen::Index twist = 0;
  (downward + upward - shifted).cwiseAbs().minCoeff(&twist);
  for (Eigen::Index i = twist - 1; i >= 0; --i) {
    vector[i] = -beside[i] / downward[i] * vector[i + 1];
  }
  for (Eigen::Index i = twist + 1; i < n; ++i) {
    vector[i] = -beside[i - 1] / upward[i] * vector[i - 1];
  }
  return vector.normalized();
}

/// They are not where eigenvalues nearly coincide. A defect this small costs a refinement no pass.
bool are_orthonormal(const MatrixXd& vectors) {
  constexpr double allowed_defect = 1e-10;
  const VectorXd probe = VectorXd::LinSpaced(vectors.cols(), 1, 2);
  const VectorXd image = vectors * probe, back = vectors.transpose() * image;
  return (back - probe).norm() < allowed_defect * probe.norm();
}

}  // namespace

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
    for (int j = 0; j < n && with_vectors; ++j) {
      system.vectors(i, j) = plain(solver.eigenvectors()(i, j));
    }
  }
  return system;
}

std::vector<double> diagonalise_symmetric(Table<double>& matrix) {
  Eigen::Map<MatrixXd> entries(matrix.row(0), matrix.rows(), matrix.rows());
  const double size = entries.cwiseAbs().maxCoeff() + std::numeric_limits<double>::min();
  const Eigen::Tridiagonalization<MatrixXd> reduced(MatrixXd(entries / size));
  const VectorXd diagonal = reduced.diagonal(), beside = reduced.subDiagonal();
  Eigen::SelfAdjointEigenSolver<MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal, beside, Eigen::EigenvaluesOnly);
  MatrixXd vectors(entries.rows(), entries.rows());
  for (Eigen::Index i = 0; i < vectors.cols(); ++i) {
    vectors.col(i) = eigenvector_for(solver.eigenvalues()[i], diagonal, beside);
  }
  if (!are_orthonormal(vectors)) {
    vectors = solver.computeFromTridiagonal(diagonal, beside).eigenvectors();
  }
  // One reflection at a time: the order of Eigen's blocked sums depends on the processor's caches.
  VectorXd workspace(vectors.cols());
  for (Eigen::Index i = vectors.rows() - 2; i >= 0; --i) {
    vectors.bottomRows(vectors.rows() - 1 - i)
        .applyHouseholderOnTheLeft(reduced.matrixQ().essentialVector(i),
                                   reduced.householderCoefficients()[i], workspace.data());
  }
  entries = vectors;
  const VectorXd values = size * solver.eigenvalues();
  return {values.begin(), values.end()};
}

}  // namespace convstudy::solver
