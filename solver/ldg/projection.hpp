// Generalized Gauss-Radau projections, and the two operations that the corrections are built from.
#pragma once

#include "solver/ldg/moments.hpp"

namespace convstudy::solver {

/// The weight with which a variable is closed in one cell. It differs from the flux's weight only
/// where closing is one-sided: 1 in the last cell for u and q, 0 in the first cell for p and r.
template <Real T>
[[nodiscard]] double closing_weight(const Space<T>& space, int variable, int cell);

/// Sets mode k so that v^(w) equals `target` at N nodes, in O(N). `target` has N + 1 entries, or
/// none for zero. A periodic mesh uses nodes 1..N and needs w != 1/2. Otherwise u and q use nodes
/// 1..N and need w != 0; p and r use nodes 0..N-1 and need w != 1.
template <Real T>
[[nodiscard]] Field<T> close(const Space<T>& space, int variable, Field<T> v,
                             const std::vector<T>& target = {});

/// P_w v: modes 0..k-1 of the L2 projection, closed to the values of v.
template <Real T>
[[nodiscard]] Field<T> radau_projection(const Space<T>& space, int variable, const Sampled<T>& v) {
  return close(space, variable, v.modes, v.at_nodes);
}

/// I v: the integral from each cell's left edge, cut to modes 0..k-1.
template <Real T>
[[nodiscard]] Field<T> integrate_in_cells(const Space<T>& space, const Field<T>& v);

/// Whether P_w exists for this variable.
[[nodiscard]] bool has_projection(double weight, int variable, bool periodic);

}  // namespace convstudy::solver
