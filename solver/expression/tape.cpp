#include "solver/expression/tape.hpp"

#include <algorithm>

namespace convstudy::solver {

Tape make_tape(const Graph& graph, const std::vector<int>& outputs,
               const std::vector<int>& inputs) {
  std::map<int, int> input_of;
  for (const int input : inputs) input_of.emplace(input, static_cast<int>(input_of.size()));
  const std::vector<int> needed =
      graph.nodes_of(outputs, [&](int node) { return input_of.contains(node); });
  const auto moved = [&](int node) {
    return node < 0 ? -1
                    : static_cast<int>(std::ranges::lower_bound(needed, node) - needed.begin());
  };
  Tape tape{{}, {}, static_cast<int>(inputs.size()), {}};
  tape.nodes.reserve(needed.size());
  for (const int index : needed) {
    Node& node = tape.nodes.emplace_back(graph[index]);
    if (const auto input = input_of.find(index); input != input_of.end()) {
      node = {.op = Op::input, .index = input->second, .uses = node.uses};
    }
    node.a = moved(node.a);
    node.b = moved(node.b);
  }
  for (const int output : outputs) tape.outputs.push_back(moved(output));
  return tape;
}

Tape make_tape(Graph& graph, const std::vector<int>& outputs) {
  const int x = graph.variable(Op::x), y = graph.variable(Op::y);
  Tape tape = make_tape(graph, outputs, {x, y});
  if (std::ranges::count(tape.nodes, Op::root, &Node::op) > 0) {
    const int root = graph.variable(Op::root);
    tape.root = std::make_shared<Tape>(
        make_tape(graph, {graph.root_definition, graph.root_slope}, {x, y, root}));
  }
  return tape;
}

SplitTape split_tape(Graph& graph, const std::vector<int>& outputs,
                     const std::vector<int>& variables) {
  const auto place_of = [&](int node) { return std::ranges::find(variables, node); };
  const auto is_data = [&](int node) {
    return !graph.uses(node, uses_u) && graph[node].depth == 0;
  };
  SplitTape split;
  std::vector<int> inputs, data;
  for (const int node : graph.nodes_of(
           outputs, [&](int part) { return is_data(part) || place_of(part) != variables.end(); })) {
    if (place_of(node) != variables.end()) {
      inputs.push_back(node);
      split.variables.push_back(static_cast<int>(place_of(node) - variables.begin()));
    } else if (is_data(node) && graph[node].op != Op::constant) {
      data.push_back(node);
    }
  }
  inputs.insert(inputs.end(), data.begin(), data.end());
  split.data = make_tape(graph, data);
  split.state = make_tape(graph, outputs, inputs);
  return split;
}

bool uses(const Tape& tape, unsigned what) {
  return std::ranges::any_of(tape.outputs,
                             [&](int output) { return (tape.nodes[output].uses & what) != 0; });
}

}  // namespace convstudy::solver
