// Legendre polynomials on [-1, 1], scaled so that L_m(1) = 1, and the points built from them.
#pragma once

#include <span>
#include <vector>

#include "solver/core/table.hpp"

namespace convstudy::solver {

/// The table of L_m(points[i]), or of its first derivative, by (m, i) for m = 0..degree.
template <Real T>
[[nodiscard]] Table<T> legendre_table(int degree, const std::vector<T>& points,
                                      bool derivative = false);

template <Real T>
struct QuadratureRule {
  std::vector<T> nodes, weights;
};

/// Gauss-Legendre rule, nodes ascending. Exact through degree 2 * num_points - 1.
template <Real T>
[[nodiscard]] const QuadratureRule<T>& gauss_legendre(int num_points);

/// With both ends among its nodes. Exact through degree 2 * num_points - 3.
template <Real T>
[[nodiscard]] QuadratureRule<T> gauss_lobatto(int num_points);

/// The roots of L_n - L_{n-1}, ascending; the last is 1.
template <Real T>
[[nodiscard]] std::vector<T> right_radau_nodes(int n);

/// The sum of coefficients[m] L_m(x), or its derivative.
[[nodiscard]] double legendre_series(std::span<const double> coefficients, double x,
                                     bool derivative = false);

/// The roots in [-1, 1] of the generalized Radau polynomial R, or of R', ascending.
/// R = L_{k+1} - (2w - 1) L_k for even k, and (2w - 1) L_{k+1} - L_k for odd k.
[[nodiscard]] std::vector<double> generalized_radau_points(int k, double weight, bool derivative);

}  // namespace convstudy::solver
