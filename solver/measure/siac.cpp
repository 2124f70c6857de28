// The B-spline is k + 1 means over one cell's width, and has the symbol (s / arcsin s)^(k+1) with
// s = sin(omega / 2). The kernel's weights undo that through s^2k, and -4 s^2 is a second
// difference.
#include "solver/measure/siac.hpp"

#include "solver/core/legendre.hpp"

namespace convstudy::solver {
namespace {

/// The same polynomials on the two halves of each cell, with room for `modes`.
template <Real T>
Field<T> on_halves(const Field<T>& v, int modes) {
  const int n = v.rows();
  const auto& [nodes, weights] = gauss_legendre<T>(n);
  const Table<T> own = legendre_table(n - 1, nodes);
  Field<T> halves(modes, 2 * v.columns());
  for (const int half : {0, 1}) {
    std::vector<T> in_cell = nodes;
    for (T& xi : in_cell) xi = (xi + (2.0 * half - 1)) * 0.5;
    const Table<T> of_cell = legendre_table(n - 1, in_cell);
    for (int m = 0; m < n; ++m) {
      for (int l = n - 1; l >= m; --l) {
        T share = 0;
        for (int i = 0; i < n; ++i) share += weights[i] * own(m, i) * of_cell(l, i) * (m + 0.5);
        if (l == m) share = std::ldexp(1, -m);
        for (int j = 0; j < v.columns(); ++j) halves(m, 2 * j + half) += share * v(l, j);
      }
    }
  }
  return halves;
}

/// The mean over a cell's width, which covers a half cell and a part of each neighbour.
/// The integral of L_m from -1 is (L_{m+1} - L_{m-1}) / (2m + 1), or L_1 + L_0 for m = 0.
template <Real T>
Field<T> moving_mean(const Field<T>& v) {
  const int n = v.columns();
  Field<T> mean(v.rows(), n);
  for (int i = 0; i < n; ++i) {
    const int before = (i + n - 1) % n, after = (i + 1) % n;
    for (int m = v.rows() - 2; m >= 0; --m) {
      const T part = (v(m, after) - v(m, before)) / (8.0 * m + 4);
      mean(m + 1, i) += part;
      mean(std::max(m - 1, 0), i) += m == 0 ? part : -part;
    }
    mean(0, i) += (v(0, before) + v(0, i)) * 0.5;
  }
  return mean;
}

/// The coefficients of s^0, s^2, ... s^2k in (arcsin s / s)^(k+1).
template <Real T>
std::vector<T> inverse_symbol(int k) {
  std::vector<T> arcsine{T(1)}, power(k + 1, T(0));
  for (int n = 1; n <= k; ++n) {
    arcsine.push_back(arcsine.back() * std::pow(2 * n - 1, 2) / (2.0 * n * (2 * n + 1)));
  }
  power[0] = 1;
  for (int factor = 0; factor <= k; ++factor) {
    for (int n = k; n > 0; --n) {
      for (int i = 1; i <= n; ++i) power[n] += arcsine[i] * power[n - i];
    }
  }
  return power;
}

}  // namespace

template <Real T>
Mesh<T> halved(const Mesh<T>& mesh) {
  Mesh<T> halves{{mesh.nodes[0]}, {}, mesh.periodic, mesh.uniform};
  for (int j = 0; j < mesh.cells(); ++j) {
    const T half = mesh.widths[j] * 0.5;
    halves.widths.insert(halves.widths.end(), 2, half);
    halves.nodes.insert(halves.nodes.end(), {mesh.nodes[j] + half, mesh.nodes[j + 1]});
  }
  return halves;
}

template <Real T>
Field<T> filtered(const Field<T>& v) {
  const int k = v.rows() - 1, n = 2 * v.columns();
  Field<T> term = on_halves(v, 2 * k + 2);
  for (int pass = 0; pass <= k; ++pass) term = moving_mean(term);
  Field<T> next = term, correction(term.rows(), n);
  const Field<T> smoothed = term;
  const std::vector<T> coefficients = inverse_symbol<T>(k);
  for (int power = 1; power <= k; ++power) {
    for (int m = 0; m < term.rows(); ++m) {
      const T* row = term.row(m);
      for (int i = 0; i < n; ++i) {
        next(m, i) = ((row[i] - row[(i + n - 2) % n]) + (row[i] - row[(i + 2) % n])) * 0.25;
      }
    }
    std::swap(term, next);
    add_multiple(correction, coefficients[power], term);
  }
  add_multiple(correction, T(1), smoothed);
  return correction;
}

#define INSTANTIATE(T)                     \
  template Mesh<T> halved(const Mesh<T>&); \
  template Field<T> filtered(const Field<T>&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
