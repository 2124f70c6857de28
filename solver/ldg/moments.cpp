#include "solver/ldg/moments.hpp"

#include "solver/core/legendre.hpp"
#include "solver/core/simd.hpp"
#include "solver/expression/evaluator.hpp"

namespace convstudy::solver {

template <Real T>
Moments<T>::Moments(const Space<T>& space, int num_points) : space_(space) {
  const auto& rule = gauss_legendre<T>(num_points);
  weights_ = legendre_table(space.k, rule.nodes);
  for (int m = 0; m <= space.k; ++m) {
    for (int i = 0; i < num_points; ++i) weights_(m, i) *= rule.weights[i] * (m + 0.5);
  }
  points_ = space.mesh.map_points(rule.nodes);
}

template <Real T>
void Moments<T>::project(const T* values, Field<T>& modes) const {
  const int n = space_.cells();
  // The rounded weights would leak a constant into every mode, so a central value is set aside.
  const T* centre = values + static_cast<std::ptrdiff_t>(weights_.columns() / 2) * n;
  std::fill(modes.begin(), modes.end(), T(0));
  vectorised<T>([&, n, centre] {
    for (int m = 0; m < modes.rows(); ++m) {
      T* mode = modes.row(m);
      const T* value = values;
      for (int i = 0; i < weights_.columns(); ++i, value += n) {
        for_each_independent(n, [=, weight = weights_(m, i)](int j) {
          mode[j] = mode[j] + weight * (value[j] - centre[j]);
        });
      }
    }
  });
  for (int j = 0; j < n; ++j) modes(0, j) += centre[j];
}

template <Real T>
Field<T> Moments<T>::project_piecewise(const Tape& function, const T& t,
                                       const std::vector<qd_real>& breakpoints) const {
  Field<T> modes = space_.zero_field();
  project(evaluate(function, points_, t).row(0), modes);

  const Mesh<T>& mesh = space_.mesh;
  const auto& rule = gauss_legendre<T>(weights_.columns());
  auto next = breakpoints.begin();
  for (int j = 0; j < mesh.cells(); ++j) {
    Mesh<T> pieces{{T(-1)}, {}};  // of the reference cell
    for (; next != breakpoints.end() && convert<T>(*next) < mesh.nodes[j + 1]; ++next) {
      pieces.nodes.push_back(twice(convert<T>(*next) - mesh.nodes[j]) / mesh.widths[j] - 1.0);
    }
    if (pieces.nodes.size() == 1) continue;
    pieces.nodes.push_back(T(1));
    for (std::size_t p = 1; p < pieces.nodes.size(); ++p) {
      pieces.widths.push_back(pieces.nodes[p] - pieces.nodes[p - 1]);
    }
    const std::vector<T> reference = pieces.map_points(rule.nodes);
    const Mesh<T> cell{{mesh.nodes[j]}, {mesh.widths[j]}};
    const Table<T> values = evaluate(function, cell.map_points(reference), t);
    const Table<T> basis = legendre_table(space_.k, reference);
    for (int m = 0; m <= space_.k; ++m) {
      T sum = 0;
      for (int i = 0; i < basis.columns(); ++i) {
        sum += rule.weights[i / pieces.cells()] * pieces.widths[i % pieces.cells()] * values(0, i) *
               basis(m, i);
      }
      modes(m, j) = sum * ((m + 0.5) / 2);
    }
  }
  return modes;
}

template <Real T>
std::vector<Sampled<T>> sample(const Space<T>& space, const Moments<T>& moments, const Tape& tape,
                               const T& t) {
  const Table<T> inside = evaluate(tape, moments.points(), t);
  const Table<T> at_nodes = evaluate(tape, space.mesh.nodes, t);
  std::vector<Sampled<T>> functions;
  for (int o = 0; o < inside.rows(); ++o) {
    functions.push_back({space.zero_field(),
                         {at_nodes.row(o), at_nodes.row(o + 1)},
                         {inside.row(o), inside.row(o + 1)}});
    moments.project(inside.row(o), functions.back().modes);
  }
  return functions;
}

#define INSTANTIATE(T)                                                                     \
  template class Moments<T>;                                                               \
  template std::vector<Sampled<T>> sample(const Space<T>&, const Moments<T>&, const Tape&, \
                                          const T&);
CONVSTUDY_FOR_EACH_REAL(INSTANTIATE)

}  // namespace convstudy::solver
