#include "solver/fourier/fourier_integrator.hpp"

#include <algorithm>

#include "solver/core/dense.hpp"
#include "solver/fourier/analysis.hpp"
#include "solver/fourier/transform.hpp"
#include "solver/interface/stop.hpp"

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

bool can_grow(const UniformScheme& scheme, int wave) {
  return std::ranges::any_of(spectrum(scheme, {wave}), [](const auto& z) { return z.re > 0; });
}

}  // namespace

template <Real T>
FourierIntegrator<T>::FourierIntegrator(const UniformScheme& scheme, const Field<T>& initial,
                                        int extra_squarings, double bound)
    : extra_squarings_(extra_squarings), bound_(bound), roots_(unit_roots<W>(scheme.cells)) {
  const int cells = scheme.cells, modes = initial.rows();
  std::vector<std::vector<Complex<W>>> spectra;
  for (int m = 0; m < modes; ++m) {
    std::vector<Complex<W>> row(cells);
    for (int j = 0; j < cells; ++j) row[j].re = W(initial(m, j)) / double(cells);
    spectra.push_back(fourier_transform(row, roots_));
  }
  const double rounding = epsilon<T> * largest_magnitude(initial);
  for (int index = 0; 2 * index <= cells; ++index) {
    ComplexMatrix<W> amplitudes(modes, 1);
    for (int m = 0; m < modes; ++m) amplitudes(m, 0) = spectra[m][index];
    if (largest_magnitude(amplitudes) < rounding && !can_grow(scheme, index)) continue;
    waves_.push_back({index, symbol(scheme, roots_[index]), std::move(amplitudes), {}});
  }
}

template <Real T>
void FourierIntegrator<T>::synthesise(Field<T>& u) const {
  const int cells = u.columns();
  for (int m = 0; m < u.rows(); ++m) {
    // u is the real part of a sum of waves, so their conjugates give it by a forward transform.
    std::vector<Complex<W>> spectrum(cells), values(cells);
    for (const Wave& wave : waves_) {
      const double count = wave.index == 0 || 2 * wave.index == cells ? 1 : 2;
      spectrum[wave.index] = wave.amplitudes(m, 0).conjugate().scaled(count);
    }
    if (waves_.size() > 8) {
      values = fourier_transform(spectrum, roots_);
    } else {
      for (const Wave& wave : waves_) {
        for (int j = 0; j < cells; ++j) {
          values[j] +=
              spectrum[wave.index] * roots_[std::int64_t{j} * wave.index % cells].conjugate();
        }
      }
    }
    for (int j = 0; j < cells; ++j) u(m, j) = convert<T>(values[j].re);
  }
}

template <Real T>
Outcome FourierIntegrator<T>::advance(Field<T>& u, const T& from, const T& to,
                                      std::int64_t /*steps*/) {
  const W interval = W(to) - W(from);
  for (Wave& wave : waves_) {
    throw_if_stopped();
    if (interval != interval_) {
      wave.propagator = exponential(wave.symbol, interval, extra_squarings_);
    }
    wave.amplitudes = product(wave.propagator, wave.amplitudes);
  }
  interval_ = interval;
  synthesise(u);
  return largest_magnitude(u) <= bound_ ? Outcome::ok : Outcome::blew_up;
}

#define INSTANTIATE(T) template class FourierIntegrator<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
