#include "solver/expression/parser.hpp"

#include "solver/expression/grammar.hpp"

namespace convstudy::solver {
namespace grammar {

int Parser::expression() {
  const int root = sum();
  if (peek() != 0 || at_ < text_.size()) fail_after_operand();
  return root;
}

std::optional<int> Parser::implicit() {
  if (!accept(scope_.unknowns[0]) || !accept("=")) return std::nullopt;
  return expression();
}

int Parser::equation() {
  const int left = sum();
  if (at_ == text_.size()) fail("the equation has no right side; add = 0");
  if (!accept("=")) fail_after_operand();
  const int right = sum();
  // A displayed equation ends as its sentence does.
  if (const std::size_t end = at_; (accept(",") || accept(".")) && peek() != 0) at_ = end;
  if (peek() != 0 || at_ < text_.size()) fail_after_operand();
  return graph_.subtract(right, left);
}

void Parser::fail_after_operand() {
  const char c = peek();
  if (is_among(c, closers)) fail(fmt::format("this '{}' closes nothing; remove it", c));
  if (c == ',') fail("a comma has no meaning here; write decimals with a point");
  if (c == '=') fail("an = has no meaning here; remove it");
  if (c == '_') {
    fail("only an unknown, or an expression of an equation in parentheses, can be differentiated");
  }
  if (is_digit(c)) fail("an operator is missing; write * to multiply");
  fail("this character is not an operator; use + - * / ^");
}

int Parser::nested(int (Parser::*rule)()) {
  if (++depth_ > max_depth) fail("the limit is 200 levels of nesting; simplify the expression");
  const int node = (this->*rule)();
  --depth_;
  return node;
}

int Parser::sum() {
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

bool Parser::starts_a_factor() {
  const char c = peek();
  return is_latin(c) || is_among(c, openers) || c == partial_sign || (c == '|' && !in_bars_) ||
         (is_wide(c) && !word_ahead().empty());
}

int Parser::product() {
  for (int left = signed_power();;) {
    if (const bool is_written = accept("*"); is_written || starts_a_factor()) {
      if (!is_written && scope_.implies_a_product != nullptr) *scope_.implies_a_product = true;
      left = graph_.multiply(left, signed_power());
    } else if (accept("/")) {
      const std::size_t start = at_;
      const int divisor = signed_power();
      if (divisor == Graph::zero) fail_at(start, "this divisor is zero; correct it");
      if (starts_a_factor()) {
        fail("this may stand above or below the line; add brackets, as in 1/(2*x) or (1/2)*x");
      }
      left = graph_.divide(left, divisor);
    } else {
      return left;
    }
  }
}

int Parser::signed_power() {
  if (accept("-")) return graph_.subtract(Graph::zero, nested(&Parser::signed_power));
  if (accept("+")) return nested(&Parser::signed_power);
  const int base = atom();
  if (!accept("^") && !accept("**")) return base;
  const int exponent = nested(&Parser::signed_power);
  if (graph_.constant_value(base) && is_in_a_name(text_[at_ - 1]) && is_latin(character(at_)) &&
      graph_[base].value == qd_real::_e) {
    fail("this may or may not be part of the exponent; add brackets, as in e^(2*x)");
  }
  return graph_.power(base, exponent);
}

int Parser::atom() {
  const char c = peek();
  if (is_among(c, openers)) return derivatives_of(bracketed());
  if (is_digit(c) || (c == '.' && is_digit(character(at_ + 1)))) return graph_.constant(number());
  if (c == '|') return derivatives_of(between_bars());
  if (c == partial_sign) return partial_derivative(false);
  if (is_in_a_name(c)) return name();
  fail("expected a number, a name or '(' here");
}

/// From an opening bracket, or from the comma before a call's last argument.
int Parser::bracketed(char closer) {
  const std::size_t opening = at_++;
  if (text_[opening] != ',') closer = closers[openers.find(text_[opening])];
  const bool outer = std::exchange(in_bars_, false);
  const int inner = nested(&Parser::sum);
  in_bars_ = outer;
  if (accept({&closer, 1})) return inner;
  if (at_ < text_.size() && !is_among(peek(), closers)) fail_after_operand();
  fail_at(opening, fmt::format("this '{}' is never closed; add a '{}'", text_[opening], closer));
}

int Parser::between_bars() {
  const std::size_t opening = at_++;
  const bool outer = std::exchange(in_bars_, true);
  const int inner = nested(&Parser::sum);
  in_bars_ = outer;
  if (!accept("|")) fail_at(opening, "this '|' is never closed; add another, or write abs(...)");
  return find_named(functions(), "function", "abs").of_one(graph_, inner);
}

}  // namespace grammar

namespace {

using grammar::Parser;

Scope allowing(Scope scope, unsigned more) {
  scope.allowed |= more;
  return scope;
}

}  // namespace

int parse_expression(Graph& graph, std::string_view text, const Scope& scope) {
  Parser::Named named;
  return Parser(graph, text, scope, named).expression();
}

int parse_equation(Graph& graph, std::string_view text, const Scope& scope) {
  Parser::Named named;
  return Parser(graph, text, allowing(scope, uses_u | uses_u_t), named).equation();
}

std::optional<int> parse_implicit(Graph& graph, std::string_view text, const Scope& scope) {
  Parser::Named named;
  return Parser(graph, text, allowing(scope, uses_u), named).implicit();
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
