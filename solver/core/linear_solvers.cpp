#include "solver/core/linear_solvers.hpp"

#include <Eigen/Sparse>
#include <Eigen/SparseLU>
#include <complex>
#include <iostream>
#include <unsupported/Eigen/IterativeSolvers>

#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

/// The order is chosen for little fill, so the diagonal is the pivot unless it is this much
/// smaller.
constexpr double pivot_threshold = 1e-3;

class SparseSolve final : public ShiftedSolve {
 public:
  SparseSolve(const SparseMatrix& jacobian, double shift) : order_(jacobian.order) {
    std::vector<Eigen::Triplet<double>> entries;
    for (const auto& [row, column, value] : jacobian.entries) {
      entries.emplace_back(row, column, -value);
    }
    for (int i = 0; i < std::ssize(order_); ++i) entries.emplace_back(i, i, shift);
    Eigen::SparseMatrix<double> matrix(std::ssize(order_), std::ssize(order_));
    matrix.setFromTriplets(entries.begin(), entries.end());
    throw_if_stopped();
    factors_.isSymmetric(true);
    factors_.setPivotThreshold(pivot_threshold);
    factors_.compute(matrix);
  }

  void solve(LaneMatrix& values) override {
    Eigen::VectorXd v(values.size());
    for (int i = 0; i < values.size(); ++i) v[i] = values.row(0)[order_[i]].re[0];
    if (factors_.info() == Eigen::Success) {
      v = factors_.solve(v).eval();
    } else {
      v.setConstant(NAN);
    }
    for (int i = 0; i < values.size(); ++i) values.row(0)[order_[i]] = broadcast(v[i]);
  }

 private:
  std::vector<int> order_;
  Eigen::SparseLU<Eigen::SparseMatrix<double>, Eigen::NaturalOrdering<int>> factors_;
};

/// Each vector of the basis is as large as all stages of a step.
constexpr int restart = 15;

struct Operator {
  const std::function<void(std::span<double>)>& apply;
  Eigen::Index size;

  [[nodiscard]] Eigen::Index rows() const { return size; }
  Eigen::VectorXd operator*(Eigen::VectorXd v) const {
    apply({v.data(), v.data() + size});
    return v;
  }
};

}  // namespace

std::unique_ptr<ShiftedSolve> real_sparse_solve(const SparseMatrix& jacobian, double shift) {
  return std::make_unique<SparseSolve>(jacobian, shift);
}

void solve_by_gmres(const std::function<void(std::span<double>)>& apply, std::span<double> x,
                    double tolerance, int most_products) {
  Eigen::Map<Eigen::VectorXd> given(x.data(), std::ssize(x));
  // Eigen takes a tiny vector for zero.
  const double size = given.cwiseAbs().maxCoeff();
  if (!(size > 0) || !std::isfinite(size)) return;
  const Eigen::VectorXd b = given / size;
  Eigen::VectorXd solution = Eigen::VectorXd::Zero(b.size());
  Eigen::Index products = most_products;
  // The class Eigen::GMRES calls this, but takes only operators that pose as sparse matrices.
  Eigen::internal::gmres(Operator{apply, b.size()}, b, solution, Eigen::IdentityPreconditioner(),
                         products, std::min<Eigen::Index>(restart, b.size() - 1), tolerance);
  given = solution * size;
}

}  // namespace convstudy::solver
