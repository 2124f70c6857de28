// The reference cells of VTK. Each is a product of simplices with its nodes on an even lattice, so
// one formula gives all shape functions.
#pragma once

#include <complex>

#include "solver/plain/elements.hpp"

namespace convstudy::solver {

using LatticePoint = std::array<int, 3>;

class ReferenceCell {
 public:
  /// The kind of such a cell has no obstacle.
  ReferenceCell(int type, int nodes, bool is_before_vtk_9);

  /// The shape function of each node. A complex step in the point gives their slopes too.
  [[nodiscard]] std::vector<std::complex<double>> shapes_at(
      const std::array<std::complex<double>, 3>& point) const;
  /// The nodes on each facet, and how many of the first of them are its corners.
  [[nodiscard]] std::vector<std::pair<std::vector<int>, int>> facets() const;

  /// For each axis, the first axis of the simplex that it belongs to.
  std::vector<int> simplex_of;
  int degree;

 private:
  /// Each simplex's barycentric coordinates, times `whole`.
  template <class Number>
  [[nodiscard]] std::vector<Number> barycentric(const std::array<Number, 3>& point,
                                                Number whole) const;
  [[nodiscard]] std::vector<std::complex<double>> lagrange_at(
      const std::array<std::complex<double>, 3>& point) const;
  void distribute(LatticePoint point, double weight, std::vector<double>& shares) const;

  int type_, nodes_, corners_;
  std::vector<LatticePoint> lattice_;
};

}  // namespace convstudy::solver
