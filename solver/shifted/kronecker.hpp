// The shifted solve for J = A (x) I + I (x) B, by diagonalising each axis (Lynch, Rice and Thomas
// 1964).
#pragma once

#include "solver/core/lanes.hpp"

namespace convstudy::solver {

/// A and B act on (mode, cell) along x and along y. `masses` are those of these entries, up to a
/// factor. Nothing unless both are symmetric in that inner product.
[[nodiscard]] std::optional<Jacobian> kronecker_sum(const std::array<Table<double>, 2>& along,
                                                    const std::vector<double>& masses);

/// a b
[[nodiscard]] Table<double> matrix_product(const Table<double>& a, const Table<double>& b);

}  // namespace convstudy::solver
