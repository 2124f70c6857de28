#include "solver/elements/cells.hpp"

#include <algorithm>
#include <numeric>

#include "solver/plain/lists.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

/// After the corners, VTK lists the nodes inside each of the `parts`, which are given by a corner
/// and its neighbours along their axes. In a part marked s they wind inward as a smaller simplex.
/// In any other they lie in rows, which a mark t cuts to a triangle.
struct Shape {
  std::string_view simplex_of, corners, parts;
};

constexpr Shape line{"0", "000 100", "01"}, triangle{"00", "000 100 010", "01 12 20 s012"},
    tetrahedron{"000", "000 100 010 001", "01 12 20 03 13 23 s013 s231 s032 s021 s0123"},
    pixel{"01", "000 100 010 110", ""}, voxel{"012", "000 100 010 110 001 101 011 111", ""},
    quadrilateral{"01", "000 100 110 010", "01 12 32 03 013"},
    hexahedron{"012", "000 100 110 010 001 101 111 011",
               "01 12 32 03 45 56 76 47 04 15 26 37 034 125 014 327 013 457 0134"},
    wedge{"002", "000 100 010 001 101 011",
          "01 12 20 34 45 53 03 14 25 t012 t345 013 124 205 t0123"};

struct CellType {
  int number;
  const Shape* shape;
  int degree, nodes;  ///< Both are 0 for a Lagrange cell, whose nodes tell its degree.
};

constexpr int pyramid = 14, quadratic_pyramid = 27, triangle_with_bubble = 34,
              lagrange_hexahedron = 72;

constexpr CellType cell_types[] = {{3, &line, 1, 2},
                                   {21, &line, 2, 3},
                                   {35, &line, 3, 4},
                                   {68, &line, 0, 0},
                                   {5, &triangle, 1, 3},
                                   {22, &triangle, 2, 6},
                                   {triangle_with_bubble, &triangle, 2, 7},
                                   {69, &triangle, 0, 0},
                                   {8, &pixel, 1, 4},
                                   {9, &quadrilateral, 1, 4},
                                   {23, &quadrilateral, 2, 8},
                                   {28, &quadrilateral, 2, 9},
                                   {70, &quadrilateral, 0, 0},
                                   {10, &tetrahedron, 1, 4},
                                   {24, &tetrahedron, 2, 10},
                                   {71, &tetrahedron, 0, 0},
                                   {11, &voxel, 1, 8},
                                   {12, &hexahedron, 1, 8},
                                   {25, &hexahedron, 2, 20},
                                   {29, &hexahedron, 2, 27},
                                   {lagrange_hexahedron, &hexahedron, 0, 0},
                                   {13, &wedge, 1, 6},
                                   {26, &wedge, 2, 15},
                                   {32, &wedge, 2, 18},
                                   {73, &wedge, 0, 0},
                                   {pyramid, &hexahedron, 1, 5},
                                   {quadratic_pyramid, &hexahedron, 2, 13}};

/// A pyramid is a hexahedron whose top is one point. This is its node for each of those.
constexpr int node_of_a_pyramid[] = {0, 1, 2, 3, 4, 4, 4, 4, 5, 6, 7, 8, 4, 4, 4, 4, 9, 10, 11, 12};

/// VTK itself evaluates no higher one.
constexpr int highest_degree = 10;

const CellType& type_numbered(int number) {
  const auto* found = std::ranges::find(cell_types, number, &CellType::number);
  if (found != std::end(cell_types)) return *found;
  refuse(
      "it has cells of VTK's type {}{}, whose volume is not known; write linear, quadratic or "
      "Lagrange cells, or a text field with a column of weights",
      number,
      number == 42                   ? " (polyhedra)"
      : number == 6                  ? " (triangle strips)"
      : number >= 75 && number <= 81 ? " (Bezier cells)"
                                     : "");
}

/// 0 if no degree has so many nodes.
int degree_of(const CellType& type, std::size_t nodes) {
  for (int degree = 1; degree <= highest_degree && type.degree == 0; ++degree) {
    std::size_t count = 1;
    for (int axis = 0; axis < std::ssize(type.shape->simplex_of); ++axis) {
      const int rank = axis - (type.shape->simplex_of[axis] - '0') + 1;
      count = count * (degree + rank) / rank;
    }
    if (count == nodes) return degree;
  }
  return type.degree;
}

