
#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "study/common/text.hpp"
#include "study/field/readers.hpp"

namespace convstudy::study {
namespace {

struct Place {
  double x = 0, y = 0, z = 0;

  Place operator+(Place o) const { return {x + o.x, y + o.y, z + o.z}; }
  Place operator-(Place o) const { return {x - o.x, y - o.y, z - o.z}; }
  Place operator*(double factor) const { return {x * factor, y * factor, z * factor}; }
  [[nodiscard]] double dot(Place o) const { return x * o.x + y * o.y + z * o.z; }
  [[nodiscard]] Place cross(Place o) const {
    return {y * o.z - z * o.y, z * o.x - x * o.z, x * o.y - y * o.x};
  }
};

/// Cells of higher order list their corners first, and count as straight.
struct Shape {
  std::array<int, 5> numbers;
  int dimension;
  std::string_view faces;  ///< The corners around each. If it is empty, all nodes in turn.
};

constexpr Shape known_shapes[] = {{{1, 2}, 0, "0"},
                                  {{3, 21, 35, 68}, 1, "01"},
                                  {{4}, 1, ""},
                                  {{5, 22, 34, 69}, 2, "012"},
                                  {{7}, 2, ""},
                                  {{8}, 2, "0132"},
                                  {{9, 23, 28, 70}, 2, "0123"},
                                  {{10, 24, 71}, 3, "021 013 123 032"},
                                  {{11}, 3, "0231 4576 0154 1375 3267 2046"},
                                  {{12, 25, 29, 72}, 3, "0321 4567 0154 1265 2376 3047"},
                                  {{13, 26, 32, 73}, 3, "021 345 0143 1254 2035"},
                                  {{14, 27}, 3, "0321 014 124 234 304"}};

const Shape& shape_of(double number) {
  for (const Shape& shape : known_shapes) {
    if (number > 0 && is_in(number, shape.numbers)) return shape;
  }
  refuse(
      "it has cells of VTK's type {}, whose volume is not known; write a text field with a "
      "column of weights",
      number);
}

/// Sums simplices, each with a signed size and a centroid.
class Moments {
 public:
  Moments(const Shape& shape, const std::vector<Place>& nodes) {
    if (shape.faces.empty()) add_face(shape.dimension, nodes, nodes[0]);
    for (std::string_view rest = shape.faces; !rest.empty();) {
      const std::string_view face = rest.substr(0, rest.find(' '));
      rest.remove_prefix(std::min(face.size() + 1, rest.size()));
      std::array<Place, 4> corners;
      for (std::size_t i = 0; i < face.size(); ++i) {
        if (face[i] - '0' >= std::ssize(nodes)) {
          refuse("it is damaged: a cell has too few nodes; write it again");
        }
        corners[i] = nodes[face[i] - '0'];
      }
      add_face(shape.dimension, std::span(corners).first(face.size()), nodes[0]);
    }
    centroid_ = size_ != 0 ? moment_ * (1 / size_) : nodes[0];
  }

  [[nodiscard]] double volume() const { return std::abs(size_); }
  [[nodiscard]] Place centroid() const { return centroid_; }

 private:
  void add_face(int dimension, std::span<const Place> corners, Place apex) {
    const std::size_t count = corners.size();
    Place centre, normal;
    for (const Place& corner : corners) {
      centre = centre + corner * (1.0 / static_cast<double>(count));
    }
    const auto area_at = [&](std::size_t i) {
      return (corners[i] - centre).cross(corners[(i + 1) % count] - centre) * 0.5;
    };
    for (std::size_t i = 0; i < count; ++i) normal = normal + area_at(i);
    const double area = std::sqrt(normal.dot(normal));
    for (std::size_t i = 0; i < count; ++i) {
      const Place a = corners[i], b = corners[(i + 1) % count];
      if (dimension == 1 && i + 1 < count) add(std::sqrt((b - a).dot(b - a)), (a + b) * 0.5);
      if (dimension == 2 && area > 0) {
        add(area_at(i).dot(normal) / area, (a + b + centre) * (1.0 / 3));
      }
      if (dimension == 3) add(area_at(i).dot(centre - apex) / 3, (a + b + centre + apex) * 0.25);
    }
  }

  void add(double size, Place centroid) {
    size_ += size;
    moment_ = moment_ + centroid * size;
  }

  double size_ = 0;
  Place moment_, centroid_;
};

void add_place(PointSet& set, Place place) {
  set.axes[0].push_back(place.x);
  set.axes[1].push_back(place.y);
  set.axes[2].push_back(place.z);
}

}  // namespace

void add_array(std::vector<FieldColumn>& columns, FieldColumn array, std::size_t components) {
  if (array.name.starts_with("vtk")) return;  // such as the marks of ghost cells
  if (components == 1) return columns.push_back(std::move(array));
  for (std::size_t c = 0; c < components && c < array.values.size(); ++c) {
    FieldColumn& column =
        columns.emplace_back(FieldColumn{array.name + std::to_string(c), {}, array.rounding});
    for (std::size_t i = c; i < array.values.size(); i += components) {
      column.values.push_back(array.values[i]);
    }
  }
}

std::vector<PointSet> point_sets_of(VtkMesh mesh) {
  const std::size_t points = mesh.points.size() / 3, cells = mesh.shapes.size();
  const auto all_have = [](const std::vector<FieldColumn>& columns, std::size_t count) {
    return std::ranges::all_of(columns,
                               [&](const FieldColumn& one) { return one.values.size() == count; });
  };
  if (mesh.ends.size() != cells || !all_have(mesh.at_points, points) ||
      !all_have(mesh.at_cells, cells)) {
    refuse(
        "it is cut off or damaged: its arrays do not fit its {} points and {} cells; write it "
        "again",
        points, cells);
  }
  std::vector<PointSet> sets(2, {"xyz", {{}, {}, {}}});
  PointSet &nodal = sets[0], &central = sets[1];
  nodal.columns = std::move(mesh.at_points);
  central.columns = std::move(mesh.at_cells);
  const auto place_of = [&](std::size_t i) {
    if (i >= points) {
      refuse("it is damaged: a cell names the point {} of {}; write it again", i, points);
    }
    return Place{mesh.points[3 * i], mesh.points[3 * i + 1], mesh.points[3 * i + 2]};
  };
  for (std::size_t i = 0; i < points; ++i) add_place(nodal, place_of(i));
  int dimension = 0;
  for (const double number : mesh.shapes) {
    dimension = std::max(dimension, shape_of(number).dimension);
  }
  if (dimension > 0) nodal.weights.resize(points);
  std::vector<Place> places;
  for (std::size_t cell = 0, first = 0; cell < cells; ++cell) {
    const std::size_t end = as_count(mesh.ends[cell]);
    if (end <= first || end > mesh.nodes.size()) {
      refuse("it is damaged: its cells' offsets do not fit; write it again");
    }
    places.clear();
    for (std::size_t i = first; i < end; ++i) places.push_back(place_of(as_count(mesh.nodes[i])));
    const Shape& shape = shape_of(mesh.shapes[cell]);
    const Moments moments(shape, places);
    add_place(central, moments.centroid());
    const double volume = shape.dimension == dimension ? moments.volume() : 0;
    if (dimension > 0) central.weights.push_back(volume);
    for (; first < end; ++first) {
      if (dimension > 0) {
        nodal.weights[as_count(mesh.nodes[first])] += volume / static_cast<double>(places.size());
      }
    }
  }
  return sets;
}

}  // namespace convstudy::study
