#include "solver/expression/parser.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

constexpr std::size_t max_length = 10'000;
constexpr int max_depth = 200;

struct Function {
  std::string_view name;
  int (*build)(Graph&, int argument);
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
};

struct Variable {
  std::string_view name;
  Op op;
  unsigned bit;
};

constexpr Variable variables[] = {{"x", Op::x, uses_x}, {"t", Op::t, uses_t}};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

/// sum = product {+|- product};  product = signed {*|/ signed};  signed = {+|-} atom [^ signed]
class Parser {
 public:
  Parser(Graph& graph, std::string_view text, const Scope& scope)
      : graph_(graph), text_(text), scope_(scope) {}

  int parse() && {
    if (text_.size() > max_length) {
      throw std::invalid_argument(fmt::format(
          "the expression has {} characters, and the limit is 10,000; shorten it", text_.size()));
    }
    const int root = sum();
    if (peek() == ')') fail("this ')' closes nothing; remove it");
    if (at_ < text_.size()) fail_after_operand();
    return root;
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    const std::size_t first = at_ > 50 ? at_ - 40 : 0;
    std::string excerpt(text_.substr(first, 80));
    std::replace_if(
        excerpt.begin(), excerpt.end(), [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
    throw std::invalid_argument(fmt::format("at character {}: {}\n    {}\n    {:>{}}", at_ + 1,
                                            cause, excerpt, '^', at_ - first + 1));
  }

  [[noreturn]] void fail_after_operand() {
    const char c = peek();
    if (c == ',') fail("a comma has no meaning here; write decimals with a point");
    if (is_letter(c) || is_digit(c) || c == '(') {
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
    if (c == '(') return parenthesised();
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
    const std::size_t start = at_;
    while (is_letter(character(at_)) || is_digit(character(at_))) ++at_;
    const std::string_view typed = text_.substr(start, at_ - start);
    const std::string word = lower_case(typed);
    if (const auto found = scope_.parameters.find(typed); found != scope_.parameters.end()) {
      return graph_.constant(found->second);
    }
    if (word == "pi") return graph_.constant(qd_real::_pi);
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
      return function.build(graph_, parenthesised());
    }
    std::vector<std::string> known;
    for (const Variable& variable : variables) {
      if ((scope_.allowed & variable.bit) != 0) known.emplace_back(variable.name);
    }
    known.insert(known.end(), {"pi", "e"});
    for (const auto& parameter : scope_.parameters) known.push_back(parameter.first);
    const bool called = peek() == '(';
    at_ = start;
    fail(called ? unknown_name("function", typed, names_of(functions))
                : unknown_name("name", typed, known));
  }

  Graph& graph_;
  std::string_view text_;
  const Scope& scope_;
  std::size_t at_ = 0;
  int depth_ = 0;
};

}  // namespace

int parse_expression(Graph& graph, std::string_view text, const Scope& scope) {
  return Parser(graph, text, scope).parse();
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