std::vector<std::string_view> words_of(std::string_view text) {
  std::vector<std::string_view> words;
  for (std::size_t end = 0; !text.empty(); text.remove_prefix(std::min(end + 1, text.size()))) {
    words.push_back(text.substr(0, end = std::min(text.find(' '), text.size())));
  }
  return words;
}

/// Adds the nodes of a shape with these corners, which are `degree` steps apart.
void add_nodes(const Shape& shape, const std::vector<LatticePoint>& corners, int degree,
               std::vector<LatticePoint>& nodes) {
  if (degree < 0) return;
  nodes.insert(nodes.end(), corners.begin(), degree == 0 ? corners.begin() + 1 : corners.end());
  for (std::string_view part : words_of(degree > 1 ? shape.parts : "")) {
    const char mark = part[0];
    part.remove_prefix(mark > '9' ? 1 : 0);
    const int axes = static_cast<int>(part.size()) - 1;
    const auto point_at = [&](const LatticePoint& steps) {
      const LatticePoint& origin = corners[part[0] - '0'];
      LatticePoint point = origin;
      for (int i = 0; i < 3 * axes; ++i) {
        point[i % 3] +=
            steps[i / 3] * (corners[part[i / 3 + 1] - '0'][i % 3] - origin[i % 3]) / degree;
      }
      return point;
    };
    if (mark == 's') {
      std::vector<LatticePoint> inner{point_at({1, 1, 1})};
      for (int axis = 0; axis < axes; ++axis) {
        LatticePoint steps{1, 1, 1};
        steps[axis] = degree - axes;
        inner.push_back(point_at(steps));
      }
      add_nodes(axes == 2 ? triangle : tetrahedron, inner, degree - axes - 1, nodes);
    }
    const int side = degree - 1;
    for (int i = 0; i < std::pow(side, axes) && mark != 's'; ++i) {
      const LatticePoint steps{1 + i % side, 1 + i / side % side, 1 + i / side / side};
      if (mark != 't' || steps[0] + steps[1] < degree) nodes.push_back(point_at(steps));
    }
  }
}

}  // namespace

CellKind kind_of_cell(int type, std::size_t nodes) {
  if (type == 1 || type == 2) return {0, 1, "vertices"};
  if (type == 4 || type == 7) return {type == 4 ? 1 : 2, 1, type == 4 ? "polylines" : "polygons"};
  const CellType& known = type_numbered(type);
  if (nodes < std::max<std::size_t>(
                  known.nodes, (known.shape->corners.size() + 1) / 4 * int{known.degree == 0})) {
    refuse("it is damaged: a cell has too few nodes; write it again");
  }
  const int degree = degree_of(known, nodes);
  return {static_cast<int>(known.shape->simplex_of.size()), std::max(degree, 1),
          degree == 0
              ? "Lagrange cells with a bubble, with unequal degrees, or of a degree above 10"
              : nullptr};
}

ReferenceCell::ReferenceCell(int type, int nodes, bool is_before_vtk_9) : type_(type) {
  const CellType& known = type_numbered(type);
  degree = std::max(degree_of(known, nodes), 1);
  for (const char first : known.shape->simplex_of) simplex_of.push_back(first - '0');
  std::vector<LatticePoint> corners;
  for (const std::string_view digits : words_of(known.shape->corners)) {
    corners.push_back(
        {(digits[0] - '0') * degree, (digits[1] - '0') * degree, (digits[2] - '0') * degree});
  }
  corners_ = static_cast<int>(corners.size());
  add_nodes(*known.shape, corners, degree, lattice_);
  nodes_ = type == pyramid             ? 8
           : type == quadratic_pyramid ? 20
           : known.nodes == 0          ? static_cast<int>(lattice_.size())
                                       : known.nodes;
  if (type == lagrange_hexahedron && is_before_vtk_9) {
    const auto last_edge = lattice_.begin() + 8 + std::ptrdiff_t{11} * (degree - 1);
    std::swap_ranges(last_edge - (degree - 1), last_edge, last_edge);
  }
}

template <class Number>
std::vector<Number> ReferenceCell::barycentric(const std::array<Number, 3>& point,
                                               Number whole) const {
  std::vector<Number> coordinates(point.begin(), point.begin() + std::ssize(simplex_of));
  for (int axis = 0; axis < std::ssize(simplex_of); ++axis) {
    if (simplex_of[axis] == axis) coordinates.push_back(whole);
    coordinates.back() -= point[axis];
  }
  return coordinates;
}

