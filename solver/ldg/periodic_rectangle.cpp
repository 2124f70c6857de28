#include "solver/ldg/periodic_rectangle.hpp"

#include <cstring>

#include "solver/core/krylov.hpp"
#include "solver/fourier/circulant_solver.hpp"
#include "solver/ldg/freezing.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/plain/stop.hpp"

namespace convstudy::solver {
namespace {

/// The real and imaginary parts of the lanes are so many copies of a field.
constexpr int copies = 2 * num_lanes;

/// J z by a difference of the operator itself, which is good to half of double's digits.
class Difference {
 public:
  Difference(std::shared_ptr<const Discretisation<double>> on, Part part, Field<double> u,
             double time)
      : on_(std::move(on)),
        operator_(*on_, copies, part),
        u_(std::move(u)),
        moved_(on_->zero_state(copies)),
        rate_(moved_),
        base_(moved_) {
    operator_.set_times(std::vector(copies, time));
    for (int i = 0; i < moved_.size(); ++i) moved_.row(0)[i] = u_.row(0)[i / copies];
    operator_.compute_stages(moved_);
    operator_.set_rate(nullptr, base_);
    size_ = largest_magnitude(u_);
  }

  /// z becomes (shift - J) z.
  void apply(const LaneComplex& shift, LaneMatrix& z, double size_of_z) {
    constexpr double relative_step = 1e-7;
    const double step = relative_step * (size_ > 0 ? size_ : 1) / size_of_z;
    for (int j = 0; j < z.rows(); ++j) {
      for (int m = 0; m < z.columns(); ++m) {
        const LaneComplex moved{u_(m, j) + step * z(j, m).re, u_(m, j) + step * z(j, m).im};
        std::memcpy(&moved_(m, j * copies), &moved, sizeof moved);
      }
    }
    operator_.compute_stages(moved_);
    operator_.set_rate(nullptr, rate_);
    for (int j = 0; j < z.rows(); ++j) {
      for (int m = 0; m < z.columns(); ++m) {
        LaneComplex change;
        for (int lane = 0, i = j * copies; lane < num_lanes; ++lane, ++i) {
          change.re[lane] = rate_(m, i) - base_(m, i);
          change.im[lane] = rate_(m, i + num_lanes) - base_(m, i + num_lanes);
        }
        z(j, m) = shift * z(j, m) - change.scaled(1 / step);
      }
    }
  }

 private:
  std::shared_ptr<const Discretisation<double>> on_;
  LdgOperator<double> operator_;
  Field<double> u_, moved_, rate_, base_;
  double size_ = 0;
};

/// All lanes are one real system. They then share one Krylov polynomial, whose error the change
/// back to the stages does not amplify.
class KrylovSolver final : public ShiftedSolve {
 public:
  KrylovSolver(const UniformScheme& frozen, std::shared_ptr<Difference> product,
               const LaneComplex& shift)
      : shift_(shift), preconditioner_(frozen, shift), product_(std::move(product)) {}

  void solve(LaneMatrix& values) override {
    // The Jacobian's change over a step keeps a pass from gaining much more.
    constexpr double tolerance = 1e-3;
    constexpr int most_products = 90;
    preconditioner_.solve(values);
    std::vector<double> x(static_cast<std::size_t>(values.size()) * copies);
    const std::size_t bytes = x.size() * sizeof(double);
    const auto load = [&](const double* from) {
      std::memcpy(static_cast<void*>(values.row(0)), from, bytes);
    };
    std::memcpy(x.data(), values.row(0), bytes);
    solve_by_gmres(
        [&](std::span<double> v) {
          throw_if_stopped();
          const double size = largest_magnitude(v);
          if (size == 0) return;
          load(v.data());
          product_->apply(shift_, values, size);
          preconditioner_.solve(values);
          std::memcpy(v.data(), values.row(0), bytes);
        },
        x, tolerance, most_products);
    load(x.data());
  }

 private:
  LaneComplex shift_;
  CirculantSolver preconditioner_;
  std::shared_ptr<Difference> product_;
};

}  // namespace

Jacobian periodic_rectangle_jacobian(std::shared_ptr<const Discretisation<double>> on, Part part,
                                     Field<double> u, double time, bool exact) {
  const UniformScheme frozen = frozen_at(*on, part, u, time, middle_of_range);
  if (!exact || on->model.has_constant_coefficients) {
    return {"circulant", [frozen](const LaneComplex& shift) {
              return std::make_unique<CirculantSolver>(frozen, shift);
            }};
  }
  const auto product = std::make_shared<Difference>(std::move(on), part, std::move(u), time);
  return {"gmres", [frozen, product](const LaneComplex& shift) {
            return std::make_unique<KrylovSolver>(frozen, product, shift);
          }};
}

}  // namespace convstudy::solver
