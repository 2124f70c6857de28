#pragma once

#include <vector>

#include "solver/core/lanes.hpp"
#include "solver/shifted/linearisation.hpp"

namespace convstudy::solver {

/// The factors of shift - J, from joining cells pairwise into ever longer stretches. Where the
/// cells are alike, so are stretches of one length: they then share their matrices, and short
/// stretches are solved directly.
///
/// On a fine mesh a solve waits for memory, so the matrices lie in two arrays, in the order of
/// `stretches`: those that the sweep up reads, and those that the sweep down reads.
struct Factors {
  /// Leaves first..middle-1 joined with leaves middle..last, or the leaf first = middle = last.
  struct Stretch {
    int first, middle, last;
    int unknowns;             ///< Of a leaf; 0 for a join.
    std::ptrdiff_t up, down;  ///< Where its matrices start.
  };

  /// Parts before wholes, and leaves from left to right. Alike cells give the shortest first.
  std::vector<Stretch> stretches;
  /// A leaf's emission; a junction's inner_from_inner, left_from_inner and right_from_inner.
  AlignedVector<LaneComplex> up;
  /// A leaf's response; a junction's inner_from_outer.
  AlignedVector<LaneComplex> down;
  LaneMatrix closure;
  int leaves = 0, most_unknowns = 0;
};

[[nodiscard]] Factors factors_of(const Linearisation& jacobian, const LaneComplex& shift);

}  // namespace convstudy::solver
