// The parser's rules. parser.cpp has the operators, and the two files beside it the rest.
#pragma once

#include <algorithm>
#include <utility>

#include "solver/expression/functions.hpp"
#include "solver/expression/parser.hpp"
#include "solver/expression/scanner.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver::grammar {

inline constexpr int max_depth = 200;
inline constexpr std::string_view openers = "([{", closers = ")]}";

inline constexpr const char* mixed_derivative =
    "mixed derivatives in time and space are not built; only an unknown itself can be "
    "differentiated in t";

inline bool is_among(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

inline bool is_users(const Scope& scope, std::string_view name) {
  return scope.parameters.contains(name) || scope.where.contains(name) ||
         ((scope.allowed & uses_u) != 0 && std::ranges::count(scope.unknowns, name) > 0);
}

/// sum = product {+|- product};  product = signed {[*|/] signed};  signed = {+|-} atom [^ signed]
/// In an equation, a name or a closing bracket may be followed by _ and directions to derive in.
class Parser : Scanner {
 public:
  /// The nodes of the named expressions; nothing for one that is being read.
  using Named = std::map<std::string, std::optional<int>, std::less<>>;

  Parser(Graph& graph, std::string_view text, const Scope& scope, Named& named, int depth = 0)
      : Scanner(text, [&](std::string_view name) { return is_users(scope, name); }),
        graph_(graph),
        scope_(scope),
        named_(named),
        depth_(depth) {
    scope.notes->shorthand |=
        is_respelled() || text_.find_first_of("{[|") != std::string_view::npos;
  }

  int expression();
  std::optional<int> implicit();
  int equation();

 private:
  [[nodiscard]] std::string_view directions() const {
    return scope_.symbols != nullptr ? "xyzt" : "xyt";
  }
  [[nodiscard]] bool is_constant(int node) const {
    return graph_[node].uses == 0 && graph_[node].depth == 0;
  }

  [[noreturn]] void fail_after_operand();
  int nested(int (Parser::*rule)());
  int sum();
  bool starts_a_factor();
  int product();
  void check_implied_product(std::size_t start, std::size_t end);
  int signed_power();
  int superscript(int base, std::size_t start);
  int exponent();
  int atom();
  int bracketed(char closer = ')');
  int between_bars();
  std::string subscript();
  int derivatives_of(int node);
  int repeats();
  bool starts_a_derivative();
  int operand(bool is_vector = false);
  int partial_derivative(bool in_fraction);
  [[nodiscard]] std::optional<int> rate_of(int unknown) const;
  [[nodiscard]] bool is_rate(int node) const;
  int derivative_of(int node, std::string_view letters);
  static bool is_function(const std::string& word);
  [[nodiscard]] bool is_known(std::string_view typed) const;
  [[nodiscard]] std::string_view word_at(std::size_t start, int most_factors) const;
  [[nodiscard]] std::string_view word_ahead() const;
  [[nodiscard]] std::string_view free_name_ahead() const;
  int symbol(std::string_view word);
  int name();
  int value_of(std::string_view typed, std::size_t start);
  [[noreturn]] void fail_for_unknown_name();
  void refuse_a_call(std::string_view name, int node);
  int argument();
  int root();
  int power_of_function(bool is_command);
  std::pair<int, int> two_arguments(const std::string& word);
  int call(const std::string& word);
  int fraction();
  int vector_operator(const std::string& word);

  Graph& graph_;
  const Scope& scope_;
  Named& named_;
  int depth_, vectors_ = 0, gradients_ = 0;
  bool in_bars_ = false;
  char axis_ = 0;  ///< Of the part of a vector that is being read.
};

}  // namespace convstudy::solver::grammar
