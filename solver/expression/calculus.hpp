// Derivatives by Taylor arithmetic, separation of variables, and proofs of identities.
#pragma once

#include <compare>
#include <map>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

// Derivatives by Taylor arithmetic. They are expressions of the same graph, so a tape of them runs
// over many points in the working precision.

/// The orders of a partial derivative.
struct Partial {
  int x = 0, t = 0, y = 0;
  auto operator<=>(const Partial&) const = default;
};

inline Partial along(int axis, int order) { return {order * (1 - axis), 0, order * axis}; }

/// A graph whose expressions can be differentiated.
class Calculus : public Graph {
 public:
  /// A derivative of an expression in which no derivative is left standing.
  int partial(int expression, Partial orders);

  /// The expression with its derivatives carried out, down to those of the unknown.
  int expand(int expression);

  /// The derivative in the node `variable`. What is left standing counts as a variable.
  int slope(int expression, int variable);

  /// The solution of u = g, where g names u as `Op::u`. A graph can hold one.
  int define_root(int g);

  /// f'(a), for the node f(a).
  int outer_slope(int node);

 private:
  int coefficient(int node, Partial orders);
  int compute_coefficient(int node, Partial orders);

  std::map<std::pair<int, Partial>, int> coefficients_;
};

// Separation of variables. Most manufactured solutions allow it, and each factor is then evaluated
// once for each value of its own variable.

/// Expression i is the sum over p of factors[p] * rests[p][i].
struct Separated {
  std::vector<int> factors;             ///< Of the variable alone.
  std::vector<std::vector<int>> rests;  ///< Without it.
};

/// Nothing unless a few terms do, with sums, products and the angle sums of sine and cosine.
[[nodiscard]] std::optional<Separated> separate(Graph& graph, const std::vector<int>& expressions,
                                                Uses variable);

/// Whether multiplying the expression out proves that it is zero everywhere. Samples could not:
/// they miss a narrow bump. False means only that no proof was found.
[[nodiscard]] bool is_identically_zero(Graph& graph, int expression);

}  // namespace convstudy::solver