/// Silvester's formula: the product over all barycentric coordinates L of binomial(p L, i).
std::vector<std::complex<double>> ReferenceCell::lagrange_at(
    const std::array<std::complex<double>, 3>& point) const {
  const std::vector<std::complex<double>> coordinates = barycentric<std::complex<double>>(point, 1);
  std::vector<std::complex<double>> shapes;
  for (const LatticePoint& node : lattice_) {
    std::complex<double>& shape = shapes.emplace_back(1);
    const std::vector<int> steps = barycentric(node, degree);
    for (std::size_t m = 0; m < steps.size(); ++m) {
      for (int j = 0; j < steps[m]; ++j) {
        shape *= (1.0 * degree * coordinates[m] - 1.0 * j) / (j + 1.0);
      }
    }
  }
  return shapes;
}

/// A serendipity cell lacks the nodes that lie midway in two simplices. Their values are those for
/// which the product of the two second differences vanishes.
void ReferenceCell::distribute(LatticePoint point, double weight,
                               std::vector<double>& shares) const {
  const auto place = std::ranges::find(lattice_, point) - lattice_.begin();
  if (place < nodes_) {
    shares[place] += weight;
    return;
  }
  std::vector<LatticePoint> directions;
  for (int axis = 0; axis < 3; ++axis) {
    if (point[axis] != 1) continue;
    const bool is_diagonal = !directions.empty() && simplex_of[axis] != axis;
    (is_diagonal ? directions.back() : directions.emplace_back())[axis] = is_diagonal ? -1 : 1;
  }
  for (int i = 0; i < 9; ++i) {
    const int a = i % 3 - 1, b = i / 3 - 1;
    LatticePoint other = point;
    for (int axis = 0; axis < 3; ++axis) {
      other[axis] += a * directions[0][axis] + b * directions[1][axis];
    }
    if (other != point) distribute(other, weight * (a * b == 0 ? 0.5 : -0.25), shares);
  }
}

std::vector<std::complex<double>> ReferenceCell::shapes_at(
    const std::array<std::complex<double>, 3>& point) const {
  std::vector<std::complex<double>> shapes = lagrange_at(point);
  for (std::size_t missing = nodes_; missing < lattice_.size(); ++missing) {
    std::vector<double> shares(nodes_);
    distribute(lattice_[missing], 1, shares);
    for (int node = 0; node < nodes_; ++node) shapes[node] += shares[node] * shapes[missing];
  }
  // A pyramid's sides are quadratic triangles, whose centres owe less to the base. This is the
  // centre above each edge of the base.
  constexpr int side_above[] = {22, 21, 23, 20};
  for (int edge = 0; edge < 4 && type_ == quadratic_pyramid; ++edge) {
    shapes[8 + edge] -= shapes[side_above[edge]] / 4.0;
    for (const int corner : {edge, (edge + 1) % 4}) {
      shapes[corner] += shapes[side_above[edge]] / 8.0;
    }
  }
  shapes.resize(nodes_);
  if (type_ == triangle_with_bubble) {
    shapes.back() = 27.0 * point[0] * point[1] * (1.0 - point[0] - point[1]);
    const auto at_centroid = lagrange_at({1.0 / 3, 1.0 / 3});
    for (int node = 0; node + 1 < nodes_; ++node) shapes[node] -= at_centroid[node] * shapes.back();
  }
  if (type_ != pyramid && type_ != quadratic_pyramid) return shapes;
  std::vector<std::complex<double>> joined(node_of_a_pyramid[nodes_ - 1] + 1);
  for (int node = 0; node < nodes_; ++node) joined[node_of_a_pyramid[node]] += shapes[node];
  return joined;
}

std::vector<std::pair<std::vector<int>, int>> ReferenceCell::facets() const {
  const bool is_a_pyramid = type_ == pyramid || type_ == quadratic_pyramid;
  std::vector<std::pair<std::vector<int>, int>> all(barycentric(lattice_[0], degree).size());
  for (int node = 0; node < std::min<int>(nodes_, static_cast<int>(lattice_.size())); ++node) {
    const std::vector<int> steps = barycentric(lattice_[node], degree);
    for (std::size_t m = 0; m < steps.size(); ++m) {
      if (steps[m] == 0) add_once(all[m].first, is_a_pyramid ? node_of_a_pyramid[node] : node);
      if (node < corners_) all[m].second = static_cast<int>(all[m].first.size());
    }
  }
  std::erase_if(all, [&](const auto& facet) { return facet.second < std::ssize(simplex_of); });
  return all;
}

}  // namespace convstudy::solver
