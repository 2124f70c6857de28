#include "solver/expression/terms.hpp"

namespace convstudy::solver {
namespace {

/// Takes nodes apart from the last one down, so that one that is shared is visited once.
/// split(node, weight, open) passes the weight on to its operands, or returns false.
template <class Split>
Weighted take_apart(int expression, Split split) {
  Weighted open{{expression, 1.0}}, whole;
  while (!open.empty()) {
    const auto [node, weight] = *open.rbegin();
    open.erase(node);
    if (weight != 0.0 && !split(node, weight, open)) whole[node] = weight;
  }
  return whole;
}

}  // namespace

Weighted terms_of(const Graph& graph, int expression) {
  return take_apart(expression, [&](int index, const qd_real& factor, Weighted& open) {
    const Node& node = graph[index];
    const auto is_constant = [&](int operand) { return graph[operand].op == Op::constant; };
    if (node.op == Op::constant && index != Graph::one) {
      if (index != Graph::zero) open[Graph::one] += factor * node.value;
    } else if (node.op == Op::add || node.op == Op::subtract) {
      open[node.a] += factor;
      open[node.b] += node.op == Op::add ? factor : -factor;
    } else if (node.op == Op::multiply && (is_constant(node.a) || is_constant(node.b))) {
      const auto [constant, other] =
          is_constant(node.a) ? std::pair(node.a, node.b) : std::pair(node.b, node.a);
      open[other] += factor * graph[constant].value;
    } else {
      return false;
    }
    return true;
  });
}

Product factors_of(const Graph& graph, int expression) {
  Product product;
  product.powers = take_apart(expression, [&](int index, const qd_real& power, Weighted& open) {
    const Node& node = graph[index];
    // Only a whole power may be spread over factors, whose signs are unknown.
    if (power != nint(power) || !(magnitude(power) < 1e6)) return false;
    const Weighted parts = terms_of(graph, index);
    if (parts.size() == 1 && !parts.contains(index)) {
      product.factor *= npwr(parts.begin()->second, to_int(power));
      open[parts.begin()->first] += power;
    } else if (node.op == Op::multiply) {
      open[node.a] += power;
      open[node.b] += power;
    } else if (node.op == Op::power) {
      open[node.a] += power * graph[node.b].value;
    } else {
      return index == Graph::one;
    }
    return true;
  });
  return product;
}

}  // namespace convstudy::solver
