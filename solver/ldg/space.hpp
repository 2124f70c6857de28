#pragma once

#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/equation/weights.hpp"

namespace convstudy::solver {

/// Piecewise polynomials of degree k on a mesh, with the weights of the plain variables.
template <Real T>
struct Space {
  Mesh<T> mesh;
  int k = 1;
  std::vector<T> weights;
  std::vector<bool> from_left;  ///< Where each variable's projection starts, without periodicity.

  [[nodiscard]] int cells() const { return mesh.cells(); }
  [[nodiscard]] Field<T> zero_field(int copies = 1) const { return {k + 1, cells() * copies}; }
};

template <Real T>
Space<T> make_space(const Model& model, const Weights& weights, const Run& run) {
  Space<T> space{make_mesh(convert<T>(model.left), convert<T>(model.right), run.cells,
                           run.method.mesh, model.periodic),
                 run.k,
                 {},
                 weights.from_left};
  for (const qd_real& weight : weights.by_depth) space.weights.push_back(convert<T>(weight));
  return space;
}

/// The value of v in one cell, at the point of one column of `basis`.
template <Real T>
T value_in_cell(const Field<T>& v, int cell, const Table<T>& basis, int point) {
  T sum = 0;
  for (int m = v.rows() - 1; m >= 0; --m) sum += v(m, cell) * basis(m, point);
  return sum;
}

/// A field's value at the right end of a cell, where every L_m is 1.
template <Real T>
T right_trace(const Field<T>& v, int cell) {
  T sum = 0;
  for (int m = v.rows() - 1; m >= 0; --m) sum += v(m, cell);
  return sum;
}

/// A field's value at the left end of a cell, where L_m is (-1)^m.
template <Real T>
T left_trace(const Field<T>& v, int cell) {
  T sum = 0;
  for (int m = v.rows() - 1; m >= 0; --m) sum = v(m, cell) - sum;
  return sum;
}

}  // namespace convstudy::solver
