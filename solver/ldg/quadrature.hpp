#pragma once

#include "solver/core/mesh.hpp"
#include "solver/core/point_rule.hpp"
#include "solver/core/sums.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

/// Gauss quadrature on the pieces into which cuts divide the cells, between the modes 0..k of
/// interleaved fields and their values, which are stored by (point, piece, copy).
template <Real T>
class Quadrature {
 public:
  /// `cuts` ascend, and each lies inside a cell. An `own` rule replaces that of Gauss.
  Quadrature(const Mesh<T>& mesh, int k, int num_points, const std::vector<T>& cuts = {},
             int copies = 1, const std::optional<PointRule>& own = {});

  [[nodiscard]] const Mesh<T>& pieces() const { return pieces_; }
  /// The rule's points in [-1, 1].
  [[nodiscard]] const std::vector<T>& reference() const { return reference_; }
  [[nodiscard]] int size() const { return num_points_ * pieces_.cells() * copies_; }

  void evaluate(const T* modes, T* values);
  /// The L2 projection.
  void project(const T* values, T* modes);
  /// The same for a given function, whose rounding matters: the rounded weights would leak a
  /// constant into every mode, so a central value is set aside.
  void project_precisely(const T* values, T* modes);

 private:
  void cut(const Mesh<T>& mesh, const std::vector<T>& cuts);

  int num_points_, copies_;
  std::ptrdiff_t columns_;  ///< Of a field.
  std::vector<T> reference_;
  Mesh<T> pieces_;
  std::vector<int> cell_of_;  ///< For each piece; empty if no cell is cut.
  /// L_m, and its weight in the projection, by (m, point); or with cuts by (m, point and piece).
  Table<T> basis_, weights_;
  std::vector<Addend<T>> addends_;
  AlignedVector<T> offsets_;
};

}  // namespace convstudy::solver
