// From equations as they are written to  u_t = rate,  one for each unknown.
#pragma once

#include <convstudy/solver.hpp>

#include "solver/expression/parser.hpp"

namespace convstudy::solver {

struct Unknown {
  std::string name;
  /// The first unknown of the equation that it came from. That of u_tt has two: u and u_t.
  int head = 0;
  int rate = Graph::zero;  ///< Without a derived source. If it is steady, the equation's residual.
};

struct Equations {
  std::vector<Unknown> unknowns;
  bool is_steady = false;
};

/// Each equation is named by its time derivative. Sets the unknowns of `scope`.
/// @throws std::invalid_argument if they are malformed, or of a kind that is not built.
[[nodiscard]] Equations read_equations(Graph& graph, const Problem& problem, Scope& scope);

/// "u", "u_x", "rho_yy" and so on.
[[nodiscard]] std::string derivative_name(int order, const std::string& unknown = "u",
                                          int axis = 0);

}  // namespace convstudy::solver
