#include "solver/ldg/discretisation.hpp"

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {

template <Real T>
Quadrature<T>::Quadrature(const Mesh<T>& mesh, int k, int num_points, const std::vector<T>& cuts,
                          int batch_size, const std::optional<PointRule>& own)
    : num_points_(num_points),
      batch_size_(batch_size),
      columns_(std::ptrdiff_t{mesh.cells()} * batch_size),
      pieces_(mesh) {
  const auto [nodes, rule] =
      own.value_or(PointRule{PointRule::gauss, num_points}).template rule<T>(k);
  reference_ = nodes;
  Mesh<T> in_cell{{T(-1)}, {T(2)}};  // where each piece lies in its reference cell
  if (!cuts.empty()) {
    cut(mesh, cuts);
    in_cell = {};
    for (int p = 0; p < pieces_.cells(); ++p) {
      const T scale = 2.0 / mesh.widths[cell_of_[p]];
      in_cell.nodes.push_back((pieces_.nodes[p] - mesh.nodes[cell_of_[p]]) * scale - 1.0);
      in_cell.widths.push_back(pieces_.widths[p] * scale);
    }
  }
  weights_ = basis_ = legendre_table(k, cuts.empty() ? reference_ : in_cell.map_points(reference_));
  for (int i = 0, column = 0; i < num_points; ++i) {
    for (int p = 0; p < in_cell.cells(); ++p, ++column) {
      const T weight = rule[i] * in_cell.widths[p];
      for (int m = 0; m <= k; ++m) {
        weights_(m, column) *= weight * ((m < k ? 2 * m + 1 : top_inverse_mass(own, k)) / 4);
      }
    }
  }
}

template <Real T>
void Quadrature<T>::cut(const Mesh<T>& mesh, const std::vector<T>& cuts) {
  pieces_ = {{mesh.nodes[0]}, {}, mesh.periodic, false};
  auto next = cuts.begin();
  for (int j = 0; j < mesh.cells(); ++j) {
    T rest = mesh.widths[j];
    for (; next != cuts.end() && *next < mesh.nodes[j + 1]; ++next) {
      rest -= pieces_.widths.emplace_back(*next - pieces_.nodes.back());
      pieces_.nodes.push_back(*next);
    }
    pieces_.widths.push_back(rest);
    pieces_.nodes.push_back(mesh.nodes[j + 1]);
    cell_of_.resize(pieces_.widths.size(), j);
  }
}

template <Real T>
void Quadrature<T>::evaluate(const T* modes, T* values) {
  const int top = basis_.rows() - 1;
  for (int i = 0; i < num_points_ && cell_of_.empty(); ++i, values += columns_) {
    addends_.clear();
    for (int m = top; m > 0; --m) addends_.push_back({modes + m * columns_, basis_(m, i)});
    weighted_sum<T>(modes, addends_, values, static_cast<int>(columns_));
  }
  for (int column = 0; column < basis_.columns() && !cell_of_.empty(); ++column) {
    const T* first = modes + std::ptrdiff_t{cell_of_[column % cell_of_.size()]} * batch_size_;
    for (int s = 0; s < batch_size_; ++s, ++values) {
      *values = 0.0;
      for (int m = top; m >= 0; --m) *values += first[m * columns_ + s] * basis_(m, column);
    }
  }
}

template <Real T>
void Quadrature<T>::project(const T* values, T* modes) {
  const std::ptrdiff_t n = pieces_.cells() * batch_size_, batch_size = batch_size_;
  for (int m = 0; m < weights_.rows() && cell_of_.empty(); ++m) {
    addends_.clear();
    for (int i = 0; i < num_points_; ++i) addends_.push_back({values + i * n, weights_(m, i)});
    weighted_sum<T>(nullptr, addends_, modes + m * n, static_cast<int>(n));
  }
  if (cell_of_.empty()) return;
  std::fill_n(modes, weights_.rows() * columns_, T(0));
  vectorised([&, pieces = pieces_.cells()] {
    for (int m = 0; m < weights_.rows(); ++m) {
      for (int p = 0; p < pieces; ++p) {
        for (int s = 0; s < batch_size; ++s) {
          T sum = 0;
          for (int i = 0; i < num_points_; ++i) {
            sum = plus(sum, times(weights_(m, i * pieces + p), values[i * n + p * batch_size + s]));
          }
          T& mode = modes[m * columns_ + cell_of_[p] * batch_size + s];
          mode = plus(mode, sum);
        }
      }
    }
  });
}

template <Real T>
void Quadrature<T>::project_precisely(const T* values, T* modes) {
  if (!cell_of_.empty()) return project(values, modes);
  const int n = static_cast<int>(columns_);
  const T* centre = values + num_points_ / 2 * columns_;
  offsets_.resize(size());
  vectorised([=, points = num_points_, out = offsets_.data()]() mutable {
    for (int i = 0; i < points; ++i, values += n, out += n) {
      for_each_independent(n, [=](int j) { out[j] = minus(values[j], centre[j]); });
    }
  });
  project(offsets_.data(), modes);
  const Addend<T> set_aside[] = {{centre, T(1)}};
  weighted_sum<T>(modes, set_aside, modes, n);
}

template <Real T>
Cubature<T>::Cubature(const std::vector<Axis>& axes, int k, int batch_size) : k_(k) {
  for (const Axis& axis : axes) meshes_.push_back(&axis.mesh);
  modes_[1] = values_[1] = batch_size;
  for (int a = static_cast<int>(axes.size()) - 1; a >= 0; --a) {
    const Axis& axis = axes[a];
    coordinates_[a] = axis.mesh.nodes;
    if (axis.points > 0) {
      const Quadrature<T>& rule =
          rules_[a].emplace(axis.mesh, k, axis.points, axis.cuts, values_[1], axis.own);
      coordinates_[a] = rule.pieces().map_points(rule.reference());
    }
    modes_[a] *= axis.points > 0 ? (k + 1) * axis.mesh.cells() : axis.mesh.cells() + 1;
    values_[a] *= static_cast<int>(coordinates_[a].size());
  }
  if (1.0 * values_[0] * values_[1] > std::numeric_limits<int>::max()) {
    refuse("the run needs more than the limit of 2e9 quadrature points; use fewer cells");
  }
}

template <Real T>
Grid<T> Cubature<T>::grid() const {
  Grid<T> lines;
  for (std::size_t a = 0; a < meshes_.size(); ++a) {
    const std::optional<Quadrature<T>>& rule = rules_[a];
    lines.push_back(rule ? Line<T>{rule->pieces(), rule->reference()} : Line<T>{*meshes_[a]});
  }
  return lines;
}

template <Real T>
void Cubature<T>::evaluate(const T* modes, T* values) {
  auto& [in_x, in_y] = rules_;
  if (in_y) {
    if (in_x) between_.resize(static_cast<std::size_t>(modes_[0]) * values_[1]);
    T* out = in_x ? between_.data() : values;
    for (std::ptrdiff_t line = 0; line < modes_[0]; ++line) {
      in_y->evaluate(modes + line * modes_[1], out + line * values_[1]);
    }
    modes = out;
  }
  if (in_x) in_x->evaluate(modes, values);
  if (!in_x && !in_y) std::copy_n(modes, size(), values);
}

template <Real T>
void Cubature<T>::reduce(void (Quadrature<T>::*projection)(const T*, T*), const T* values,
                         T* modes) {
  auto& [in_x, in_y] = rules_;
  if (in_x) {
    if (in_y) between_.resize(static_cast<std::size_t>(modes_[0]) * values_[1]);
    T* out = in_y ? between_.data() : modes;
    ((*in_x).*projection)(values, out);
    values = out;
  }
  for (std::ptrdiff_t line = 0; in_y && line < modes_[0]; ++line) {
    ((*in_y).*projection)(values + line * values_[1], modes + line * modes_[1]);
  }
  if (!in_x && !in_y) std::copy_n(values, size(), modes);
}

#define INSTANTIATE(T)          \
  template class Quadrature<T>; \
  template class Cubature<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
