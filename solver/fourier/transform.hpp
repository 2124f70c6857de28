// The discrete Fourier transform in any precision, for any length.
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

/// y_m = sum of x_j e^{-2 pi i j m / n}, split by the prime factors of n (Cooley and Tukey).
/// `roots` are the `unit_roots` of a multiple of n.
template <Real T>
std::vector<Complex<T>> fourier_transform(const std::vector<Complex<T>>& x,
                                          const std::vector<Complex<T>>& roots) {
  const std::size_t n = x.size();
  if (n == 1) return x;
  std::size_t factor = 2;
  while (n % factor != 0) ++factor;
  std::vector<Complex<T>> y(n), part(n / factor);
  for (std::size_t first = 0; first < factor; ++first) {
    for (std::size_t j = 0; j < part.size(); ++j) part[j] = x[first + j * factor];
    part = fourier_transform(part, roots);
    for (std::size_t m = 0; m < n; ++m) {
      y[m] += part[m % part.size()] * roots[first * m % n * (roots.size() / n)].conjugate();
    }
  }
  return y;
}

}  // namespace convstudy::solver
