#include "solver/expression/graph.hpp"

#include <algorithm>
#include <stdexcept>

#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {
namespace {

/// Takes nodes apart from the last one down, so that one that is shared is visited once.
/// split(node, weight, open) passes the weight on to its operands, or returns false.
template <class Split>
NodeFactors take_apart(int expression, Split split) {
  NodeFactors open{{expression, 1.0}}, whole;
  while (!open.empty()) {
    const auto [node, weight] = *open.rbegin();
    open.erase(node);
    if (weight != 0.0 && !split(node, weight, open)) whole[node] = weight;
  }
  return whole;
}

}  // namespace

Graph::Graph() {
  link_qd_definitions();
  constant(0.0);
  constant(1.0);
}

int Graph::constant(const qd_real& value) {
  const int next = static_cast<int>(nodes_.size());
  // A NaN cannot be a key.
  if (std::isfinite(value[0] + value[1] + value[2] + value[3])) {
    const auto [at, added] = constants_.try_emplace({value[0], value[1], value[2], value[3]}, next);
    if (!added) return at->second;
  }
  nodes_.push_back({.value = value});
  return next;
}

std::optional<qd_real> Graph::constant_value(int node) const {
  if (nodes_[node].op != Op::constant) return std::nullopt;
  return nodes_[node].value;
}

int Graph::insert(const Node& node) {
  const auto [at, added] = operations_.try_emplace({node.op, node.a, node.b, node.index},
                                                   static_cast<int>(nodes_.size()));
  if (added) nodes_.push_back(node);
  // About 200 MB, and seconds for each point at which it is evaluated.
  constexpr std::size_t max_nodes = 1'500'000;
  if (nodes_.size() > max_nodes) {
    throw std::invalid_argument(
        "the derivatives of the expressions pass the limit of 1,500,000 operations; simplify them");
  }
  return at->second;
}

int Graph::variable(Op op, int index) {
  const unsigned uses = op == Op::x        ? uses_x
                        : op == Op::y      ? uses_y
                        : op == Op::t      ? uses_t
                        : op == Op::u      ? uses_u
                        : op == Op::u_t    ? uses_u_t
                        : op == Op::symbol ? 0U
                        : op != Op::root   ? uses_mesh
                                           : uses_space | uses_t;
  return insert({.op = op, .index = index, .uses = uses});
}

int Graph::operation(Op op, int a, int b, int index) {
  const Node &first = nodes_[a], &second = nodes_[b < 0 ? a : b];
  if (first.op == Op::constant && second.op == Op::constant && op != Op::form) {
    return is_derivative(op) ? zero : constant(apply_operation(op, first.value, second.value));
  }
  unsigned uses = first.uses | second.uses;
  if (op == Op::form && Form{index} <= Form::divided) {
    uses = (uses & uses_u) != 0 ? (uses - uses_u) | uses_traces : uses | uses_mesh;
  }
  if (op == Op::form && Form{index} >= Form::integral) uses = uses_integrals | uses_t;
  return insert({.op = op,
                 .a = a,
                 .b = b,
                 .index = index,
                 .uses = uses,
                 .depth = std::max(first.depth, second.depth) + int{is_derivative(op)}});
}

int Graph::add(int a, int b) {
  if (a > b) std::swap(a, b);
  return a == zero ? b : operation(Op::add, a, b);
}

int Graph::subtract(int a, int b) { return b == zero ? a : operation(Op::subtract, a, b); }

int Graph::multiply(int a, int b) {
  if (a > b) std::swap(a, b);
  if (a == zero) return zero;
  return a == one ? b : operation(Op::multiply, a, b);
}

int Graph::scale(const qd_real& factor, int a) {
  if (a == zero) return zero;
  const Node node = nodes_[a];
  // c (d y) = (c d) y
  if (node.op == Op::multiply) {
    if (const auto inner = constant_value(node.a)) {
      return multiply(constant(factor * *inner), node.b);
    }
    if (const auto inner = constant_value(node.b)) {
      return multiply(constant(factor * *inner), node.a);
    }
  }
  return multiply(constant(factor), a);
}

