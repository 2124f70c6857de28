// Mathematics as text: its functions, its pasted spellings, its parser and its printed form.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "solver/expression/graph.hpp"
#include "solver/plain/lists.hpp"

namespace convstudy::solver {

// Mathematics as it is pasted from LaTeX or from a PDF, turned into the parser's plain spelling.

/// Stands for the curly d of a partial derivative.
inline constexpr char partial_sign = '\x01';

struct PlainText {
  std::string text;
  std::vector<std::size_t> origins;  ///< Of each byte, and then of the end, in what was typed.
};

/// `is_defined` tells the user's own names, which stay as they are. A Greek letter becomes
/// whichever of its two spellings is one of them, or else its Latin name.
[[nodiscard]] PlainText plain_spelling(
    std::string_view typed, const std::function<bool(std::string_view)>& is_defined = {});

/// Part of a character beyond ASCII.
inline bool is_wide(char c) { return static_cast<unsigned char>(c) >= 0x80; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_latin(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
inline bool is_in_a_name(char c) { return is_latin(c) || is_digit(c) || c == '_' || is_wide(c); }

/// Refuses with a caret under the byte `at` of what was typed.
[[noreturn]] void refuse_at(std::string_view typed, std::size_t at, std::string_view cause);

struct NamedFunction {
  std::string_view name;
  int (*of_one)(Graph&, int argument);
  int (*of_two)(Graph&, int first, int second) = nullptr;
};

[[nodiscard]] std::span<const NamedFunction> functions();

/// Whether a user may define this name: it is one word, and not a coordinate or a basic function.
[[nodiscard]] bool is_free_name(std::string_view name);

/// Whether it is a constant, a function or an operator of ours.
[[nodiscard]] bool is_builtin_name(std::string_view name);

inline constexpr std::string_view operators[] = {"laplace", "div", "grad", "dot", "frac"};

/// An expression as text, with its constants rounded for reading. `names` stand for their nodes.
[[nodiscard]] std::string print(const Graph& graph, int expression,
                                const std::map<int, std::string>& names = {});

[[nodiscard]] const char* function_name(Op function);

/// Appends " + 2*term" or " - term" to a sum, or starts it. An empty term stands for 1.
void append_term(std::string& sum, double factor, const std::string& term);

using Parameters = std::map<std::string, qd_real, std::less<>>;

/// What the parser has met.
struct ParserNotes {
  bool shorthand = false;  ///< Anything but plain arithmetic, so that it could be read otherwise.
  bool y = false;          ///< A y that the scope does not allow.
  std::set<std::string> names{};  ///< The parameters and named expressions that were used.
};

/// Names that stand for nodes. Each is made when it is read, and may be refused then.
using Bindings = std::map<std::string, std::function<int()>, std::less<>>;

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
  Bindings bound{};
  /// A formula at an edge has traces, and a measure has integrals and sums over the edges.
  enum Kind { plain, at_an_edge, measure } kind = plain;
};

/// Whether the scope gives the name a meaning of its own.
[[nodiscard]] inline bool is_defined(const Scope& scope, std::string_view name) {
  return scope.parameters.contains(name) || scope.bound.contains(name) ||
         scope.where.contains(name) ||
         ((scope.allowed & uses_u) != 0 && is_in(name, scope.unknowns));
}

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
