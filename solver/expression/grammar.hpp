// The parser's rules. parser.cpp has the operators, and the three files beside it the rest.
#pragma once

#include <algorithm>
#include <utility>

#include "solver/core/scalar.hpp"
#include "solver/expression/parser.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {

class Scanner {
 public:
  /// @throws std::invalid_argument if the text is too long.
  Scanner(std::string_view typed, const std::function<bool(std::string_view)>& is_defined);

 protected:
  [[noreturn]] void fail(std::string_view cause) const { fail_at(at_, cause); }
  [[noreturn]] void fail_at(std::size_t at, std::string_view cause) const {
    refuse_at(typed_, plain_.origins[std::min(at, text_.size())], cause);
  }

  [[nodiscard]] char character(std::size_t at) const {
    return at < text_.size() ? text_[at] : '\0';
  }
  /// The next character that is no space.
  char peek();
  bool accept(std::string_view token);
  qd_real number();
  /// What was typed for this part of the text.
  [[nodiscard]] std::string_view typed_between(std::size_t from, std::size_t to) const {
    return typed_.substr(plain_.origins[from], plain_.origins[to] - plain_.origins[from]);
  }
  /// Whether this character comes from a command of LaTeX or from a symbol.
  [[nodiscard]] bool is_pasted(std::size_t at) const {
    return typed_[plain_.origins[at]] == '\\' || is_wide(typed_[plain_.origins[at]]);
  }
  [[nodiscard]] bool is_respelled() const { return text_ != typed_; }

 private:
  int written_exponent();

  std::string_view typed_;
  PlainText plain_;

 protected:
  std::string_view text_;
  std::size_t at_ = 0;
};

namespace grammar {

inline constexpr std::string_view openers = "([{", closers = ")]}";

/// The functions of a formula at an edge, and then the further ones of a measure.
inline constexpr const char* forms[] = {"jump",     "mean", "avg",   "logmean", "divided",
                                        "integral", "sum",  "error", "drift"};

inline bool is_among(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

/// sum = product {+|- product};  product = signed {[*|/] signed};  signed = {+|-} atom [^ signed]
/// In an equation, a name or a closing bracket may be followed by _ and directions to derive in.
class Parser : Scanner {
 public:
  /// The nodes of the named expressions; nothing for one that is being read.
  using Named = std::map<std::string, std::optional<int>, std::less<>>;

  Parser(Graph& graph, std::string_view text, const Scope& scope, Named& named, int depth = 0)
      : Scanner(text, [&](std::string_view name) { return is_defined(scope, name); }),
        graph_(graph),
        scope_(scope),
        named_(named),
        depth_(depth) {
    scope.notes->shorthand |=
        is_respelled() || text_.find_first_of("{[|") != std::string_view::npos;
  }

  int expression();
  /// The same for a whole formula of the scope's kind.
  int formula();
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

  [[nodiscard]] bool is_form(std::string_view word) const;
  int with_side(int base, std::size_t start);
  int trace(Form side, int node, std::size_t start);
  int form(std::string_view word, std::size_t start);
  int total(std::string_view word, std::size_t start);
  void require_sides(int node, std::size_t from);

  Graph& graph_;
  const Scope& scope_;
  Named& named_;
  int depth_, vectors_ = 0, gradients_ = 0;
  bool in_bars_ = false, at_an_edge_ = scope_.kind == Scope::at_an_edge;
  /// Where the variables stand that no trace or integral has enclosed so far, with their names.
  std::map<std::size_t, std::string_view> bare_;
  char axis_ = 0;  ///< Of the part of a vector that is being read.
};

}  // namespace grammar
}  // namespace convstudy::solver