int Graph::power(int base, int exponent) {
  const auto value = constant_value(exponent);
  if (!value) return apply(Op::exp, multiply(exponent, apply(Op::log, base)));
  if (!(magnitude(*value) < 1e9) || *value != nint(*value) || *value == -1.0) {
    return operation(Op::power, base, exponent);
  }
  // Whole powers are products, which also admit a negative base.
  if (*value < 0.0) base = operation(Op::power, base, constant(-1.0));
  int product = one;
  for (auto bits = static_cast<unsigned>(magnitude(*value)); bits != 0; bits /= 2) {
    if (bits % 2 == 1) product = multiply(product, base);
    if (bits > 1) base = multiply(base, base);
  }
  return product;
}

int Graph::apply(Op function, int a, int index) { return operation(function, a, -1, index); }

std::vector<int> Graph::nodes_of(const std::vector<int>& expressions,
                                 const std::function<bool(int)>& is_leaf) const {
  std::vector<bool> needed(nodes_.size());
  // Most expressions are short, and this is asked of them thousands of times.
  constexpr std::size_t usual_length = 64;
  std::vector<int> found, open;
  found.reserve(usual_length);
  open.reserve(usual_length);
  open = expressions;
  while (!open.empty()) {
    const int node = open.back();
    open.pop_back();
    if (node < 0 || needed[node]) continue;
    needed[node] = true;
    found.push_back(node);
    if (!is_leaf || !is_leaf(node)) open.insert(open.end(), {nodes_[node].a, nodes_[node].b});
  }
  std::ranges::sort(found);
  return found;
}

int Graph::copy_of(const Graph& from, int expression, const Replacement& replacement) {
  std::map<int, int> moved;
  const auto is_replaced = [&](int node) {
    const std::optional<int> other = replacement ? replacement(node) : std::nullopt;
    if (other) moved[node] = *other;
    return other.has_value();
  };
  for (const int index : from.nodes_of({expression}, is_replaced)) {
    const Node node = from[index];
    if (!moved.emplace(index, index).second) continue;
    if (node.a < 0 && &from != this) {
      moved[index] = node.op == Op::constant ? constant(node.value) : variable(node.op, node.index);
    }
    if (node.a < 0) continue;
    const int a = moved[node.a], b = node.b < 0 ? -1 : moved[node.b];
    moved[index] = node.op == Op::add        ? add(a, b)
                   : node.op == Op::subtract ? subtract(a, b)
                   : node.op == Op::multiply ? multiply(a, b)
                                             : operation(node.op, a, b, node.index);
  }
  return moved[expression];
}

bool has_switch(const Graph& graph, const std::vector<int>& expressions) {
  return std::ranges::any_of(graph.nodes_of(expressions),
                             [&](int node) { return is_switch(graph[node].op); });
}

std::optional<double> polynomial_degree(const Graph& graph, int expression, unsigned in,
                                        double of_u) {
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  std::map<int, double> degrees;
  for (const int index : graph.nodes_of({expression})) {
    const Node& node = graph[index];
    double& degree = degrees[index] = unbounded;
    if (node.op == Op::u || is_derivative(node.op)) {
      degree = of_u;
    } else if (!graph.uses(index, in | uses_u) && node.depth == 0) {
      degree = 0;
    } else if (node.op == Op::x || node.op == Op::y || node.op == Op::t) {
      degree = 1;
    } else if (node.op == Op::add || node.op == Op::subtract) {
      degree = std::max(degrees[node.a], degrees[node.b]);
    } else if (node.op == Op::multiply) {
      degree = degrees[node.a] + degrees[node.b];
    }
  }
  if (degrees[expression] == unbounded) return std::nullopt;
  return degrees[expression];
}

NodeFactors terms_of(const Graph& graph, int expression) {
  return take_apart(expression, [&](int index, const qd_real& factor, NodeFactors& open) {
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
  product.powers = take_apart(expression, [&](int index, const qd_real& power, NodeFactors& open) {
    const Node& node = graph[index];
    // Only a whole power may be spread over factors, whose signs are unknown.
    if (power != nint(power) || !(magnitude(power) < 1e6)) return false;
    const NodeFactors parts = terms_of(graph, index);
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
