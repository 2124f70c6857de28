#include "solver/core/krylov.hpp"

#include <Eigen/Sparse>
#include <iostream>
#include <unsupported/Eigen/IterativeSolvers>

namespace convstudy::solver {
namespace {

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
