#include "solver/core/linear_solvers.hpp"

#include <Eigen/Sparse>
#include <Eigen/SparseLU>
#include <complex>
#include <iostream>
#include <unsupported/Eigen/IterativeSolvers>

#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

/// Whether every lane has the same real shift. Only the real part of the first lane is then solved
/// for.
bool is_real(const LaneComplex& shift) {
  return shift.im[0] == 0 && shift.re[0] == shift.re[num_lanes - 1];
}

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

Jacobian sparse_jacobian(const std::vector<SparseEntry>& entries, const std::vector<int>& order) {
  std::vector<int> place(order.size());
  for (int i = 0; i < std::ssize(order); ++i) place[order[i]] = i;
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const auto& [row, column, value] : entries) {
    triplets.emplace_back(place[row], place[column], value);
  }
  const auto matrix =
      std::make_shared<Eigen::SparseMatrix<double>>(std::ssize(order), std::ssize(order));
  matrix->setFromTriplets(triplets.begin(), triplets.end());
  return {"sparse", [matrix, order](const LaneComplex& shift) -> std::unique_ptr<ShiftedSolve> {
            if (is_real(shift)) return std::make_unique<SparseSolve<double>>(*matrix, order, shift);
            return std::make_unique<SparseSolve<std::complex<double>>>(*matrix, order, shift);
          }};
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
