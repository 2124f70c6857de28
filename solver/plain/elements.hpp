// Finite elements in the cells of VTK: their sizes, and the error of a field in each.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <vector>

namespace convstudy::solver {

struct CellMesh {
  std::array<std::vector<double>, 3> axes;
  /// The nodes of each cell in turn, and where those of each cell start and the last one's end.
  std::vector<std::uint32_t> nodes, starts{0};
  std::vector<std::uint8_t> types;  ///< VTK's numbers.
  bool is_before_vtk_9 = false;     ///< Two edges of a Lagrange hexahedron are then exchanged.

  [[nodiscard]] std::span<const std::uint32_t> nodes_of(std::size_t cell) const {
    return std::span(nodes).subspan(starts[cell], starts[cell + 1] - starts[cell]);
  }
};

struct CellKind {
  int dimension = 0, degree = 1;
  const char* obstacle = nullptr;  ///< Its name, if it has a size but no shape functions here.
};

/// @throws std::invalid_argument with its name, if even its size is not known.
[[nodiscard]] CellKind kind_of_cell(int type, std::size_t nodes);

/// From x, y and z at so many points: the solution there, and after it any slopes in x, y and z.
using ExactValues = std::function<const double*(const std::array<const double*, 3>&, int count)>;

/// It belongs to one thread.
class CellIntegrator {
 public:
  struct Extent {
    double volume = 0;
    std::array<double, 3> centroid{};
  };
  /// The integrals of 1, e, |e|, e^2 and |grad e|^2, and the largest |e| at the points.
  struct Errors {
    double volume = 0, sum = 0, l1 = 0, l2 = 0, h1 = 0, largest = 0;
  };
  /// What is compared: e = exact - values - offset.
  struct Field {
    std::span<const double> values;
    bool is_by_cell = false, has_slopes = false;
    double offset = 0;
    ExactValues exact{};
  };

  explicit CellIntegrator(const CellMesh& mesh) : mesh_(mesh) {}

  Extent extent(std::size_t cell);
  /// By a product of Gauss rules of so many points, or of Lobatto's, which reach the cell's edges.
  Errors errors(std::size_t cell, const Field& field, int points, bool is_lobatto = false);
  /// Calls visit(key, nodes) for each facet, with the places of its nodes in the cell. Two cells
  /// give the same key if they share the facet.
  void for_each_facet(std::size_t cell,
                      const std::function<void(std::uint64_t, std::span<const int>)>& visit);

 private:
  struct Rule;

  const Rule& rule_for(std::size_t cell, int points, bool is_lobatto);
  /// Fills a row of `at_points_` with a function and its slopes in the reference coordinates.
  void interpolate(const Rule& rule, std::size_t cell, const double* values, int row);
  Extent extent_of_polygon(std::size_t cell, bool is_closed) const;

  const CellMesh& mesh_;
  std::map<std::array<int, 4>, std::shared_ptr<const Rule>> rules_;
  std::array<std::vector<double>, 4> at_points_;  ///< x, y, z and the field.
  std::vector<double> volumes_, slopes_;
};

}  // namespace convstudy::solver
