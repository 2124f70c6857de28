// Functions and fields over all axes, by the operations of an interval along each line.
#pragma once

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// Expressions at each point of a grid, by (expression, point).
template <Real T>
[[nodiscard]] Table<T> on_grid(const Model& model, const std::vector<int>& expressions,
                               const Grid<T>& grid, const T& time);

/// Maps a field of an interval to another, which may have other modes and cells.
template <Real T>
using LineMap = std::function<Field<T>(const Field<T>&, int axis)>;

/// Applies it along each axis in turn, to a field with as many modes and `cells` in each.
template <Real T>
[[nodiscard]] Field<T> along_axes(const Field<T>& v, int axes, int cells, const LineMap<T>& map);

/// The L2 projection of values at the points of a rule.
template <Real T>
[[nodiscard]] Field<T> projected(Cubature<T>& rule, const T* values);

/// A function at the nodes of the axes whose bits are set, and projected along any other.
template <Real T>
using AtNodes = std::function<Field<T>(unsigned axes)>;

/// The Gauss-Radau projection along each axis, with this variable's weight, from the L2 projection.
template <Real T>
[[nodiscard]] Field<T> radau_projection(const Discretisation<T>& on, int variable,
                                        const Field<T>& l2, const AtNodes<T>& at_nodes);

}  // namespace convstudy::solver
