#pragma once

#include <optional>

#include "solver/core/legendre.hpp"
#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"
#include "solver/equation/flux.hpp"

namespace convstudy::solver {

/// Piecewise polynomials of degree k on a mesh, with the weights of the plain variables.
/// On a rectangle, each coefficient of the space along x is a whole field of the space along y. So
/// a field is stored by (mode in x, cell in x, mode in y, cell in y, state). A state is the fields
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
  [[nodiscard]] Field<T> zero_field(int batch_size = 1) const {
    return {k + 1, cells() * inner * batch_size};
  }
};

/// @throws std::invalid_argument if the method's formula gives no mesh of the domain.
template <Real T>
[[nodiscard]] Mesh<T> mesh_of(const Model& model, const Run& run, int axis);

template <Real T>
Space<T> make_space(const Model& model, const Weights& weights, const Run& run, int axis = 0) {
  Space<T> space{mesh_of<T>(model, run, axis),
                 run.k,
                 {},
                 weights.projects_from_left,
                 axis + 1 < model.axes() ? (run.k + 1) * run.cells : 1};
  for (const qd_real& weight : weights.of_projection) {
    space.weights.push_back(convert<T>(weights.along(axis, weight)));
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

/// Acts on a batch of fields at once, such as the stages of a Radau step. They are interleaved:
/// column j * batch_size + s holds cell j of field s, and likewise for values at the nodes. Along
/// y, a field of a rectangle is so many `lines` of this kind, one after another.
template <Real T>
class Derivative {
 public:
  Derivative(const Mesh<T>& mesh, int batch_size, int lines = 1,
             std::optional<double> top_inverse_mass = {});

  /// v^- and v^+ at all N + 1 nodes. The outer value at each end is the periodic one.
  struct Traces {
    AlignedVector<T> minus, plus;
  };

  void take_traces(const Field<T>& v, Traces& traces) const {
    find_traces(v, batch_size_, lines_, traces);
  }
  static void find_traces(const Field<T>& v, int batch_size, int lines, Traces& traces);

  /// flux = w v^- + (1 - w) v^+, for as many entries as it has.
  static void blend(const T* before, const T* after, const T& weight, AlignedVector<T>& flux);

  /// out = D v: `for_each_bracket`, a whole mode at a time. Of the fluxes at the nodes, each cell
  /// takes that at its left end from `left`, and that at its right end from `right`.
  void apply(const Field<T>& v, const T* left, const T* right, Field<T>& out);

 private:
  int batch_size_, columns_, lines_;
  std::optional<double> top_inverse_mass_;  ///< If the quadrature does not give 2k + 1.
  AlignedVector<T> inverse_widths_;
  Table<T> brackets_;  ///< Of the last even and the last odd mode.
};

// Generalized Gauss-Radau projections, and the two operations that the corrections are built from.

/// The weight with which a variable is closed in one cell. It differs from the flux's weight only
/// where closing is one-sided: 1 in the last cell if its flux comes from the left, or else 0 in the
/// first.
template <Real T>
[[nodiscard]] double closing_weight(const Space<T>& space, int variable, int cell);

/// Sets mode k so that v^(w) equals `target` at N nodes, in O(N). `target` has N + 1 entries, or
/// none for zero. A periodic mesh uses nodes 1..N and needs w != 1/2. Otherwise a variable from the
/// left uses nodes 1..N and needs w != 0; one from the right uses 0..N-1 and needs w != 1.
/// P_w v is the L2 projection of v, closed to the values of v.
template <Real T>
[[nodiscard]] Field<T> close(const Space<T>& space, int variable, Field<T> v,
                             const std::vector<T>& target = {});

/// I v: the integral from each cell's left edge, cut to modes 0..k-1.
template <Real T>
[[nodiscard]] Field<T> integrate_in_cells(const Space<T>& space, const Field<T>& v);

}  // namespace convstudy::solver
