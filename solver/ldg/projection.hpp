// Generalized Gauss-Radau projections, and the two operations that the corrections are built from.
#pragma once

#include "solver/ldg/space.hpp"

namespace convstudy::solver {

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
