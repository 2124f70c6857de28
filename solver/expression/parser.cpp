#include "solver/expression/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "solver/expression/terms.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

constexpr std::size_t max_length = 10'000;
constexpr int max_depth = 200;

struct Function {
  std::string_view name;
  int (*build)(Graph&, int argument);
  int (*of_two)(Graph&, int first, int second) = nullptr;
};

template <Op op>
int primitive(Graph& graph, int a) {
  return graph.apply(op, a);
}

template <Op op>
int reciprocal(Graph& graph, int a) {
  return graph.divide(Graph::one, graph.apply(op, a));
}

int square_root(Graph& graph, int a) { return graph.power(a, graph.constant(0.5)); }

int positive_part(Graph& graph, int a) { return graph.multiply(a, graph.apply(Op::step, a)); }

constexpr Function functions[] = {
    {"sin", primitive<Op::sin>},
    {"cos", primitive<Op::cos>},
    {"tan", primitive<Op::tan>},
    {"sec", reciprocal<Op::cos>},
    {"asin", primitive<Op::asin>},
    {"acos", primitive<Op::acos>},
    {"atan", primitive<Op::atan>},
    {"sinh", primitive<Op::sinh>},
    {"cosh", primitive<Op::cosh>},
    {"tanh", primitive<Op::tanh>},
    {"sech", reciprocal<Op::cosh>},
    {"exp", primitive<Op::exp>},
    {"log", primitive<Op::log>},
    {"ln", primitive<Op::log>},
    {"log10",
     [](Graph& g, int a) { return g.divide(g.apply(Op::log, a), g.constant(qd_real::_log10)); }},
    {"sqrt", square_root},
    {"abs", [](Graph& g, int a) { return g.multiply(a, g.apply(Op::sign, a)); }},
    {"sign", primitive<Op::sign>},
    {"step", primitive<Op::step>},
    {"floor", primitive<Op::floor>},
    {"mod", nullptr,
     [](Graph& g, int a, int b) {
       return g.subtract(a, g.multiply(b, g.apply(Op::floor, g.divide(a, b))));
     }},
    {"min", nullptr,
     [](Graph& g, int a, int b) { return g.subtract(a, positive_part(g, g.subtract(a, b))); }},
    {"max", nullptr,
     [](Graph& g, int a, int b) { return g.add(b, positive_part(g, g.subtract(a, b))); }},
};

struct Variable {
  std::string_view name;
  Op op;
  unsigned bit;
};

constexpr Variable variables[] = {
    {"x", Op::x, uses_x}, {"y", Op::y, uses_y}, {"t", Op::t, uses_t}, {"u", Op::u, uses_u}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
/// Part of a character beyond ASCII, such as a Greek letter.
bool is_wide(char c) { return static_cast<unsigned char>(c) >= 0x80; }
bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || is_wide(c);
}

/// sum = product {+|- product};  product = signed {*|/ signed};  signed = {+|-} atom [^ signed]
/// In an equation, u and a closing parenthesis may be followed by _ and the directions to derive
/// in.
class Parser {
 public:
  Parser(Graph& graph, std::string_view text, const Scope& scope)
      : graph_(graph), text_(text), scope_(scope) {
    if (text_.size() > max_length) {
      refuse("the expression has {} characters, and the limit is 10,000; shorten it", text_.size());
    }
  }

  int expression() {
    const int root = sum();
    if (peek() == ')') fail("this ')' closes nothing; remove it");
    if (at_ < text_.size()) fail_after_operand();
    return root;
  }

  std::optional<int> implicit() {
    if (!accept("u") || !accept("=")) return std::nullopt;
    return expression();
  }

  int equation() {
    const int left = sum();
    if (peek() == ')') fail("this ')' closes nothing; remove it");
    if (at_ == text_.size()) fail("the equation has no right side; add = 0");
    if (!accept("=")) fail_after_operand();
    Weighted terms = terms_of(graph_, graph_.subtract(expression(), left));
    at_ = time_derivative_at_.value_or(0);
    if (!time_derivative_at_) {
      fail("the equation has no u_t; it must be one for the evolution of u");
    }
    const auto time_derivative = terms.extract(graph_.variable(Op::u_t));
    const auto has_u_t = [&](const auto& term) { return graph_.uses(term.first, uses_u_t); };
    if (!time_derivative || std::ranges::any_of(terms, has_u_t)) {
      fail("u_t must be a term by itself, or times a constant; solve the equation for it");
    }
    int rate = Graph::zero;
    for (const auto& [term, factor] : terms) {
      const qd_real coefficient = -factor / time_derivative.mapped();
      if (!std::isfinite(coefficient[0])) {
        refuse("a constant of the equation is not finite; correct it");
      }
      rate = graph_.add(rate, graph_.scale(coefficient, term));
    }
    return rate;
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    // The excerpt has one column for each character.
    std::string line;
    std::size_t column = 0;
    for (std::size_t i = 0; i < text_.size(); ++i) {
      if ((text_[i] & 0xC0) == 0x80) continue;
      line += text_[i] < ' ' || text_[i] > '~' ? '?' : text_[i];
      if (i < at_) ++column;
    }
    const std::size_t first = column > 50 ? column - 40 : 0;
    refuse("at character {}: {}\n    {}\n    {:>{}}", column + 1, cause, line.substr(first, 80),
           '^', column - first + 1);
  }

