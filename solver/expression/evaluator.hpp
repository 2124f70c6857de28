#pragma once

#include <span>
#include <vector>

#include "solver/core/table.hpp"
#include "solver/expression/taylor.hpp"

namespace convstudy::solver {

/// Runs a tape over many points, a batch at a time. The tape must outlive the evaluator.
template <Real T>
class Evaluator {
 public:
  /// `expected_points` only sizes the batches.
  Evaluator(const Tape& tape, int expected_points);

  /// Fills `values`, by (output, point).
  void evaluate(std::span<const T> x, const T& t, Table<T>& values);

 private:
  void run_node(int index, int count);

  const Tape& tape_;
  Table<T> registers_;        ///< By (node, point of the batch).
  std::vector<int> partner_;  ///< For a sine or cosine, the other one of the same angle, or -1.
};

/// The tape's outputs at time t, by (output, point).
template <Real T>
[[nodiscard]] Table<T> evaluate(const Tape& tape, const std::vector<T>& x, const T& t);

}  // namespace convstudy::solver
