#include "solver/core/sparse.hpp"

#include <Eigen/SparseLU>
#include <complex>

#include "solver/plain/stop.hpp"

namespace convstudy::solver {
namespace {

/// The order is chosen for little fill, so the diagonal is the pivot unless it is this much
/// smaller.
constexpr double pivot_threshold = 1e-3;

template <class Scalar>
class SparseSolve final : public ShiftedSolve {
 public:
  SparseSolve(const Eigen::SparseMatrix<double>& jacobian, std::vector<int> order,
              const LaneComplex& shift)
      : order_(std::move(order)), factors_(is_real ? 1 : num_lanes) {
    Eigen::SparseMatrix<Scalar> identity(jacobian.rows(), jacobian.cols());
    identity.setIdentity();
    for (int lane = 0; lane < std::ssize(factors_); ++lane) {
      throw_if_stopped();
      factors_[lane].isSymmetric(true);
      factors_[lane].setPivotThreshold(pivot_threshold);
      factors_[lane].compute(identity * scalar_of(shift, lane) - jacobian.cast<Scalar>());
    }
  }

  void solve(LaneMatrix& values) override {
    Eigen::VectorX<Scalar> v(values.size());
    for (int lane = 0; lane < std::ssize(factors_); ++lane) {
      for (int i = 0; i < values.size(); ++i) v[i] = scalar_of(values.row(0)[order_[i]], lane);
      if (factors_[lane].info() == Eigen::Success) {
        v = factors_[lane].solve(v).eval();
      } else {
        v.setConstant(NAN);
      }
      for (int i = 0; i < values.size(); ++i) {
        values.row(0)[order_[i]].re[lane] = std::real(v[i]);
        values.row(0)[order_[i]].im[lane] = std::imag(v[i]);
      }
    }
  }

 private:
  static constexpr bool is_real = std::same_as<Scalar, double>;

  static Scalar scalar_of(const LaneComplex& z, int lane) {
    if constexpr (is_real) {
      return z.re[lane];
    } else {
      return {z.re[lane], z.im[lane]};
    }
  }

  std::vector<int> order_;
  std::vector<Eigen::SparseLU<Eigen::SparseMatrix<Scalar>, Eigen::NaturalOrdering<int>>> factors_;
};

}  // namespace

Jacobian sparse_jacobian(const std::vector<SparseEntry>& entries, const std::vector<int>& order) {
  std::vector<int> place(order.size());
  for (int i = 0; i < std::ssize(order); ++i) place[order[i]] = i;
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const auto& [row, column, value] : entries)
    triplets.emplace_back(place[row], place[column], value);
  const auto matrix =
      std::make_shared<Eigen::SparseMatrix<double>>(std::ssize(order), std::ssize(order));
  matrix->setFromTriplets(triplets.begin(), triplets.end());
  return {"sparse", [matrix, order](const LaneComplex& shift) -> std::unique_ptr<ShiftedSolve> {
            if (is_real(shift)) return std::make_unique<SparseSolve<double>>(*matrix, order, shift);
            return std::make_unique<SparseSolve<std::complex<double>>>(*matrix, order, shift);
          }};
}

}  // namespace convstudy::solver
