// A few points in each cell, at which other codes integrate, interpolate or measure.
#pragma once

#include <optional>
#include <string_view>

#include "solver/core/legendre.hpp"

namespace convstudy::solver {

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

}  // namespace convstudy::solver
