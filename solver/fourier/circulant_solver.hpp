#pragma once

#include "solver/core/lanes.hpp"
#include "solver/fourier/symbol.hpp"

namespace convstudy::solver {

/// The shifted solve for constant coefficients on a periodic rectangle. The operator is block
/// circulant in both directions, so the Fourier transform leaves one small system for each wave.
class CirculantSolver final : public ShiftedSolve {
 public:
  CirculantSolver(const UniformScheme& scheme, const LaneComplex& shift);

  void solve(LaneMatrix& values) override;

 private:
  void solve_column(int wave_in_y);

  int cells_, modes_;  ///< Along each axis.
  std::vector<Complex<double>> roots_;
  std::vector<LaneMatrix> inverses_;  ///< By the wave in y, and then in x.
  LaneMatrix spectrum_;               ///< By (cell in x and wave in y, mode).
  LaneMatrix column_, image_;         ///< By (cell in x, mode).
  AlignedVector<LaneComplex> scratch_;
};

}  // namespace convstudy::solver
