#pragma once

#include <map>
#include <string>
#include <string_view>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

/// Reads an expression in x and t. Decimals are read to quad-double accuracy.
/// @throws std::invalid_argument with a caret under the character at fault.
[[nodiscard]] Expression parse_expression(std::string_view text);

using Parameters = std::map<std::string, double, std::less<>>;

/// The value of an expression that has neither x nor t, but may name `parameters`.
/// @throws std::invalid_argument also if the value is not finite.
[[nodiscard]] qd_real parse_constant(std::string_view text, const Parameters& parameters = {});

}  // namespace convstudy::solver
