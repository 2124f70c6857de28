#pragma once

#include <string_view>

#include "solver/ldg/discretisation.hpp"

namespace convstudy::solver {

/// u_h(0) by the named entry of `initial_conditions()`, with l = `corrections`.
template <Real T>
[[nodiscard]] Field<T> initial_data(Discretisation<T> on, std::string_view name, int corrections);

}  // namespace convstudy::solver
