// Separation of variables. Most manufactured solutions allow it, and each factor is then evaluated
// once for each value of its own variable.
#pragma once

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

/// Expression i is the sum over p of factors[p] * rests[p][i].
struct Separated {
  std::vector<int> factors;             ///< Of the variable alone.
  std::vector<std::vector<int>> rests;  ///< Without it.
};

/// Nothing unless a few terms do, with sums, products and the angle sums of sine and cosine.
[[nodiscard]] std::optional<Separated> separate(Graph& graph, const std::vector<int>& expressions,
                                                Uses variable);

}  // namespace convstudy::solver
