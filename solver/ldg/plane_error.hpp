// The L1, L2 and maximum norms of an error on a rectangle.
#pragma once

#include "solver/ldg/error_function.hpp"

namespace convstudy::solver {

/// A polynomial on each piece of a rectangle, stored as a field is.
struct Surface {
  std::array<std::vector<double>, 2> widths;  ///< Of the pieces along each axis.
  Field<double> modes;

  [[nodiscard]] int pieces(int axis) const { return static_cast<int>(widths[axis].size()); }
  [[nodiscard]] double at(int m, int i, int n, int j) const {
    return modes(m, (i * modes.rows() + n) * pieces(1) + j);
  }
};

[[nodiscard]] Measurement true_norm(Lebesgue kind, const Surface& error);

}  // namespace convstudy::solver
