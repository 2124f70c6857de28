#pragma once

#include <memory>
#include <vector>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

/// Just the operations that some expressions need, in the order of evaluation.
struct Tape {
  std::vector<Node> nodes;
  std::vector<int> outputs;
  int inputs = 0;
  /// For an `Op::root`: g and its slope in u, from x, y and u.
  std::shared_ptr<const Tape> root;
};

/// A tape on which each of `inputs` is read from an array, and not computed.
[[nodiscard]] Tape make_tape(const Graph& graph, const std::vector<int>& outputs,
                             const std::vector<int>& inputs);

/// A tape for functions of place and time. Its inputs are x and y.
[[nodiscard]] Tape make_tape(Graph& graph, const std::vector<int>& outputs);

/// Functions of the solution, with all that does not depend on it set apart. That part is then
/// evaluated once for each time, and not in every pass of an iteration.
struct SplitTape {
  Tape data;                   ///< From x and y.
  Tape state;                  ///< From the variables, and then the outputs of `data`.
  std::vector<int> variables;  ///< Those that are read, by their place among all variables.
};

/// `variables` are the nodes through which the outputs depend on the solution.
[[nodiscard]] SplitTape split_tape(Graph& graph, const std::vector<int>& outputs,
                                   const std::vector<int>& variables);

/// Whether an output depends on what `what` names.
[[nodiscard]] bool uses(const Tape& tape, unsigned what);

}  // namespace convstudy::solver
