// Evaluates expressions at many points, in any precision.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "solver/core/scalar.hpp"
#include "solver/core/table.hpp"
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

/// Places in the domain. On an interval `y` is empty.
template <Real T>
struct Points {
  Points() = default;
  Points(std::vector<T> along, std::vector<T> across = {})
      : x(std::move(along)), y(std::move(across)) {}

  [[nodiscard]] int size() const { return static_cast<int>(x.size()); }

  std::vector<T> x, y;
};

/// Each x with each y in turn.
template <Real T>
Points<T> grid_of(const std::vector<T>& x, const std::vector<T>& y) {
  if (y.empty()) return x;
  Points<T> points;
  for (const T& place : x) {
    points.x.insert(points.x.end(), y.size(), place);
    points.y.insert(points.y.end(), y.begin(), y.end());
  }
  return points;
}

/// Runs a tape over many points, a batch at a time. The tape must outlive the evaluator.
template <Real T>
class Evaluator {
 public:
  /// `expected_points` only sizes the batches.
  Evaluator(const Tape& tape, int expected_points);

  /// Fills `values`, by (output, point), from an array for each input that the tape reads.
  void evaluate(std::span<const T* const> inputs, const T& t, Table<T>& values);

  /// The same for a function of place and time.
  void evaluate_at(const Points<T>& points, const T& t, Table<T>& values) {
    const T* const inputs[] = {points.x.data(), (points.y.empty() ? points.x : points.y).data()};
    evaluate(inputs, t, values);
  }

 private:
  bool run_in_batch(int index, int count);
  void run_function(int index, int count);
  void run_batch(std::span<const T* const> inputs, const T& t, int first, int count,
                 Table<T>& values);

  const Tape& tape_;
  Table<T> registers_;        ///< By (node, point of the batch).
  std::vector<T*> targets_;   ///< Where each node writes its batch,
  std::vector<const T*> at_;  ///< and where it is read.
  std::vector<int> partner_;  ///< For a sine or cosine, the other one of the same angle, or -1.
  std::vector<int> of_time_, of_point_;  ///< The nodes that vary, by what they vary with.
  std::vector<T> unwanted_;
  bool near_overflow_ = false;
};

/// A function of x and t, by (output, point).
template <Real T>
[[nodiscard]] Table<T> evaluate(const Tape& tape, const std::vector<T>& x, const T& t);

template <Real T>
[[nodiscard]] Table<T> evaluate_at(const Tape& tape, const Points<T>& points, const T& t);

// Elementary functions that behave alike in all precisions. QD's own print a complaint outside
// their domain and overflow early, so they are called only where they are sound.

/// op(a, b), or op(a) for a function; NaN outside its domain.
template <Real T>
[[nodiscard]] T apply_operation(Op op, const T& a, const T& b);

template <Real T>
void sine_and_cosine(const T& angle, T& sine, T& cosine);

/// Solves u = g(x, y, t, u) at each point, to the working precision; NaN where it finds no root.
/// `definition` gives g and its slope in u.
template <Real T>
void solve_implicit(const Tape& definition, const T* x, const T* y, const T& t, std::span<T> u);

/// A tape's outputs at one point, with an exponent that cannot overflow on the way, as that of
/// cosh does in 1/cosh(x). `leaf` gives the value of each node without operands.
template <Real T>
[[nodiscard]] std::vector<T> evaluate_in_wide_range(const Tape& tape,
                                                    const std::function<T(int)>& leaf);

// The commonest functions of double-doubles and quad-doubles, on arrays. QD computes one value at a
// time, and most of a run with a derived source would go there.

/// The most entries of a call.
inline constexpr int largest_batch = 256;

/// These return false, having done nothing, if an argument is too large for them.
template <Real T>
bool batch_exp(const T* a, T* out, int count);

template <Real T>
bool batch_sine_and_cosine(const T* a, T* sine, T* cosine, int count);

// Bounds a function on a complex disc, by interval arithmetic. If it is analytic and of modest size
// on a disc twice as wide as an interval, polynomials converge to it there geometrically
// (Bernstein). So nothing can hide between the points of a Gauss rule, however they fall.

/// A set of complex numbers: those within `radius` of a real centre whose magnitude is from `low`
/// to `high`. The second pair keeps 1 + exp(z) from zero where exp(z) is far from it.
struct Disc {
  long double centre = 0, radius = 0, low = 0, high = 0;

  [[nodiscard]] static Disc around(long double centre, long double radius);
};

/// A real interval, and by what factor its disc is wider.
struct Interval {
  double from = 0, to = 0, factor = 2;
};

struct Bound {
  double size = 0;  ///< The largest magnitude of an output at the centre.
  double spread =
      0;  ///< The furthest that one moves from that; infinite at a singularity or a jump.
};

class DiscArithmetic {
 public:
  /// A step or sign that depends on all of `frozen_jumps` is taken to be constant.
  explicit DiscArithmetic(const Tape& tape, unsigned frozen_jumps = ~0U);

  /// The tape's inputs are x and y.
  [[nodiscard]] Bound bound(const Interval& x, const Interval& y, const Interval& t);

  [[nodiscard]] bool has_jumps() const { return !jumps_.empty(); }

 private:
  const Tape& tape_;
  std::vector<std::pair<Op, int>> jumps_;  ///< The switches that count, with their arguments.
  std::vector<Disc> values_;
};

}  // namespace convstudy::solver