  [[noreturn]] void fail_after_operand() {
    const char c = peek();
    if (c == ',') fail("a comma has no meaning here; write decimals with a point");
    if (c == '=') fail("an = has no meaning here; remove it");
    if (c == '_') {
      fail("only u, or an expression of an equation in parentheses, can be differentiated");
    }
    if ((is_letter(c) && !is_wide(c)) || is_digit(c) || c == '(') {
      fail("an operator is missing; write * to multiply");
    }
    fail("this character is not an operator; use + - * / ^ in plain ASCII");
  }

  char peek() {
    while (at_ < text_.size() && std::isspace(static_cast<unsigned char>(text_[at_])) != 0) ++at_;
    return character(at_);
  }

  [[nodiscard]] char character(std::size_t at) const {
    return at < text_.size() ? text_[at] : '\0';
  }

  bool accept(std::string_view token) {
    peek();
    if (!text_.substr(at_).starts_with(token)) return false;
    at_ += token.size();
    return true;
  }

  int nested(int (Parser::*rule)()) {
    if (++depth_ > max_depth) fail("the limit is 200 levels of nesting; simplify the expression");
    const int node = (this->*rule)();
    --depth_;
    return node;
  }

  int sum() {
    for (int left = product();;) {
      if (accept("+")) {
        left = graph_.add(left, product());
      } else if (accept("-")) {
        left = graph_.subtract(left, product());
      } else {
        return left;
      }
    }
  }

  int product() {
    for (int left = signed_power();;) {
      if (accept("*")) {
        left = graph_.multiply(left, signed_power());
      } else if (accept("/")) {
        const std::size_t start = at_;
        const int divisor = signed_power();
        if (divisor == Graph::zero) {
          at_ = start;
          fail("this divisor is zero; correct it");
        }
        left = graph_.divide(left, divisor);
      } else {
        return left;
      }
    }
  }

  int signed_power() {
    if (accept("-")) return graph_.subtract(Graph::zero, nested(&Parser::signed_power));
    if (accept("+")) return nested(&Parser::signed_power);
    const int base = atom();
    if (accept("^") || accept("**")) return graph_.power(base, nested(&Parser::signed_power));
    return base;
  }

  int atom() {
    const char c = peek();
    if (c == '(') return derivatives_of(parenthesised());
    if (is_digit(c) || (c == '.' && is_digit(character(at_ + 1)))) return number();
    if (is_letter(c)) return name();
    fail("expected a number, a name or '(' here, in plain ASCII");
  }

  int parenthesised() {
    const std::size_t opening = at_++;
    const int inner = nested(&Parser::sum);
    if (accept(")")) return inner;
    if (at_ < text_.size()) fail_after_operand();
    at_ = opening;
    fail("this '(' is never closed; add a ')'");
  }

  /// Applies a subscript such as _xx or _{xy}, if one follows.
  int derivatives_of(int node) {
    while (character(at_) == '_' && (scope_.allowed & uses_u_t) != 0) {
      const bool braced = character(++at_) == '{';
      if (braced) ++at_;
      if (!is_letter(character(at_))) fail("a direction is missing after _; write it like u_xx");
      for (; is_letter(character(at_)) && character(at_) != '_'; ++at_) {
        node = derivative_of(node, character(at_));
      }
      if (braced && character(at_++) != '}') fail("this subscript is never closed; add a '}'");
    }
    return node;
  }

  int derivative_of(int node, char direction) {
    if (graph_.uses(node, uses_u_t) || (direction == 't' && graph_[node].op != Op::u)) {
      fail("only u itself can be differentiated in t, and only once");
    }
    if (direction == 't') {
      if (std::exchange(time_derivative_at_, at_ - 2)) {
        fail("u_t stands twice; gather it in one term");
      }
      return graph_.variable(Op::u_t);
    }
    if (direction == 'y' && (scope_.allowed & uses_y) == 0) {
      fail("the domain has no y; use x, or give a domain like [[0, 1], [0, 1]]");
    }
    if (direction != 'x' && direction != 'y') {
      fail("this is no direction; use x, and write * to multiply");
    }
    if (graph_[node].depth == max_order) fail("this is a seventh derivative, and the limit is 6");
    return graph_.apply(direction == 'x' ? Op::along_x : Op::along_y, node);
  }

