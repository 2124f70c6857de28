#include <Eigen/Eigenvalues>

#include "solver/core/dense.hpp"

namespace convstudy::solver {

std::vector<double> diagonalise_symmetric(Table<double>& matrix) {
  Eigen::Map<Eigen::MatrixXd> entries(matrix.row(0), matrix.rows(), matrix.rows());
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(entries);
  entries = solver.eigenvectors();
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

}  // namespace convstudy::solver
