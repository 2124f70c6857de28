#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <string_view>

#include "solver/expression/graph.hpp"

namespace convstudy::solver {

using Parameters = std::map<std::string, qd_real, std::less<>>;

/// What the parser has met.
struct ParserNotes {
  bool shorthand = false;  ///< Anything but plain arithmetic, so that it could be read otherwise.
  bool y = false;          ///< A y that the scope does not allow.
  std::set<std::string> names{};  ///< The parameters and named expressions that were used.
};

/// The names that an expression may use.
struct Scope {
  Parameters parameters{};
  unsigned allowed = uses_x | uses_t;
  /// They count if `uses_u` is allowed. One that is another's name with _t is its rate.
  std::vector<std::string> unknowns{"u"};
  std::map<std::string, std::string, std::less<>> where{};  ///< Named expressions.
  std::shared_ptr<ParserNotes> notes = std::make_shared<ParserNotes>();
  /// If given, only a source is wanted. z is then its first name, each other name without a value
  /// is added, and any derivative is an `Op::along`. Vectors have the `axes`.
  std::vector<std::string>* symbols = nullptr;
  std::string axes{};
};

/// Adds an expression to the graph. Decimals are read to quad-double accuracy.
/// @throws std::invalid_argument with a caret under the character at fault.
[[nodiscard]] int parse_expression(Graph& graph, std::string_view text, const Scope& scope = {});

inline constexpr int max_order = 6;

/// Reads "left = right", and returns right - left. Derivatives are left standing.
[[nodiscard]] int parse_equation(Graph& graph, std::string_view text, const Scope& scope = {});

/// The g of "u = g", in which the first unknown may stand; nothing if the text has no such start.
[[nodiscard]] std::optional<int> parse_implicit(Graph& graph, std::string_view text,
                                                const Scope& scope = {});

/// The value of an expression that has no variable, but may name `parameters`.
/// @throws std::invalid_argument also if the value is not finite.
[[nodiscard]] qd_real parse_constant(std::string_view text, const Parameters& parameters = {});

}  // namespace convstudy::solver
