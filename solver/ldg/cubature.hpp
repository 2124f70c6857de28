#pragma once

#include <optional>

#include "solver/expression/evaluator.hpp"
#include "solver/ldg/quadrature.hpp"

namespace convstudy::solver {

/// The same reference points in each cell of a mesh; or without any, its nodes.
template <Real T>
struct Line {
  const Mesh<T>& mesh;
  std::vector<T> reference{};

  [[nodiscard]] std::vector<T> coordinates() const {
    return reference.empty() ? mesh.nodes : mesh.map_points(reference);
  }
};

/// One line for each axis.
template <Real T>
using Grid = std::vector<Line<T>>;

/// Quadrature along each axis of the domain in turn. Values are stored as modes are, with a rule's
/// points in place of the modes and its pieces in place of the cells.
template <Real T>
class Cubature {
 public:
  /// Without points, the axis keeps values at its N + 1 nodes, as traces do.
  struct Axis {
    const Mesh<T>& mesh;
    int points = 0;
    std::vector<T> cuts{};
    std::optional<PointRule> own{};
  };

  /// @throws std::invalid_argument if the points are too many to count.
  Cubature(const std::vector<Axis>& axes, int k, int copies = 1);

  /// Only for an axis with points.
  [[nodiscard]] Quadrature<T>& along(int axis) { return rules_[axis].value(); }  // NOLINT
  /// Those of y are empty on an interval.
  [[nodiscard]] const std::vector<T>& coordinates(int axis) const { return coordinates_[axis]; }
  [[nodiscard]] Points<T> points() const { return grid_of(coordinates_[0], coordinates_[1]); }
  /// Valid as long as this is.
  [[nodiscard]] Grid<T> grid() const;
  /// Of the projection.
  [[nodiscard]] int rows() const { return rules_[0] ? k_ + 1 : 1; }
  [[nodiscard]] int size() const { return values_[0] * values_[1]; }
  [[nodiscard]] int num_modes() const { return modes_[0] * modes_[1]; }

  void evaluate(const T* modes, T* values);
  void project(const T* values, T* modes) { reduce(&Quadrature<T>::project, values, modes); }
  void project_precisely(const T* values, T* modes) {
    reduce(&Quadrature<T>::project_precisely, values, modes);
  }

 private:
  void reduce(void (Quadrature<T>::*projection)(const T*, T*), const T* values, T* modes);

  int k_;
  std::vector<const Mesh<T>*> meshes_;
  std::array<std::optional<Quadrature<T>>, 2> rules_;
  std::array<std::vector<T>, 2> coordinates_;
  /// How many entries each axis has. The copies count with y.
  std::array<int, 2> modes_{1, 1}, values_{1, 1};
  AlignedVector<T> between_;  ///< Modes along x, and values along y.
};

}  // namespace convstudy::solver
