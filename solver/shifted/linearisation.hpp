// The Jacobian of the scheme, as plain data in double. It keeps the stages apart: multiplying them
// out would put a rounding error of eps / h^n on the smooth modes.
#pragma once

#include <array>
#include <utility>
#include <vector>

#include "solver/core/linear_solvers.hpp"
#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

/// How a function depends on one block: an unknown, or after those a stage's derivative.
struct Coupling {
  int block;
  double constant = 0;
  std::vector<double> by_cell{};  ///< Is added to that, by (cell, mode, mode); or is empty.
};

/// flux = (trace, unless it is prescribed) + the sum of factors times the traces of interface
/// fields.
struct EndCondition {
  bool prescribed = false;
  std::vector<std::pair<int, double>> on_traces{};
};

/// How a flux depends on one trace of an interface field, at each end of each cell.
struct TraceCoupling {
  int field;
  Side side;
  std::vector<double> by_cell_and_end;
};

/// A polynomial whose traces some flux reads.
struct InterfaceField {
  std::vector<Coupling> argument;
  int derivative = 0;  ///< Within the cell.
  /// If it is the argument of a stage with a weighted mean, that weight. The ends then apply.
  std::optional<double> weight{};
  bool from_left = true;
  std::array<EndCondition, 2> ends{};
};

/// The discrete derivative of an argument. Its flux is the weighted mean of `field`, if it has one,
/// plus the couplings.
struct LinearStage {
  std::vector<Coupling> argument;
  int block;  ///< Of its result. If that is an unknown, the result is subtracted from its rate.
  std::optional<int> field{};
  std::vector<TraceCoupling> flux{};
};

struct Linearisation {
  int k = 0;
  double top_inverse_mass = 1;
  bool periodic = true;
  /// Whether all inner cells are alike, in their widths and their coefficients.
  bool uniform = false;
  std::vector<double> widths;
  std::vector<InterfaceField> fields;
  std::vector<std::vector<Coupling>> rates;  ///< For each unknown.
  std::vector<LinearStage> stages;

  [[nodiscard]] int cells() const { return static_cast<int>(widths.size()); }
  [[nodiscard]] int unknowns() const { return static_cast<int>(rates.size()); }
  /// The entries of u in a cell.
  [[nodiscard]] int cell_size() const { return unknowns() * (k + 1); }
  [[nodiscard]] int width() const { return static_cast<int>(fields.size()); }
};

/// Solves with it in O(N), by static condensation of ever larger subdomains.
[[nodiscard]] Jacobian condensation(Linearisation jacobian);

[[nodiscard]] Jacobian sparse_jacobian(SparseMatrix jacobian);

// The shifted solve for J = A (x) I + I (x) B, by diagonalising each axis (Lynch, Rice and Thomas
// 1964).

/// A and B act on (mode, cell) along x and along y. `masses` are those of these entries, up to a
/// factor. Both must be symmetric in that inner product.
[[nodiscard]] Jacobian kronecker_sum(const std::array<Table<double>, 2>& along,
                                     const std::array<std::vector<double>, 2>& masses);

/// a b
[[nodiscard]] Table<double> matrix_product(const Table<double>& a, const Table<double>& b);

}  // namespace convstudy::solver
