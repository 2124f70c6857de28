#pragma once

#include <vector>

#include "solver/core/table.hpp"

namespace convstudy::solver {

/// The Radau steps of an attempt, in double. The next attempt on the same mesh starts its
/// iterations from them, which spares it the first few digits.
class Trajectory {
 public:
  /// Whether another step of so many entries fits into 16 MB. A longer run has short steps, which
  /// foretell each other well.
  [[nodiscard]] bool has_room(int entries) const {
    constexpr std::size_t most_entries = 2'000'000;
    return (steps_.size() + 1) * entries <= most_entries;
  }
  /// Steps come in order, and one may repeat the last.
  void add(double start, double dt, Field<double> increments, int stages);

  /// Sets the increments of a step, if this trajectory covers it with as many stages.
  [[nodiscard]] bool guess(double start, double dt, int stages, Field<double>& increments) const;

 private:
  struct Step {
    double start, dt;
    Field<double> increments;
  };

  std::vector<Step> steps_;
  int stages_ = 0;
};

/// What an attempt starts from, and what it leaves.
struct Trajectories {
  Trajectory last, own;
};

}  // namespace convstudy::solver
