#pragma once

#include <array>
#include <map>

#include "solver/core/mesh.hpp"
#include "solver/equation/stages.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/expression/tape.hpp"
#include "solver/expression/taylor.hpp"

namespace convstudy::solver {

/// One expression for each unknown.
using Expressions = std::vector<int>;

/// One axis of the domain.
struct Span {
  qd_real low, high;
  /// At each end, the data of what is given there, by `Model::variable` along this axis.
  std::array<std::map<int, int>, 2> given{};
  double wind = 0;  ///< In a single equation, the constant before the derivative along it.

  [[nodiscard]] double length() const { return leading(high - low); }
  [[nodiscard]] const qd_real& end(Side side) const { return side == left_side ? low : high; }
  /// At this share of the way along it.
  [[nodiscard]] double place(double share) const { return leading(low + (high - low) * share); }
};

/// A problem that has been parsed and checked, in quad-double. Its expressions are nodes of one
/// graph, which grows as they are differentiated, so a model belongs to one thread.
class Model {
 public:
  /// @throws std::invalid_argument if the problem is malformed or ill-posed.
  explicit Model(const Problem& problem, Scope names = {});

  mutable Calculus graph;
  Scope scope;
  std::vector<Unknown> unknowns;
  bool is_steady = false;  ///< Then 0 = rate.
  /// What is not in plain arithmetic is shown as it was read.
  bool is_in_shorthand = false, has_data_in_shorthand = false;
  Stages stages;

  std::vector<Span> domain;
  bool periodic;
  /// The paper's rule: the ends depend on neither the weights nor the wind.
  bool has_ends_by_parity = false;

  bool has_source;                   ///< Whether one is derived from the exact solution.
  Expressions exact, initial_value;  ///< Either may be empty.
  std::vector<qd_real> breakpoints;  ///< Ascending.
  /// Whether some expression, or the exact solution, has a step, a sign or a floor.
  bool has_jumps = false, exact_has_jumps = false;

  /// The matrices C_0 ... C_n in the linearisation  u_t + C_0 u + C_1 u_x + ... = 0,  as functions
  /// of u, for a wave in each of several directions. The first are the axes.
  /// By direction, derivative, and then (equation, unknown).
  std::vector<std::vector<Expressions>> coefficients;
  /// For a single equation, C_d along x as constants. If they vary, those of the terms that are a
  /// constant times u_xx... .
  std::vector<qd_real> linear;
  bool has_constant_coefficients = false;
  int top_sign = 1;  ///< Of C_n on the initial data.

  [[nodiscard]] int order() const { return stages.order; }
  [[nodiscard]] int axes() const { return static_cast<int>(domain.size()); }
  [[nodiscard]] int size() const { return static_cast<int>(unknowns.size()); }
  [[nodiscard]] bool has_exact() const { return !exact.empty(); }
  [[nodiscard]] bool is_linear() const;
  /// The number of a derivative of an unknown, among those along one axis.
  [[nodiscard]] int variable(int unknown, int derivative) const {
    return derivative * size() + unknown;
  }
  /// Such as "rho_x"; or as in the paper u, p, q and r.
  [[nodiscard]] std::string name_of(int variable) const;
  /// Of the longer side, and of the shorter.
  [[nodiscard]] double length() const {
    return std::max(domain[0].length(), domain.back().length());
  }
  [[nodiscard]] double breadth() const {
    return std::min(domain[0].length(), domain.back().length());
  }
  /// The ends of so many equal intervals along each axis.
  [[nodiscard]] Points<double> even_points(int intervals) const;

  /// The solution at t = 0, once that is put for t.
  [[nodiscard]] const Expressions& start() const {
    return initial_value.empty() ? exact : initial_value;
  }
  /// What is known of the solution later on.
  [[nodiscard]] const Expressions& solution() const { return has_exact() ? exact : initial_value; }
  /// An expression in the unknowns and their derivatives, with `values` for them.
  [[nodiscard]] int on(int expression, const Expressions& values) const;
  /// These derivatives of `solution()`, by (partial, unknown).
  [[nodiscard]] Expressions derivatives(const std::vector<Partial>& partials) const;
  /// A tape for functions of place and time, which lasts as long as the model.
  const Tape& tape(const std::vector<int>& outputs) const;

  /// @throws std::invalid_argument with the name of the field.
  int read_function(std::string_view field, std::string_view text);

 private:
  mutable std::map<std::vector<int>, Tape> tapes_;
};

/// The unknown and the orders of a node `Op::u`.
[[nodiscard]] inline std::pair<int, Partial> derivative_in(const Node& node) {
  return {node.index / unknown_stride,
          {node.index % y_stride, 0, node.index % unknown_stride / y_stride}};
}

}  // namespace convstudy::solver
