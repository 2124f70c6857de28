#include <algorithm>

#include "solver/core/dense.hpp"
#include "solver/core/simd.hpp"
#include "solver/fourier/integrators.hpp"
#include "solver/fourier/symbol.hpp"
#include "solver/plain/process.hpp"

namespace convstudy::solver {
namespace {

/// exp(t S) by scaling and squaring. It carries exp - I, which keeps the slow eigenvalues' digits.
template <Real T>
ComplexMatrix<T> exponential(ComplexMatrix<T> matrix, const T& t, int extra_squarings) {
  const double size = row_norm(matrix) * leading(t);
  const int squarings = std::max(std::ilogb(std::max(size, 1e-300)) + 10, 0) + extra_squarings;
  for (Complex<T>& z : matrix) z = z.scaled(t * std::ldexp(1.0, -squarings));
  ComplexMatrix<T> sum = matrix, term = matrix;
  for (int n = 2; row_norm(term) > epsilon<T> * row_norm(matrix); ++n) {
    term = product(term, matrix);
    const T factor = T(1) / double(n);
    for (int i = 0; i < sum.size(); ++i) {
      sum.row(0)[i] += term.row(0)[i] = term.row(0)[i].scaled(factor);
    }
  }
  for (int pass = 0; pass < squarings; ++pass) {
    term = product(sum, sum);
    for (int i = 0; i < sum.size(); ++i) sum.row(0)[i] += sum.row(0)[i] + term.row(0)[i];
  }
  for (int i = 0; i < sum.rows(); ++i) sum(i, i).re += 1.0;
  return sum;
}

template <Real T>
class FourierIntegrator final : public Integrator<T> {
 public:
  FourierIntegrator(const UniformScheme& scheme, const Field<T>& initial, int extra_squarings,
                    double bound)
      : extra_squarings_(extra_squarings),
        bound_(bound),
        cells_in_x_(scheme.cells),
        cells_in_y_(scheme.cells_in_y()),
        modes_in_y_(scheme.modes_in_y()),
        modes_(initial.rows() * modes_in_y_),
        roots_(unit_roots<T>(scheme.cells)) {
    ComplexMatrix<T> spectrum(cells_in_x_ * cells_in_y_, modes_);
    for (int cell = 0; cell < spectrum.rows(); ++cell) {
      for (int m = 0; m < modes_; ++m) spectrum(cell, m).re = initial.row(0)[place(cell, m)];
    }
    transform(spectrum, false);
    // A wave that holds only round-off is left out, unless it grows. A rectangle has too many waves
    // to test each for growth, so a few decide whether any does.
    const bool some_grow = !scheme.height || own_growth(scheme) > 0 ||
                           examine(scheme, waves_to_examine(scheme.cells / 2, 1)).excess_growth > 0;
    const double rounding = epsilon<T> * largest_magnitude(initial) * spectrum.rows();

    for (int cell = 0; cell < spectrum.rows(); ++cell) {
      const Wave wave{cell / cells_in_y_, cell % cells_in_y_};
      const int conjugate =
          (cells_in_x_ - wave.x) % cells_in_x_ * cells_in_y_ + (cells_in_y_ - wave.y) % cells_in_y_;
      const auto is_faint = [&](const Complex<T>& z) {
        return magnitude(z.re) + magnitude(z.im) < rounding;
      };
      if (conjugate < cell || (std::all_of(spectrum.row(cell), spectrum.row(cell + 1), is_faint) &&
                               !(some_grow && can_grow(symbol<double>(scheme, wave))))) {
        continue;
      }
      throw_if_stopped();
      ComplexMatrix<W> amplitudes(modes_, 1);
      const W scale = W(conjugate == cell ? 1.0 : 2.0) / double(spectrum.rows());
      for (int m = 0; m < modes_; ++m) {
        amplitudes(m, 0) = converted<W>(spectrum(cell, m)).scaled(scale);
      }
      components_.push_back({wave, symbol<W>(scheme, wave), std::move(amplitudes), {}});
    }
  }

  Outcome advance(Field<T>& u, const T& from, const T& to, std::int64_t /*steps*/) override {
    const W interval = W(to) - W(from);
    for (Component& wave : components_) {
      throw_if_stopped();
      if (interval != interval_) {
        wave.propagator = exponential(wave.generator, interval, extra_squarings_);
      }
      wave.amplitudes = product(wave.propagator, wave.amplitudes);
    }
    interval_ = interval;
    synthesise(u);
    return largest_magnitude(u) <= bound_ ? Outcome::ok : Outcome::blew_up;
  }

 private:
  using W = Wider<T>;

  struct Component {
    Wave wave;
    ComplexMatrix<W> generator, amplitudes, propagator;
  };

  /// Where a mode of a cell stands in a field.
  [[nodiscard]] int place(int cell, int mode) const {
    const int in_x = mode / modes_in_y_ * cells_in_x_ + cell / cells_in_y_;
    return (in_x * modes_in_y_ + mode % modes_in_y_) * cells_in_y_ + cell % cells_in_y_;
  }

  /// Along both axes, for values by (cell, mode).
  void transform(ComplexMatrix<T>& values, bool back) const {
    AlignedVector<Complex<T>> scratch;
    const auto along = [&](Complex<T>* first, int batch) {
      if constexpr (std::same_as<T, qd_real>) {
        fourier_transform(first, batch, roots_, back, scratch);
      } else {
        vectorised([&] { fourier_transform(first, batch, roots_, back, scratch); });
      }
    };
    along(values.row(0), cells_in_y_ * modes_);
    for (int i = 0; i < cells_in_x_ && cells_in_y_ > 1; ++i) {
      along(values.row(i * cells_in_y_), modes_);
    }
  }

  /// u is the real part of the sum of the components.
  void synthesise(Field<T>& u) const {
    ComplexMatrix<T> values(cells_in_x_ * cells_in_y_, modes_);
    for (const Component& part : components_) {
      std::ranges::transform(part.amplitudes, values.row(part.wave.x * cells_in_y_ + part.wave.y),
                             converted<T, W>);
    }
    transform(values, true);
    for (int i = 0; i < values.size(); ++i) {
      u.row(0)[place(i / modes_, i % modes_)] = values.row(0)[i].re;
    }
  }

  int extra_squarings_;
  double bound_;
  int cells_in_x_, cells_in_y_, modes_in_y_, modes_;
  std::vector<Complex<T>> roots_;
  std::vector<Component> components_;  ///< One of each conjugate pair, and then twice as large.
  W interval_ = 0;                     ///< Of the propagators.
};

}  // namespace

template <Real T>
std::unique_ptr<Integrator<T>> fourier_integrator(const UniformScheme& scheme,
                                                  const Field<T>& initial, int extra_squarings,
                                                  double bound) {
  return std::make_unique<FourierIntegrator<T>>(scheme, initial, extra_squarings, bound);
}

#define INSTANTIATE(T)                                                             \
  template std::unique_ptr<Integrator<T>> fourier_integrator(const UniformScheme&, \
                                                             const Field<T>&, int, double);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
