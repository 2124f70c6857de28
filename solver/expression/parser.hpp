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

inline constexpr int max_order = 6;

/// Reads "left = right", in which u_t stands once as a term, and returns u_t. Derivatives are left
/// standing.
[[nodiscard]] int parse_equation(Graph& graph, std::string_view text, const Scope& scope = {});

/// The g of "u = g", in which u may stand; nothing if the text has no such start.
[[nodiscard]] std::optional<int> parse_implicit(Graph& graph, std::string_view text,
                                                const Scope& scope = {});

/// Whether a parameter can have this name: it is one word, and not a variable or a function.
[[nodiscard]] bool is_free_name(std::string_view name);

/// The value of an expression that has no variable, but may name `parameters`.
/// @throws std::invalid_argument also if the value is not finite.
[[nodiscard]] qd_real parse_constant(std::string_view text, const Parameters& parameters = {});

}  // namespace convstudy::solver
