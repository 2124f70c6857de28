#include "solver/expression/graph.hpp"

#include <algorithm>

#include "solver/expression/elementary.hpp"

namespace convstudy::solver {

Graph::Graph() {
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
  const auto [at, added] =
      operations_.try_emplace({node.op, node.a, node.b}, static_cast<int>(nodes_.size()));
  if (added) nodes_.push_back(node);
  return at->second;
}

int Graph::operation(Op op, int a, int b) {
  const Node &first = nodes_[a], &second = nodes_[b < 0 ? a : b];
  if (first.op == Op::constant && second.op == Op::constant) {
    return constant(apply_operation(op, first.value, second.value));
  }
  return insert({.op = op, .a = a, .b = b, .varies_in_x = first.varies_in_x || second.varies_in_x});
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

int Graph::apply(Op function, int a) { return operation(function, a); }

std::optional<double> polynomial_degree(const Expression& expression) {
  constexpr double unbounded = std::numeric_limits<double>::infinity();
  std::vector<double> degrees;
  for (const Node& node : expression.graph.nodes()) {
    if (!node.varies_in_x || node.op == Op::x) {
      degrees.push_back(node.varies_in_x ? 1 : 0);
    } else if (node.op == Op::add || node.op == Op::subtract) {
      degrees.push_back(std::max(degrees[node.a], degrees[node.b]));
    } else {
      degrees.push_back(node.op == Op::multiply ? degrees[node.a] + degrees[node.b] : unbounded);
    }
  }
  if (degrees[expression.root] == unbounded) return std::nullopt;
  return degrees[expression.root];
}

}  // namespace convstudy::solver
