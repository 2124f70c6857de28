#include "solver/measure/computed.hpp"

#include <utility>

namespace convstudy::solver {
/// Clenshaw's sum of one cell's Legendre series.
template <Real T>
class LegendreSum {
 public:
  explicit LegendreSum(int modes) {
    for (int m = 0; m < modes; ++m) {
      rise_.push_back(T(2.0 * m + 1) / (m + 1.0));
      fall_.push_back(T(m + 1.0) / (m + 2.0));
    }
  }

  T operator()(const Field<T>& v, int cell, const T& xi) const {
    T next = 0, after = 0;
    for (int m = v.rows() - 1; m >= 0; --m) {
      after = std::exchange(next, v(m, cell) + rise_[m] * xi * next - fall_[m] * after);
    }
    return next;
  }

 private:
  std::vector<T> rise_, fall_;
};

namespace {

/// The cell of `mesh` that holds each point of a line, and the point's place in [-1, 1].
template <Real T>
std::vector<std::pair<int, T>> locate(const Mesh<qd_real>& mesh, const Line<T>& line) {
  constexpr double share_toward_the_centre = 1e-6;
  const std::vector<double> nodes = rounded(mesh.nodes);
  const std::size_t cells = line.mesh.cells();
  std::vector<std::pair<int, T>> places;
  for (const T& x : line.coordinates()) {
    const std::size_t own =
        line.reference.empty() ? std::min(places.size(), cells - 1) : places.size() % cells;
    const double inside =
        std::lerp(leading(x), leading(line.mesh.nodes[own] + line.mesh.widths[own] * 0.5),
                  share_toward_the_centre);
    const auto cell =
        std::upper_bound(nodes.begin() + 1, nodes.end() - 1, inside) - nodes.begin() - 1;
    places.emplace_back(
        cell, twice(x - convert<T>(mesh.nodes[cell])) / convert<T>(mesh.widths[cell]) - 1.0);
  }
  return places;
}

}  // namespace

template <Real T>
Field<T> slope_in_cells(const Mesh<T>& mesh, const Field<T>& v) {
  // L_n' = (2n - 1) L_{n-1} + (2n - 5) L_{n-3} + ...
  Field<T> slope(v.rows(), v.columns());
  for (int j = 0; j < v.columns(); ++j) {
    T sums[2] = {0.0, 0.0};
    const T scale = 2.0 / mesh.widths[j];
    for (int m = v.rows() - 2; m >= 0; --m) {
      slope(m, j) = (sums[m % 2] += v(m + 1, j)) * scale * (2.0 * m + 1);
    }
  }
  return slope;
}

template <Real T>
Table<T> ComputedSolution::values(int variable, std::optional<int> slope,
                                  const Grid<T>& grid) const {
  if (!fluxes.empty() && grid[0].reference.empty()) {
    Table<T> flux(1, static_cast<int>(fluxes[variable].size()));
    std::ranges::transform(fluxes[variable], flux.begin(),
                           [](const qd_real& value) { return convert<T>(value); });
    return flux;
  }
  const int axes = static_cast<int>(meshes.size()), cells = meshes[0].cells();
  const LineMap<qd_real> differentiate = [&](const Field<qd_real>& line, int axis) {
    return axis == slope ? slope_in_cells(meshes[axis], line) : line;
  };
  std::vector<std::vector<std::pair<int, T>>> places;
  for (int axis = 0; axis < axes; ++axis) places.push_back(locate(meshes[axis], grid[axis]));
  const LegendreSum<T> sum(variables[variable].rows());
  return along_axes<T>(
      convert<T>(slope ? along_axes(variables[variable], axes, cells, differentiate)
                       : variables[variable]),
      axes, cells, [&](const Field<T>& line, int axis) {
        Table<T> values(1, static_cast<int>(places[axis].size()));
        std::ranges::transform(places[axis], values.begin(), [&](const auto& place) {
          return sum(line, place.first, place.second);
        });
        return values;
      });
}

#define INSTANTIATE(T)                                               \
  template Field<T> slope_in_cells(const Mesh<T>&, const Field<T>&); \
  template Table<T> ComputedSolution::values(int, std::optional<int>, const Grid<T>&) const;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
