#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solver/core/table.hpp"
#include "solver/expression/tape.hpp"

namespace convstudy::solver {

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

}  // namespace convstudy::solver
