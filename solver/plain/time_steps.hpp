// Time steps that are part of the method.
#pragma once

#include <convstudy/solver.hpp>

#include "solver/plain/constants.hpp"

namespace convstudy::solver {

/// From the order conditions; 0 for a stepper that has no time error.
/// @throws std::invalid_argument if the user's tableau is malformed or fully implicit.
[[nodiscard]] int order_in_time(const Method& method);

/// The value of a step rule, which may use h, k and `names`.
/// @throws std::invalid_argument unless it is positive.
[[nodiscard]] double longest_step(const std::string& rule, double h, int k, NamedNumbers names);

/// The fewest equal steps that are at most `longest`.
[[nodiscard]] double count_steps(double interval, double longest);

}  // namespace convstudy::solver
