// A few points in each cell, at which many papers measure their errors.
#pragma once

#include <optional>
#include <string_view>

#include "solver/core/legendre.hpp"

namespace convstudy::solver {

struct PointRule {
  bool lobatto = false;
  int count = 1;

  template <Real T>
  [[nodiscard]] QuadratureRule<T> rule() const {
    return lobatto ? gauss_lobatto<T>(count) : gauss_legendre<T>(count);
  }
};

/// "gauss:N", "lobatto:N" or "centre"; nothing for an empty text.
/// @throws std::invalid_argument for any other.
[[nodiscard]] std::optional<PointRule> parse_point_rule(std::string_view text);

}  // namespace convstudy::solver
