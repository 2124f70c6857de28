#pragma once

#include "solver/core/legendre.hpp"
#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/equation/weights.hpp"

namespace convstudy::solver {

/// Piecewise polynomials of degree k on a mesh, with the weights of the plain variables.
/// On a rectangle, each coefficient of the space along x is a whole field of the space along y. So
/// a field is stored by (mode in x, cell in x, mode in y, cell in y, copy). A state is the fields
/// of all unknowns, one after another.
template <Real T>
struct Space {
  Mesh<T> mesh;
  int k = 1;
  std::vector<T> weights;
  std::vector<bool> from_left;  ///< Where each variable's projection starts, without periodicity.
  int inner = 1;                ///< The numbers in each coefficient.
  double top_inverse_mass = 2 * k + 1;
  /// Projections then have the end rows of the matrices that the paper prints in its Section 5.
  bool has_printed_end_rows = false;

  [[nodiscard]] int cells() const { return mesh.cells(); }
  [[nodiscard]] Field<T> zero_field(int copies = 1) const {
    return {k + 1, cells() * inner * copies};
  }
};

template <Real T>
Space<T> make_space(const Model& model, const Weights& weights, const Run& run, int axis = 0) {
  const Span& span = model.domain[axis];
  Space<T> space{make_mesh(convert<T>(span.low), convert<T>(span.high), run.cells, run.method.mesh,
                           model.periodic),
                 run.k,
                 {},
                 weights.from_left,
                 axis + 1 < model.axes() ? (run.k + 1) * run.cells : 1};
  for (int v = 0; v < std::ssize(weights.by_variable); ++v) {
    space.weights.push_back(convert<T>(weights.along(axis, v)));
  }
  return space;
}

/// The value of v in one cell, at the point of one column of `basis`.
template <Real T>
T value_in_cell(const Field<T>& v, int cell, const Table<T>& basis, int point) {
  T sum = 0;
  for (int m = v.rows() - 1; m >= 0; --m) sum += v(m, cell) * basis(m, point);
  return sum;
}

/// The values of a field on the cells or on their halves, by (reference point, cell).
template <Real T>
Table<T> values_in_cells(const Field<T>& v, int cells, const std::vector<T>& points) {
  const int parts = v.columns() / cells;
  Table<T> values(static_cast<int>(points.size()), cells);
  for (int i = 0; i < values.rows(); ++i) {
    const int part = parts == 2 && points[i] > 0.0 ? 1 : 0;
    const Table<T> basis = legendre_table<T>(
        v.rows() - 1, {parts == 1 ? points[i] : twice(points[i]) + (1.0 - 2 * part)});
    for (int j = 0; j < cells; ++j) values(i, j) = value_in_cell(v, parts * j + part, basis, 0);
  }
  return values;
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
