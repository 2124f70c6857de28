// Legendre polynomials on [-1, 1], scaled so that L_m(1) = 1, and the points built from them.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <utility>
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

struct PointRule {
  enum Kind { gauss, lobatto, equispaced } kind = gauss;
  int constant = 1, per_degree = 0;

  [[nodiscard]] int count(int k) const { return constant + per_degree * k; }

  /// Equispaced points have equal weights. A single point is the centre.
  template <Real T>
  [[nodiscard]] QuadratureRule<T> rule(int k) const {
    const int n = count(k);
    if (kind == gauss || n == 1) return gauss_legendre<T>(n);
    if (kind == lobatto) return gauss_lobatto<T>(n);
    QuadratureRule<T> even{{}, std::vector<T>(n, T(2) / double(n))};
    for (int i = 0; i < n; ++i) even.nodes.push_back(T(2.0 * i) / (n - 1.0) - 1.0);
    return even;
  }
};

/// 2 over the rule's integral of L_k^2. That is 2k + 1, unless the rule is Lobatto's of k + 1
/// points.
[[nodiscard]] inline double top_inverse_mass(const std::optional<PointRule>& rule, int k) {
  const bool is_lumped = rule && rule->kind == PointRule::lobatto && rule->count(k) == k + 1;
  return is_lumped && k > 0 ? k : 2 * k + 1;
}

/// "gauss:N", "lobatto:N", "equispaced:N" or "centre", where N may be like 2*k+1; nothing for an
/// empty text.
/// @throws std::invalid_argument for any other, or if it has too few or too many points for `k`.
[[nodiscard]] std::optional<PointRule> parse_point_rule(std::string_view text,
                                                        std::optional<int> k = {});

// The discrete derivative of g in a cell of width h, from the fluxes at the cell's two ends:
//     (D g)_m = (2m + 1)/h [ right - (-1)^m left - 2 (g_{m-1} + g_{m-3} + ...) ]
// The symbol and the Jacobian take the bracket from here; the operator has it vectorised.

/// Calls emit(m, bracket) for each mode in turn, where mode(m) gives g_m.
template <class Value, class Mode, class Emit>
[[gnu::always_inline]] inline void for_each_bracket(int modes, const Value& left,
                                                    const Value& right, Mode mode, Emit emit) {
  Value bracket = right - left, next = right + left;
  for (int m = 0; m < modes; ++m) {
    emit(m, bracket);
    if (m + 1 == modes) break;
    const Value g = mode(m);
    bracket = std::exchange(next, bracket) - (g + g);
  }
}

}  // namespace convstudy::solver
