// Elementary functions that behave alike in all precisions. QD's own print a complaint outside
// their domain and overflow early, so they are called only where they are sound.
#pragma once

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

/// op(a, b), or op(a) for a function; NaN outside its domain.
template <Real T>
[[nodiscard]] T apply_operation(Op op, const T& a, const T& b);

template <Real T>
void sine_and_cosine(const T& angle, T& sine, T& cosine);

}  // namespace convstudy::solver
