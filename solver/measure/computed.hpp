// A solution that was computed, and stands in for the exact one at one time.
#pragma once

#include "solver/ldg/tensor.hpp"

namespace convstudy::solver {

struct ComputedSolution {
  std::vector<Mesh<qd_real>> meshes;  ///< For each axis.
  std::vector<Field<qd_real>> variables;
  /// Of each variable, if the mesh is that of the run, whose own fluxes are compared with them.
  std::vector<std::vector<qd_real>> fluxes{};
  /// For each order of derivative, the most by which it may be off at a point.
  std::vector<double> error{};
  bool has_converged = false;

  /// The largest coefficient of an unknown.
  [[nodiscard]] double size(int unknowns) const {
    double largest = 0;
    for (int c = 0; c < unknowns; ++c) largest = larger(largest, largest_magnitude(variables[c]));
    return largest;
  }

  /// A variable or its slope along an axis, at the points of a grid. A point on a node belongs to
  /// its own cell's side.
  template <Real T>
  [[nodiscard]] Table<T> values(int variable, std::optional<int> slope, const Grid<T>& grid) const;
};

/// The derivative of a field of an interval inside each cell.
template <Real T>
[[nodiscard]] Field<T> slope_in_cells(const Mesh<T>& mesh, const Field<T>& v);

}  // namespace convstudy::solver
