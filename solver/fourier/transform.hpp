// The discrete Fourier transform for any length. No library takes these scalars: QD's numbers, and
// vectors of four shifts.
#pragma once

#include <vector>

#include "solver/fourier/symbol.hpp"

namespace convstudy::solver {

/// e^{2 pi i j / n} for j = 0..n-1.
template <Real T>
std::vector<Complex<T>> unit_roots(int n) {
  std::vector<Complex<T>> roots(n);
  for (int j = 0; j < n; ++j) roots[j] = 2 * j <= n ? unit_root<T>(j, n) : roots[n - j].conjugate();
  return roots;
}

/// Overwrites x with y_m = the sum of x_j e^{-2 pi i j m / n}, or with the conjugate exponent if it
/// goes `back`. Each x_j is `batch` numbers, and `roots` are the n `unit_roots`. It is split by the
/// prime factors of n, in Stockham's order.
template <class Part, Real T>
void fourier_transform(Complex<Part>* x, int batch, const std::vector<Complex<T>>& roots, bool back,
                       AlignedVector<Complex<Part>>& scratch) {
  const auto n = std::ssize(roots);
  scratch.resize(n * batch);
  const auto turned = [&](std::ptrdiff_t power) {
    return back ? roots[power] : roots[power].conjugate();
  };
  const auto by = [](const Complex<Part>& z, const Complex<T>& w) {
    return Complex<Part>(z.re * w.re - z.im * w.im, z.re * w.im + z.im * w.re);
  };
  Complex<Part>*from = x, *to = scratch.data();
  for (std::ptrdiff_t left = n, done = 1, factor = 2; left > 1;
       left /= factor, done *= factor, std::swap(from, to)) {
    while (left % factor != 0) ++factor;
    const std::ptrdiff_t parts = left / factor, run = done * batch;
    for (std::ptrdiff_t p = 0; p < parts; ++p) {
      const Complex<Part>* in = from + p * run;
      Complex<Part>* out = to + factor * p * run;
      if (factor == 2) {
        const Complex<T> w = turned(p * done);
        for (std::ptrdiff_t i = 0; i < run; ++i) {
          const Complex<Part> a = in[i], b = in[parts * run + i];
          out[i] = a + b;
          out[run + i] = by(a - b, w);
        }
        continue;
      }
      std::fill_n(out, factor * run, Complex<Part>());
      for (std::ptrdiff_t pair = 0; pair < factor * factor; ++pair) {
        const std::ptrdiff_t m = pair / factor, j = pair % factor;
        const Complex<T> w = turned(m * (p + j * parts) * done % n);
        for (std::ptrdiff_t i = 0; i < run; ++i) out[m * run + i] += by(in[j * parts * run + i], w);
      }
    }
  }
  if (from != x) std::copy_n(from, n * batch, x);
}

}  // namespace convstudy::solver
