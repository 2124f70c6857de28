#pragma once

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

/// Whether multiplying the expression out proves that it is zero everywhere. Samples could not:
/// they miss a narrow bump. False means only that no proof was found.
[[nodiscard]] bool is_identically_zero(Graph& graph, int expression);

}  // namespace convstudy::solver
