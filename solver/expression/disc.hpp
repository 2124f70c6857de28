// Bounds a function on a complex disc, by interval arithmetic. If it is analytic and of modest size
// on a disc twice as wide as an interval, polynomials converge to it there geometrically
// (Bernstein). So nothing can hide between the points of a Gauss rule, however they fall.
#pragma once

#include <vector>

#include "solver/expression/tape.hpp"

namespace convstudy::solver {

/// A set of complex numbers: those within `radius` of a real centre whose magnitude is from `low`
/// to `high`. The second pair keeps 1 + exp(z) from zero where exp(z) is far from it.
struct Disc {
  long double centre = 0, radius = 0, low = 0, high = 0;

  [[nodiscard]] static Disc around(long double centre, long double radius);
};

/// A real interval, and by what factor its disc is wider.
struct Reach {
  double from = 0, to = 0, factor = 2;
};

struct Bound {
  double size = 0;  ///< The largest magnitude of an output at the centre.
  double spread =
      0;  ///< The furthest that one moves from that; infinite at a singularity or a jump.
};

class DiscArithmetic {
 public:
  /// A step or sign that depends on all of `frozen_jumps` is taken to be constant.
  explicit DiscArithmetic(const Tape& tape, unsigned frozen_jumps = ~0U);

  /// The tape's inputs are x and y.
  [[nodiscard]] Bound bound(const Reach& x, const Reach& y, const Reach& t);

  [[nodiscard]] bool has_jumps() const { return !jumps_.empty(); }

 private:
  const Tape& tape_;
  std::vector<std::pair<Op, int>> jumps_;  ///< The switches that count, with their arguments.
  std::vector<Disc> values_;
};

}  // namespace convstudy::solver
