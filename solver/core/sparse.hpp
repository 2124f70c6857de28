// A sparse matrix J, and the solves of (shift - J) z = f by its LU factors.
#pragma once

#include "solver/core/lanes.hpp"

namespace convstudy::solver {

struct SparseEntry {
  int row, column;
  double value;
};

/// Rows and columns count the entries of what a `ShiftedSolve` is given. `order` lists them as they
/// should be eliminated.
[[nodiscard]] Jacobian sparse_jacobian(const std::vector<SparseEntry>& entries,
                                       const std::vector<int>& order);

}  // namespace convstudy::solver
