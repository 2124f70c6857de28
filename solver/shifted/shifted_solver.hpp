#pragma once

#include "solver/shifted/factors.hpp"

namespace convstudy::solver {

/// Solves (shift - J) u = f in O(N), by one sweep from the leaves up to the whole domain and one
/// back down.
class ShiftedSolver final : public ShiftedSolve {
 public:
  ShiftedSolver(const Linearisation& jacobian, const LaneComplex& shift);

  void solve(LaneMatrix& values) override;

 private:
  template <class Eight>
  void sweep_up(const LaneComplex* f);
  /// `end` is past the last entry of f.
  template <class Eight>
  void sweep_down(LaneComplex* end);
  /// The signals at the left end of one leaf and at the right end of another, as one vector.
  template <class Eight>
  LaneComplex* gather(int first, int last, int offset = 0);

  int width_;
  Factors factors_;
  /// By (leaf, signal). A stretch keeps its signals at its end leaves: outputs, and later inputs.
  LaneMatrix signals_;
  LaneMatrix scratch_;
};

}  // namespace convstudy::solver
