#include <cstring>

#include "solver/core/linear_solvers.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/ldg/ldg_operator.hpp"
#include "solver/plain/process.hpp"
#include "solver/shifted/condensation.hpp"
#include "solver/system/system.hpp"

namespace convstudy::solver {
namespace {

/// The real and imaginary parts of the lanes form a batch of so many fields.
constexpr int batch_size = 2 * num_lanes;

/// The shifted solve for constant coefficients on a periodic rectangle. The operator is block
/// circulant in both directions, so the Fourier transform leaves one small system for each wave.
class CirculantSolver final : public ShiftedSolve {
 public:
  CirculantSolver(const UniformScheme& scheme, const LaneComplex& shift)
      : cells_(scheme.cells),
        modes_(scheme.k + 1),
        roots_(unit_roots<double>(cells_)),
        spectrum_(cells_ * cells_, scheme.unknowns() * modes_ * modes_),
        column_(cells_, spectrum_.columns()),
        image_(column_) {
    const int n = spectrum_.columns();
    LaneMatrix matrix(n, n);
    inverses_.assign(spectrum_.rows(), matrix);
    for (int wave = 0; wave < spectrum_.rows(); ++wave) {
      // The opposite wave has the conjugate symbol.
      const int x = wave % cells_, y = wave / cells_,
                opposite = (cells_ - y) % cells_ * cells_ + (cells_ - x) % cells_;
      if (opposite < wave) continue;
      throw_if_stopped();
      const ComplexMatrix<double> of_wave = symbol<double>(scheme, Wave{x, y});
      for (int sign = opposite == wave ? 1 : -1; sign <= 1; sign += 2) {
        std::ranges::transform(of_wave, matrix.begin(), [&](const Complex<double>& z) {
          return LaneComplex{Lanes{} - z.re, Lanes{} - 1.0 * sign * z.im};
        });
        LaneMatrix& inverse = inverses_[sign > 0 ? wave : opposite];
        for (int i = 0; i < n; ++i) {
          matrix(i, i) += shift;
          inverse(i, i) = broadcast(1.0 / spectrum_.rows());  // the transforms' scale
        }
        solve_in_place(matrix, inverse);
      }
    }
  }

  void solve(LaneMatrix& values) override {
    // Each line of cells is finished while it is in the cache.
    const auto along_y = [&](int i, bool back) {
      const auto exchange = [&] {
        for (int n = 0; n < modes_; ++n) {
          for (int j = 0; j < cells_; ++j) {
            for (int m = 0; m < values.columns(); ++m) {
              LaneComplex &given = values((i * modes_ + n) * cells_ + j, m),
                          &own = spectrum_(i * cells_ + j, m * modes_ + n);
              (back ? given : own) = back ? own : given;
            }
          }
        }
      };
      vectorised([&] {
        if (!back) exchange();
        fourier_transform(spectrum_.row(i * cells_), spectrum_.columns(), roots_, back, scratch_);
        if (back) exchange();
      });
    };
    for (int i = 0; i < cells_; ++i) along_y(i, false);
    for (int wave = 0; wave < cells_; ++wave) solve_column(wave);
    for (int i = 0; i < cells_; ++i) along_y(i, true);
  }

 private:
  void solve_column(int wave_in_y) {
    const int n = spectrum_.columns();
    for (int i = 0; i < cells_; ++i) {
      std::copy_n(spectrum_.row(i * cells_ + wave_in_y), n, column_.row(i));
    }
    vectorised_with_vec8([&]<class Vec8>() {
      fourier_transform(column_.row(0), n, roots_, false, scratch_);
      for (int i = 0; i < cells_; ++i) {
        const LaneMatrix& inverse = inverses_[wave_in_y * cells_ + i];
        apply<Vec8, Image::set>({inverse.row(0), n, n}, column_.row(i), image_.row(i));
      }
      fourier_transform(image_.row(0), n, roots_, true, scratch_);
    });
    for (int i = 0; i < cells_; ++i) {
      std::copy_n(image_.row(i), n, spectrum_.row(i * cells_ + wave_in_y));
    }
  }

  int cells_, modes_;  ///< Along each axis.
  std::vector<Complex<double>> roots_;
  std::vector<LaneMatrix> inverses_;  ///< By the wave in y, and then in x.
  LaneMatrix spectrum_;               ///< By (cell in x and wave in y, mode).
  LaneMatrix column_, image_;         ///< By (cell in x, mode).
  AlignedVector<LaneComplex> scratch_;
};

/// J z by a difference of the operator itself, which is good to half of double's digits.
class Difference {
 public:
  Difference(std::shared_ptr<const Discretisation<double>> on, Part part, Field<double> u,
             double time)
      : on_(std::move(on)),
        operator_(*on_, batch_size, part),
        u_(std::move(u)),
        moved_(on_->zero_state(batch_size)),
        rate_(moved_),
        base_(moved_) {
    operator_.set_times(std::vector(batch_size, time));
    for (int i = 0; i < moved_.size(); ++i) moved_.row(0)[i] = u_.row(0)[i / batch_size];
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
        std::memcpy(&moved_(m, j * batch_size), &moved, sizeof moved);
      }
    }
    operator_.compute_stages(moved_);
    operator_.set_rate(nullptr, rate_);
    for (int j = 0; j < z.rows(); ++j) {
      for (int m = 0; m < z.columns(); ++m) {
        LaneComplex change;
        for (int lane = 0, i = j * batch_size; lane < num_lanes; ++lane, ++i) {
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
    std::vector<double> x(static_cast<std::size_t>(values.size()) * batch_size);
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