  int number() {
    const std::size_t start = at_;
    qd_real digits = 0.0;
    int exponent = 0;
    for (bool fraction = false;; ++at_) {
      const char c = character(at_);
      if (c == '.' && !fraction) {
        fraction = true;
      } else if (!is_digit(c)) {
        break;
      } else if (digits < 1e70) {
        digits = digits * 10.0 + double(c - '0');
        exponent -= fraction ? 1 : 0;
      } else {
        exponent += fraction ? 0 : 1;
      }
    }
    exponent += written_exponent();
    if (digits == 0.0) return Graph::zero;
    if (std::abs(exponent + std::log10(digits[0])) > 200) {
      at_ = start;
      fail("this number is outside 1e-200 to 1e200; rescale the problem");
    }
    if (exponent == 0) return graph_.constant(digits);
    const qd_real power = npwr(qd_real(10.0), std::abs(exponent));
    return graph_.constant(exponent < 0 ? digits / power : digits * power);
  }

  int written_exponent() {
    if (character(at_) != 'e' && character(at_) != 'E') return 0;
    const char sign = character(at_ + 1);
    const std::size_t first = at_ + (sign == '+' || sign == '-' ? 2 : 1);
    if (!is_digit(character(first))) return 0;
    int exponent = 0;
    for (at_ = first; is_digit(character(at_)); ++at_) {
      exponent = std::min(10 * exponent + (text_[at_] - '0'), 100'000);
    }
    return sign == '-' ? -exponent : exponent;
  }

  int name() {
    if (text_.substr(at_, 2) == "u_" && (scope_.allowed & uses_u_t) != 0) {
      ++at_;
      return derivatives_of(graph_.variable(Op::u));
    }
    const std::size_t start = at_;
    while (is_letter(character(at_)) || is_digit(character(at_))) ++at_;
    const std::string_view typed = text_.substr(start, at_ - start);
    const std::string word = lower_case(typed);
    if (const auto found = scope_.parameters.find(typed); found != scope_.parameters.end()) {
      return graph_.constant(found->second);
    }
    if (word == "pi" || word == "π") return graph_.constant(qd_real::_pi);
    if (word == "e") return graph_.constant(qd_real::_e);
    for (const Variable& variable : variables) {
      if (variable.name != word) continue;
      if ((scope_.allowed & variable.bit) != 0) return graph_.variable(variable.op);
      at_ = start;
      fail(scope_.allowed == 0 ? fmt::format("this must be a constant; remove {}", word)
                               : fmt::format("{} has no meaning here; remove it", word));
    }
    for (const Function& function : functions) {
      if (function.name != word) continue;
      if (peek() != '(') fail(fmt::format("put the argument in parentheses, as in {}(x)", word));
      if (function.build != nullptr) return derivatives_of(function.build(graph_, parenthesised()));
      ++at_;
      const int first = nested(&Parser::sum);
      if (peek() != ',') fail(fmt::format("{0} takes two arguments, as in {0}(x, 1)", word));
      return derivatives_of(function.of_two(graph_, first, parenthesised()));
    }
    std::vector<std::string> known;
    for (const Variable& variable : variables) {
      if ((scope_.allowed & variable.bit) != 0) known.emplace_back(variable.name);
    }
    known.insert(known.end(), {"pi", "e"});
    for (const auto& parameter : scope_.parameters) known.push_back(parameter.first);
    const bool called = peek() == '(';
    at_ = start;
    if (called) fail(unknown_name("function", typed, names_of(functions)));
    fail(unknown_name("name", typed, known) +
         (scope_.allowed == 0 ? "" : ". A constant gets its value from `parameters`"));
  }

  Graph& graph_;
  std::string_view text_;
  const Scope& scope_;
  std::size_t at_ = 0;
  int depth_ = 0;
  std::optional<std::size_t> time_derivative_at_;
};

}  // namespace

int parse_expression(Graph& graph, std::string_view text, const Scope& scope) {
  return Parser(graph, text, scope).expression();
}

int parse_equation(Graph& graph, std::string_view text, const Scope& scope) {
  return Parser(graph, text, {scope.parameters, scope.allowed | uses_u | uses_u_t}).equation();
}

std::optional<int> parse_implicit(Graph& graph, std::string_view text, const Scope& scope) {
  return Parser(graph, text, {scope.parameters, scope.allowed | uses_u}).implicit();
}

bool is_free_name(std::string_view name) {
  const bool is_word =
      !name.empty() && !is_digit(name[0]) && name[0] != '_' &&
      std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c); });
  return is_word && !name.starts_with("u_") &&
         std::ranges::count(variables, name, &Variable::name) == 0 &&
         // Released studies may have parameters with the names of later functions, which they hide.
         std::none_of(std::begin(functions), std::ranges::find(functions, "floor", &Function::name),
                      [&](const Function& function) { return function.name == lower_case(name); });
}

qd_real parse_constant(std::string_view text, const Parameters& parameters) {
  Graph graph;
  const int root = parse_expression(graph, text, {parameters, 0});
  const qd_real value = graph[root].value;
  if (!std::isfinite(value[0])) {
    throw std::invalid_argument(fmt::format("{} is not a finite number; correct it", quote(text)));
  }
  return value;
}

}  // namespace convstudy::solver
