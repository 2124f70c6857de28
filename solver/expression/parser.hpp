#pragma once

#include <map>
#include <string>
#include <string_view>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

using Parameters = std::map<std::string, qd_real, std::less<>>;

/// The names that an expression may use.
struct Scope {
  Parameters parameters{};
  unsigned allowed = uses_x | uses_t;
};

/// Adds an expression to the graph. Decimals are read to quad-double accuracy.
/// @throws std::invalid_argument with a caret under the character at fault.
[[nodiscard]] int parse_expression(Graph& graph, std::string_view text, const Scope& scope = {});

/// The value of an expression that has no variable, but may name `parameters`.
/// @throws std::invalid_argument also if the value is not finite.
[[nodiscard]] qd_real parse_constant(std::string_view text, const Parameters& parameters = {});

}  // namespace convstudy::solver
