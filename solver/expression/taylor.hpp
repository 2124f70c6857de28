// Derivatives by Taylor arithmetic. The arithmetic is recorded once as a tape of plain operations,
// which is then run over many points in the working precision.
#pragma once

#include <compare>
#include <vector>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

/// The orders of a partial derivative in x and in t.
struct Partial {
  int x = 0, t = 0;
  auto operator<=>(const Partial&) const = default;
};

/// Just the operations that the outputs need, in the order of evaluation.
struct Tape {
  std::vector<Node> nodes;
  std::vector<int> outputs;
};

/// A tape with one output for each of `partials`.
[[nodiscard]] Tape differentiate(const Expression& expression,
                                 const std::vector<Partial>& partials);

}  // namespace convstudy::solver
