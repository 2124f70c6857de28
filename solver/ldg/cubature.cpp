#include "solver/ldg/cubature.hpp"

#include "solver/text/names.hpp"

namespace convstudy::solver {

template <Real T>
Cubature<T>::Cubature(const std::vector<Axis>& axes, int k, int copies) : k_(k) {
  for (const Axis& axis : axes) meshes_.push_back(&axis.mesh);
  modes_[1] = values_[1] = copies;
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

#define INSTANTIATE(T) template class Cubature<T>;
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)
#undef INSTANTIATE

}  // namespace convstudy::solver
