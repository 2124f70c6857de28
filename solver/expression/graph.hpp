// An expression in x and t, as a list of operations in the order of evaluation.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "solver/core/scalar.hpp"

namespace convstudy::solver {

enum class Op {
  constant,
  x,
  t,
  add,
  subtract,
  multiply,
  power,  ///< The exponent, the second operand, is a constant.
  exp,
  log,
  sin,
  cos,
  tan,
  sinh,
  cosh,
  tanh,
  asin,
  acos,
  atan,
  step,
  sign
};

struct Node {
  Op op = Op::constant;
  int a = -1, b = -1;  ///< Earlier nodes, or -1.
  qd_real value{};     ///< Of a constant.
  bool varies_in_x = false;
};

/// Adds each distinct operation once, and folds constants in quad-double as it goes.
class Graph {
 public:
  static constexpr int zero = 0, one = 1;

  Graph();

  int constant(const qd_real& value);
  int variable(Op op) { return insert({.op = op, .varies_in_x = op == Op::x}); }
  int add(int a, int b);
  int subtract(int a, int b);
  int multiply(int a, int b);
  int scale(const qd_real& factor, int a);
  int divide(int a, int b) { return multiply(a, power(b, constant(-1.0))); }
  int power(int base, int exponent);
  int apply(Op function, int a);

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] std::optional<qd_real> constant_value(int node) const;

 private:
  int insert(const Node& node);
  int operation(Op op, int a, int b = -1);

  std::vector<Node> nodes_;
  std::map<std::array<double, 4>, int> constants_;
  std::map<std::tuple<Op, int, int>, int> operations_;
};

struct Expression {
  Graph graph;
  int root = Graph::zero;
};

/// A bound on the degree in x, if the expression is written as a polynomial in x.
[[nodiscard]] std::optional<double> polynomial_degree(const Expression& expression);

}  // namespace convstudy::solver
