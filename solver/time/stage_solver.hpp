#pragma once

#include "solver/time/radau_tableau.hpp"
#include "solver/time/shifted_solver.hpp"

namespace convstudy::solver {

/// The number of stages is a multiple of this, so that their conjugate pairs fill the lanes.
inline constexpr int stage_group = 2 * num_lanes;

/// Solves (M / dt + L) Z = R in double for all stages of a Radau IIA step. Diagonalising M splits
/// this into one shifted system for each conjugate pair of its eigenvalues.
class StageSolver {
 public:
  StageSolver(const LinearPart& part, int stages, double dt);

  /// `values` holds R, with the stages interleaved, and then Z.
  void solve(Field<double>& values);

 private:
  /// Four conjugate pairs.
  struct Group {
    ShiftedSolver solver;
    LaneMatrix values;
    std::vector<LaneComplex> to_pairs;  ///< For each stage.
    Table<double> from_pairs;           ///< By (the real or imaginary part of a lane, stage).
  };

  int stages_;
  std::vector<Group> groups_;
};

}  // namespace convstudy::solver
