// Sums and products, taken apart.
#pragma once

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

using Weighted = std::map<int, qd_real>;

/// The expression as a sum of constants times the nodes that key them.
[[nodiscard]] Weighted terms_of(const Graph& graph, int expression);

/// A constant times powers of nodes.
struct Product {
  qd_real factor = 1.0;
  Weighted powers;
};

[[nodiscard]] Product factors_of(const Graph& graph, int expression);

}  // namespace convstudy::solver
