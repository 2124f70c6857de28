// The discrete derivative D_w, the one operator from which the scheme is built.
#pragma once

#include "solver/ldg/space.hpp"

namespace convstudy::solver {

/// Acts on several fields at once, such as the stages of a time step. They are interleaved:
/// column j * copies + s holds cell j of copy s, and likewise for values at the nodes.
template <Real T>
class Derivative {
 public:
  Derivative(const Mesh<T>& mesh, int copies);

  /// v^- and v^+ at all N + 1 nodes. The outer value at each end is the periodic one.
  struct Traces {
    AlignedVector<T> minus, plus;
  };

  void take_traces(const Field<T>& v, Traces& traces) const;

  /// flux = w v^- + (1 - w) v^+.
  static void blend(const Traces& traces, const T& weight, AlignedVector<T>& flux);

  /// out_m = (2m + 1)/h [flux_{j+1/2} - (-1)^m flux_{j-1/2} - 2 (v_{m-1} + v_{m-3} + ...)].
  void apply(const Field<T>& v, const AlignedVector<T>& flux, Field<T>& out);

  /// 1/h for each column.
  [[nodiscard]] const AlignedVector<T>& inverse_widths() const { return inverse_widths_; }

 private:
  int copies_, columns_;
  AlignedVector<T> inverse_widths_;
  Table<T> brackets_;  ///< The bracket above, for the next even and the next odd mode.
};

/// D_w v on a periodic mesh.
template <Real T>
[[nodiscard]] Field<T> periodic_derivative(const Mesh<T>& mesh, const Field<T>& v, const T& weight);

}  // namespace convstudy::solver
