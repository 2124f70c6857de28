// Stretches of cells in the system (shift - J) u = f. With c channels, a stretch answers the 2c
// signals that enter it with 2c that leave, those at its left end first. docs/method.md derives
// the formulas under "The shifted solve".
#pragma once

#include "solver/core/lanes.hpp"
#include "solver/shifted/cell.hpp"

namespace convstudy::solver {

/// A stretch that is solved directly, with f and u listed cell by cell.
struct Leaf {
  LaneMatrix scattering;  ///< outputs = scattering * inputs, for f = 0.
  LaneMatrix emission;    ///< outputs = emission * f, for inputs = 0.
  LaneMatrix response;    ///< u = response * (f, inputs).
};

[[nodiscard]] Leaf cell_leaf(const Table<double>& condensed, int modes, const LaneComplex& shift);

/// Two neighbouring stretches as one. Their inner signals are those at the first one's right end,
/// and then those at the second one's left end.
struct Junction {
  LaneMatrix scattering;
  LaneMatrix inner_from_inner;  ///< Inner inputs, from the inner outputs that f alone causes.
  LaneMatrix inner_from_outer;  ///< What the outer inputs add to them.
  /// What the inner inputs add to the outer outputs, for each of the two stretches.
  LaneMatrix left_from_inner, right_from_inner;
};

[[nodiscard]] Junction join(const LaneMatrix& first, const LaneMatrix& second);

/// Two neighbouring leaves as one.
[[nodiscard]] Leaf fuse(const Leaf& first, const Leaf& second);

/// The inputs of the whole domain that meet its boundary conditions, from the outputs of f alone.
[[nodiscard]] LaneMatrix boundary_closure(const Linearisation& jacobian, const Scales& scales,
                                          const LaneMatrix& scattering);

}  // namespace convstudy::solver
