#pragma once

#include <array>
#include <convstudy/solver.hpp>
#include <map>
#include <optional>

#include "solver/core/mesh.hpp"
#include "solver/equation/stages.hpp"
#include "solver/expression/evaluator.hpp"
#include "solver/expression/parser.hpp"
#include "solver/expression/tape.hpp"
#include "solver/expression/taylor.hpp"

namespace convstudy::solver {

/// "u", "u_x", "u_xx" and so on.
[[nodiscard]] std::string derivative_name(int order);

/// A problem that has been parsed and checked, in quad-double. Its expressions are nodes of one
/// graph, which grows as they are differentiated, so a model belongs to one thread.
class Model {
 public:
  /// @throws std::invalid_argument if the problem is malformed or ill-posed.
  explicit Model(const Problem& problem);

  mutable Calculus graph;
  Parameters parameters;
  int rate = Graph::zero;  ///< u_t, without a derived source.
  Stages stages;
  qd_real left, right;
  bool is_plane = false;
  qd_real bottom, top;  ///< The ends in y.
  bool periodic;
  /// At each end, the data of each derivative of u that is given there.
  std::array<std::map<int, int>, 2> given;
  /// The ends of an equation that is given by its coefficients do not depend on the weights or
  /// the wind: they are the paper's.
  bool has_papers_ends = false;
  bool has_source;  ///< Whether one is derived from the exact solution.
  std::optional<int> exact, initial_value;
  std::vector<qd_real> breakpoints;  ///< Ascending.
  bool has_jumps = false;            ///< Whether some expression has a step or a sign.

  bool exact_has_jumps = false;

  /// c_0 ... c_n in the linearisation  u_t + c_0 u + c_1 u_x + ... = 0, as functions of u.
  std::vector<int> coefficients;
  /// The same for a wave in each of several directions, of which the first two are x and y. On an
  /// interval there is only the first.
  std::vector<std::vector<int>> by_direction;
  std::array<double, 2> wind{};  ///< The constants before u_x and u_y.
  /// `coefficients` as constants. If they vary, those of the terms that are a constant times
  /// u_xx... .
  std::vector<qd_real> linear;
  bool has_constant_coefficients = false;
  int top_sign = 1;  ///< Of c_n on the initial data.

  [[nodiscard]] int order() const { return stages.order; }
  [[nodiscard]] int axes() const { return is_plane ? 2 : 1; }
  [[nodiscard]] const qd_real& low_end(int axis) const { return axis == 0 ? left : bottom; }
  [[nodiscard]] const qd_real& high_end(int axis) const { return axis == 0 ? right : top; }
  [[nodiscard]] double length(int axis) const { return leading(high_end(axis) - low_end(axis)); }
  /// Of the longer side, and of the shorter.
  [[nodiscard]] double length() const { return std::max(length(0), length(axes() - 1)); }
  [[nodiscard]] double breadth() const { return std::min(length(0), length(axes() - 1)); }
  /// The place at this share of the way along an axis.
  [[nodiscard]] double place(int axis, double share) const {
    return leading(low_end(axis) + (high_end(axis) - low_end(axis)) * share);
  }
  /// The ends of so many equal intervals along each axis.
  [[nodiscard]] Points<double> even_points(int intervals) const;
  /// The solution at t = 0, once that is put for t.
  [[nodiscard]] int start() const { return initial_value.value_or(exact.value_or(Graph::zero)); }

  /// An expression in u and its derivatives, with `solution` for u.
  [[nodiscard]] int on(int expression, int solution) const;

  /// A tape for these derivatives of the exact solution.
  const Tape& derivatives(const std::vector<Partial>& partials) const;

 private:
  mutable std::map<std::vector<Partial>, Tape> tapes_;
};

}  // namespace convstudy::solver
