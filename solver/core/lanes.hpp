// Four complex systems that differ only in a shift are solved side by side, one in each lane.
#pragma once

#include "solver/core/complex.hpp"
#include "solver/core/eight.hpp"

namespace convstudy::solver {

inline constexpr int num_lanes = 4;
using Lanes = Four;
using LaneComplex = Complex<Lanes>;
using LaneMatrix = ComplexMatrix<Lanes>;

inline LaneComplex in_every_lane(double value) { return {Lanes{} + value, Lanes{}}; }

/// The least |re| + |im| of the lanes. The shifts are of one size, so they can share their pivots.
inline double least_size(const LaneComplex& z) {
  double least = std::abs(z.re[0]) + std::abs(z.im[0]);
  for (int lane = 1; lane < num_lanes; ++lane) {
    least = std::min(least, std::abs(z.re[lane]) + std::abs(z.im[lane]));
  }
  return least;
}

/// Solves (shift - J) z = f in double, for the Jacobian J of some system.
class ShiftedSolve {
 public:
  ShiftedSolve() = default;
  ShiftedSolve(const ShiftedSolve&) = delete;
  ShiftedSolve& operator=(const ShiftedSolve&) = delete;
  virtual ~ShiftedSolve() = default;

  /// `values` holds f, transposed from the system's fields, and then z.
  virtual void solve(LaneMatrix& values) = 0;
};

}  // namespace convstudy::solver
