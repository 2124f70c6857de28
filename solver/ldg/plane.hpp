// Functions and fields on a rectangle, by the operations of an interval along each line.
#pragma once

#include <functional>

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// An expression at each x with each y in turn, as one row.
template <Real T>
[[nodiscard]] Table<T> on_grid(const Model& model, int expression, const std::vector<T>& x,
                               const std::vector<T>& y, const T& time);

template <Real T>
[[nodiscard]] Table<T> on_grid(const Model& model, int expression, const Cubature<T>& rule,
                               const T& time) {
  return on_grid(model, expression, rule.coordinates(0), rule.coordinates(1), time);
}

/// Maps a field of an interval to another, which may have other modes and cells.
template <Real T>
using LineMap = std::function<Field<T>(const Field<T>&, int axis)>;

/// Applies it along x and then along y, to a field with as many modes and `cells` in each.
template <Real T>
[[nodiscard]] Field<T> along_both(const Field<T>& v, int cells, const LineMap<T>& map);

/// The L2 projection of an expression with these panels in x.
template <Real T>
[[nodiscard]] Field<T> l2_projection(const Discretisation<T>& on, int expression,
                                     const Panels& panels, const T& time);

/// The tensor product of the two Gauss-Radau projections, from the L2 projection.
template <Real T>
[[nodiscard]] Field<T> radau_projection(const Discretisation<T>& on, int expression,
                                        const Panels& panels, const T& time, const Field<T>& l2);

}  // namespace convstudy::solver
