#pragma once

#include "solver/measure/norms.hpp"

namespace convstudy::solver {

template <Real T>
[[nodiscard]] ErrorSamples sample_error(const Comparison<T>& comparison);

}  // namespace convstudy::solver
