// The discrete derivative D_w, the one operator from which the scheme is built.
#pragma once

#include <optional>

#include "solver/core/mesh.hpp"
#include "solver/core/table.hpp"

namespace convstudy::solver {

/// Acts on several fields at once, such as the stages of a time step. They are interleaved:
/// column j * copies + s holds cell j of copy s, and likewise for values at the nodes.
/// Along y, a field of a rectangle is so many `lines` of this kind, one after another.
template <Real T>
class Derivative {
 public:
  Derivative(const Mesh<T>& mesh, int copies, int lines = 1,
             std::optional<double> top_inverse_mass = {});

  /// v^- and v^+ at all N + 1 nodes. The outer value at each end is the periodic one.
  struct Traces {
    AlignedVector<T> minus, plus;
  };

  void take_traces(const Field<T>& v, Traces& traces) const {
    find_traces(v, copies_, lines_, traces);
  }
  static void find_traces(const Field<T>& v, int copies, int lines, Traces& traces);

  /// flux = w v^- + (1 - w) v^+, for as many entries as it has.
  static void blend(const T* before, const T* after, const T& weight, AlignedVector<T>& flux);

  /// out = D v with these fluxes at the nodes: `for_each_bracket`, a whole mode at a time.
  void apply(const Field<T>& v, const T* flux, Field<T>& out);

 private:
  int copies_, columns_, lines_;
  std::optional<double> top_inverse_mass_;  ///< If the quadrature does not give 2k + 1.
  AlignedVector<T> inverse_widths_;
  Table<T> brackets_;  ///< Of the last even and the last odd mode.
};

}  // namespace convstudy::solver
