// A solution that was computed, and stands in for the exact one at one time.
#pragma once

#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

struct Truth {
  Mesh<qd_real> mesh;
  std::vector<Field<qd_real>> variables;
  /// Of each variable, if the mesh is that of the run, whose own fluxes are compared with them.
  std::vector<std::vector<qd_real>> fluxes{};
  /// For each order of derivative, the most by which it may be off at a point.
  std::vector<double> error{};
  bool has_converged = false;

  /// A variable or its slope at the reference points of each cell of `on`, by (point, cell).
  /// A point on a node belongs to its own cell's side.
  template <Real T>
  [[nodiscard]] std::vector<T> values(int variable, bool slope, const Mesh<T>& on,
                                      const std::vector<T>& reference) const;

  template <Real T>
  [[nodiscard]] std::vector<T> at_nodes(int variable, const Mesh<T>& on) const;

  [[nodiscard]] std::vector<double> rounded_nodes() const;
};

/// The derivative of a field inside each cell.
template <Real T>
[[nodiscard]] Field<T> slope_in_cells(const Mesh<T>& mesh, const Field<T>& v);

}  // namespace convstudy::solver
