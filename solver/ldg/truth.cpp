#include "solver/ldg/truth.hpp"

#include <utility>

namespace convstudy::solver {
namespace {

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

std::vector<double> Truth::rounded_nodes() const {
  std::vector<double> nodes;
  nodes.reserve(mesh.nodes.size());
  for (const qd_real& node : mesh.nodes) nodes.push_back(leading(node));
  return nodes;
}

template <Real T>
std::vector<T> Truth::values(int variable, bool slope, const Mesh<T>& on,
                             const std::vector<T>& reference) const {
  constexpr double share_toward_the_centre = 1e-6;
  const Field<T> v =
      convert<T>(slope ? slope_in_cells(mesh, variables[variable]) : variables[variable]);
  const std::vector<double> nodes = rounded_nodes();
  std::vector<T> scales;
  for (const qd_real& width : mesh.widths) scales.push_back(2.0 / convert<T>(width));
  const LegendreSum<T> sum(v.rows());
  std::vector<T> points = on.map_points(reference);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::size_t own = i % on.widths.size();
    const double inside = std::lerp(
        leading(points[i]), leading(on.nodes[own] + on.widths[own] * 0.5), share_toward_the_centre);
    const auto cell =
        std::upper_bound(nodes.begin() + 1, nodes.end() - 1, inside) - nodes.begin() - 1;
    points[i] = sum(v, static_cast<int>(cell),
                    (points[i] - convert<T>(mesh.nodes[cell])) * scales[cell] - 1.0);
  }
  return points;
}

template <Real T>
std::vector<T> Truth::at_nodes(int variable, const Mesh<T>& on) const {
  if (!fluxes.empty()) {
    std::vector<T> flux;
    for (const qd_real& value : fluxes[variable]) flux.push_back(convert<T>(value));
    return flux;
  }
  // The left end of every cell, and then the right end of the last.
  std::vector<T> ends = values<T>(variable, false, on, {T(-1), T(1)});
  ends.erase(ends.begin() + on.cells(), ends.end() - 1);
  return ends;
}

#define INSTANTIATE(T)                                                                           \
  template Field<T> slope_in_cells(const Mesh<T>&, const Field<T>&);                             \
  template std::vector<T> Truth::values(int, bool, const Mesh<T>&, const std::vector<T>&) const; \
  template std::vector<T> Truth::at_nodes(int, const Mesh<T>&) const;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
