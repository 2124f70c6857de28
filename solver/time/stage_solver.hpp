#pragma once

#include <functional>

#include "solver/time/radau_tableau.hpp"
#include "solver/time/stage_kernels.hpp"
#include "solver/time/system.hpp"

namespace convstudy::solver {

/// Solves (M / dt - J) Z = R in double for all stages of a Radau IIA step. Diagonalising M splits
/// this into one shifted system for each conjugate pair of its eigenvalues.
class StageSolver {
 public:
  using Factor = std::function<std::unique_ptr<ShiftedSolve>(const LaneComplex& shift)>;

  /// For a system whose fields have these rows and columns.
  StageSolver(const Factor& factor, int rows, int columns, int stages, double dt);

  /// `values` holds R, with the stages interleaved, and then Z.
  void solve(Field<double>& values);

 private:
  /// Four conjugate pairs.
  struct Group {
    std::unique_ptr<ShiftedSolve> solver;
    LaneMatrix values;
    std::vector<LaneComplex> to_pairs;  ///< For each stage.
    Table<double> from_pairs;           ///< By (the real or imaginary part of a lane, stage).
  };

  int stages_;
  std::vector<Group> groups_;
};

}  // namespace convstudy::solver
