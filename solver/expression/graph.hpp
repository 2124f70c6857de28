// Expressions as one list of operations, in the order of evaluation. An expression is its index.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "solver/core/scalar.hpp"

namespace convstudy::solver {

enum class Op {
  constant,
  x,
  y,
  t,
  u,         ///< An unknown, or the derivative of it that `index` names.
  u_t,       ///< Only while an equation is read: the rate of the unknown `index`.
  root,      ///< The solution of u = g(x, t, u).
  symbol,    ///< A free symbol, by its `index`: z, a name without a value, or an input of a flux.
  along,     ///< Likewise: the derivative in the coordinate whose letter is its `index`.
  brackets,  ///< Likewise: its operand.
  width,     ///< h, in a formula at an edge.
  normal,    ///< n, likewise.
  form,      ///< The `Form` that `index` names, left standing.
  input,     ///< Only on a tape: the array that `index` names.
  along_x,   ///< Its `index` is the unknown whose equation gives it its weight.
  along_y,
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
  erfc,
  step,
  sign,
  floor
};

/// What a typed flux or measure does to an expression. The first two are its traces, as `Side`s.
enum class Form { minus, plus, divided, error, exact, integral, sum, drift };

constexpr bool is_derivative(Op op) {
  return op == Op::along_x || op == Op::along_y || op == Op::along;
}
constexpr bool is_switch(Op op) { return op >= Op::step; }

/// What an expression depends on.
enum Uses : unsigned {
  uses_x = 1,
  uses_y = 2,
  uses_t = 4,
  uses_u = 8,
  uses_u_t = 16,
  uses_mesh = 32,        ///< h or n.
  uses_traces = 64,      ///< It takes the place of `uses_u`.
  uses_integrals = 128,  ///< It takes the place of all but `uses_t`.
  uses_space = uses_x | uses_y
};

struct Node {
  Op op = Op::constant;
  int a = -1, b = -1;  ///< Earlier nodes, or -1.
  int index = 0;
  qd_real value{};  ///< Of a constant.
  unsigned uses = 0;
  int depth = 0;  ///< The largest number of derivatives nested in it.

  [[nodiscard]] bool is(Form kind) const {
    return op == Op::form && index == static_cast<int>(kind);
  }
  bool operator==(const Node&) const = default;
};

/// The index of the derivative (u)_x, as the parser tells it from u_x.
inline constexpr int written_as_a_flux = -1;

/// A derivative of an unknown has the index x + y_stride * y + unknown_stride * unknown, for its
/// orders in x and y.
inline constexpr int y_stride = 1024, unknown_stride = y_stride * y_stride;

/// Adds each distinct operation once, and folds constants in quad-double as it goes.
class Graph {
 public:
  static constexpr int zero = 0, one = 1;

  Graph();

  int constant(const qd_real& value);
  int variable(Op op, int index = 0);
  int unknown(int which, int in_x = 0, int in_y = 0) {
    return variable(Op::u, in_x + y_stride * in_y + unknown_stride * which);
  }
  int add(int a, int b);
  int subtract(int a, int b);
  int multiply(int a, int b);
  int scale(const qd_real& factor, int a);
  int divide(int a, int b) { return multiply(a, power(b, constant(-1.0))); }
  int power(int base, int exponent);
  /// A function, or a derivative that is left standing.
  int apply(Op function, int a, int index = 0);

  int form(Form kind, int a, int b = -1) {
    return operation(Op::form, a, b, static_cast<int>(kind));
  }

  using Replacement = std::function<std::optional<int>(int node)>;
  /// An expression of any graph, with each node for which `replacement` gives a value replaced by
  /// that.
  int copy_of(const Graph& from, int expression, const Replacement& replacement = {});
  int substitute(int expression, const Replacement& replacement) {
    return copy_of(*this, expression, replacement);
  }

  int replace(int expression, int part, int by) {
    return substitute(expression,
                      [=](int node) { return node == part ? std::optional(by) : std::nullopt; });
  }

  /// The nodes of these expressions, ascending. Those for which `is_leaf` holds are not entered.
  [[nodiscard]] std::vector<int> nodes_of(const std::vector<int>& expressions,
                                          const std::function<bool(int)>& is_leaf = {}) const;

  /// Those of them that have this operation.
  [[nodiscard]] std::vector<int> nodes_with(Op op, const std::vector<int>& expressions) const {
    std::vector<int> found = nodes_of(expressions);
    std::erase_if(found, [&](int node) { return nodes_[node].op != op; });
    return found;
  }

  /// Any change to the graph invalidates the reference.
  const Node& operator[](int node) const { return nodes_[node]; }
  [[nodiscard]] bool uses(int node, unsigned what) const { return (nodes_[node].uses & what) != 0; }
  [[nodiscard]] std::optional<qd_real> constant_value(int node) const;

  /// The g of `Op::root`, in which that node stands for u, and the slope of g in it.
  int root_definition = -1, root_slope = -1;

 private:
  int insert(const Node& node);
  int operation(Op op, int a, int b = -1, int index = 0);

  std::vector<Node> nodes_;
  std::map<std::array<double, 4>, int> constants_;
  std::map<std::tuple<Op, int, int, int>, int> operations_;
};

/// Whether some expression has a step, a sign or a floor.
[[nodiscard]] bool has_switch(const Graph& graph, const std::vector<int>& expressions);

/// A bound on the degree, if the expression is written as a polynomial in what `in` names. The
/// unknown and its derivatives have the degree `of_u`.
[[nodiscard]] std::optional<double> polynomial_degree(const Graph& graph, int expression,
                                                      unsigned in, double of_u = 1);

using NodeFactors = std::map<int, qd_real>;

/// The expression as a sum of constants times the nodes that key them.
[[nodiscard]] NodeFactors terms_of(const Graph& graph, int expression);

/// A constant times powers of nodes.
struct Product {
  qd_real factor = 1.0;
  NodeFactors powers;
};

[[nodiscard]] Product factors_of(const Graph& graph, int expression);

}  // namespace convstudy::solver
