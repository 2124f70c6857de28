#include "solver/core/mesh.hpp"

#include <algorithm>
#include <random>

namespace convstudy::solver {

template <Real T>
double Mesh<T>::smallest_width() const {
  return leading(*std::min_element(widths.begin(), widths.end()));
}

template <Real T>
std::vector<T> Mesh<T>::map_points(const std::vector<T>& reference) const {
  std::vector<T> points(reference.size() * widths.size());
  T* point = points.data();
  for (const T& xi : reference) {
    const T fraction = (xi + 1.0) * 0.5;
    for (std::size_t j = 0; j < widths.size(); ++j) *point++ = nodes[j] + fraction * widths[j];
  }
  return points;
}

template <Real T>
Mesh<T> make_mesh(const T& left, const T& right, int cells, const MeshShape& shape, bool periodic) {
  Mesh<T> mesh{{left}, {}, periodic, shape.kind == MeshKind::uniform || shape.amplitude == 0};
  const T h = (right - left) / double(cells);
  std::optional<std::mt19937_64> random;
  if (shape.kind == MeshKind::random) random.emplace(shape.seed * 1'000'003 + cells);
  for (int j = 1; j < cells; ++j) {
    T position = double(j);  // in units of h
    if (random) {
      position += shape.amplitude * (static_cast<double>((*random)() >> 11U) * 0x1p-52 - 1);
    }
    mesh.nodes.push_back(left + position * h);
  }
  mesh.nodes.push_back(right);
  for (int j = 0; j < cells; ++j) {
    mesh.widths.push_back(mesh.uniform ? h : mesh.nodes[j + 1] - mesh.nodes[j]);
  }
  return mesh;
}

#define INSTANTIATE(T)     \
  template struct Mesh<T>; \
  template Mesh<T> make_mesh(const T&, const T&, int, const MeshShape&, bool);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
