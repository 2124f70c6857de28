#include "solver/expression/parser.hpp"

#include "solver/expression/grammar.hpp"

namespace convstudy::solver::grammar {
namespace {

constexpr int max_depth = 200;

}  // namespace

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
  if (const std::size_t end = at_; (accept(",") || accept(".")) && peek() != 0) {
    const bool is_numbered =
        peek() == '(' && text_.find_first_not_of("0123456789.() ", at_) == std::string_view::npos;
    at_ = is_numbered ? text_.size() : end;
  }
  if (peek() != 0 || at_ < text_.size()) fail_after_operand();
  return graph_.subtract(right, left);
}

void Parser::fail_after_operand() {
  const char c = peek();
  if (is_among(c, closers)) fail(fmt::format("this '{}' closes nothing; remove it", c));
  if (c == ',') fail("a comma has no meaning here; write decimals with a point");
  if (c == '_' && scope_.kind != Scope::plain) {
    fail("a formula holds at every edge, so it takes no index; write it like u^- or u_x^+");
  }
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
  peek();
  std::size_t last_start = at_;
  for (int left = signed_power();;) {
    if (const bool is_written = accept("*"); is_written || starts_a_factor()) {
      if (!is_written) check_implied_product(last_start, at_);
      peek();
      last_start = at_;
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

/// Before a factor that follows the one from `start` to `end` without a sign.
void Parser::check_implied_product(std::size_t start, std::size_t end) {
  scope_.notes->shorthand = true;
  const std::string_view before = text_.substr(start, end - start), after = text_.substr(end);
  const auto holds_only = [](std::string_view text, std::string_view set) {
    return text.find_first_not_of(set) == std::string_view::npos;
  };
  const std::size_t last = start + before.find_last_not_of(' ');
  if (typed_between(last, end).find("quad") != std::string_view::npos ||
      (last + 1 < end && after.starts_with('(') && holds_only(after, "0123456789.(), "))) {
    fail("this may be a remark or the equation's number; remove it, or write * to multiply");
  }
  if (holds_only(before, "-0123456789 ") && after.starts_with("frac")) {
    const std::size_t digits = after.find_first_not_of("{} ", 4);
    const std::string_view parts = after.substr(4, after.find('}', after.find('}') + 1) - 4);
    if (holds_only(parts, "0123456789{} ") || (digits == after.find_first_not_of(' ', 4))) {
      fail("this may be a mixed number or a product; add brackets, as in (1 + 1/2) or 2*(1/2)");
    }
  }
}

int Parser::signed_power() {
  if (accept("-")) return graph_.subtract(Graph::zero, nested(&Parser::signed_power));
  if (accept("+")) return nested(&Parser::signed_power);
  const std::size_t start = at_;
  const int base = with_side(atom(), start);
  if (accept("**")) return graph_.power(base, nested(&Parser::signed_power));
  return accept("^") ? superscript(base, start) : base;
}

/// After the ^ that follows a base, which began at `start`. TeX sets a subscript that comes next
/// on the base, and not on the exponent.
int Parser::superscript(int base, std::size_t start) {
  const std::string_view written = text_.substr(start, at_ - 1 - start);
  const bool is_a_name = is_in_a_name(written[0]) && graph_.uses(base, uses_u) &&
                         written.find_first_of("([{") == std::string_view::npos;
  peek();
  const std::size_t first = at_;
  const int power = nested(&Parser::exponent);
  const std::string_view raised = text_.substr(first, at_ - first);
  const bool is_e = graph_.constant_value(base) == qd_real::_e;
  if (is_e && is_in_a_name(text_[at_ - 1]) && is_latin(character(at_))) {
    fail("this may or may not be part of the exponent; add brackets, as in e^(2*x)");
  }
  const std::size_t inside = raised.find_first_not_of("{ ");
  if (raised.starts_with('{') && raised[inside] == '(' && graph_.uses(base, uses_u) &&
      raised.find_first_not_of("0123456789 )}", inside + 1) == std::string_view::npos) {
    const double order = leading(graph_[power].value);
    if (graph_[base].op != Op::u || (scope_.allowed & uses_y) != 0 || order < 1 ||
        order > max_order) {
      fail_at(first, "this may be a power or a derivative; write it like u^2 or u_xx");
    }
    return derivatives_of(derivative_of(base, std::string(static_cast<std::size_t>(order), 'x')));
  }
  const bool is_bare = !is_among(raised[0], openers);
  if (character(at_) == '_' && is_a_name && is_constant(power)) {
    scope_.notes->shorthand = true;
    return graph_.power(derivatives_of(base), power);
  }
  if (character(at_) == '_' || (is_bare && is_derivative(graph_[power].op))) {
    fail(
        "this subscript may belong to the base, the exponent or the whole; add brackets, as in "
        "(u^2)_x or (u_x)^2");
  }
  return graph_.power(base, power);
}

/// A bracket there takes no subscript.
int Parser::exponent() {
  if (!is_among(peek(), openers)) return signed_power();
  const int inner = bracketed();
  return accept("^") || accept("**") ? graph_.power(inner, nested(&Parser::exponent)) : inner;
}

int Parser::atom() {
  const char c = peek();
  if (is_among(c, openers)) {
    const int inner = bracketed(), derived = derivatives_of(inner);
    const Node node = graph_[derived];
    const bool is_flux = node.a == inner && graph_[inner].op == Op::u &&
                         (node.op == Op::along_x || node.op == Op::along_y);
    return is_flux ? graph_.apply(node.op, inner, written_as_a_flux) : derived;
  }
  if (is_digit(c) || (c == '.' && is_digit(character(at_ + 1)))) {
    const qd_real value = number();
    if (is_among(character(at_), "dD") && word_ahead().empty() &&
        is_digit(character(at_ + (is_among(character(at_ + 1), "+-") ? 2 : 1)))) {
      fail("this may be Fortran's exponent; write it with e, or write * to multiply");
    }
    return graph_.constant(value);
  }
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

}  // namespace convstudy::solver::grammar

namespace convstudy::solver {
namespace {

using grammar::Parser;

Scope allowing(Scope scope, unsigned more) {
  scope.allowed |= more;
  return scope;
}

}  // namespace

int parse_expression(Graph& graph, std::string_view text, const Scope& scope) {
  Parser::Named named;
  return Parser(graph, text, scope, named).formula();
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
