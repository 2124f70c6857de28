#pragma once

#include <functional>
#include <vector>

#include "solver/expression/tape.hpp"

namespace convstudy::solver {

/// A tape's outputs at one point, with an exponent that cannot overflow on the way, as that of
/// cosh does in 1/cosh(x). `leaf` gives the value of each node without operands.
template <Real T>
[[nodiscard]] std::vector<T> evaluate_in_wide_range(const Tape& tape,
                                                    const std::function<T(int)>& leaf);

}  // namespace convstudy::solver
