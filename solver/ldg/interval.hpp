#pragma once

#include "solver/ldg/ldg_operator.hpp"

namespace convstudy::solver {

/// The Jacobian of a part of u_t at u, cell by cell. Unless it must be `exact`, each coefficient on
/// a uniform mesh is replaced by the middle of its range, which makes all cells alike.
template <Real T>
[[nodiscard]] Jacobian interval_jacobian(const Discretisation<T>& discretisation, Part part,
                                         const Field<T>& u, const T& t, bool exact);

}  // namespace convstudy::solver
