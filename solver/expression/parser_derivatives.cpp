// Subscripts, partial signs and vector operators.
#include "solver/expression/grammar.hpp"

namespace convstudy::solver::grammar {
namespace {

constexpr const char* mixed_derivative =
    "mixed derivatives in time and space are not built; only an unknown itself can be "
    "differentiated in t";

}  // namespace

/// The letters of a subscript such as _xx or _{xy}.
std::string Parser::subscript() {
  const bool braced = character(++at_) == '{';
  if (braced) ++at_;
  std::string letters;
  for (; is_among(braced ? peek() : character(at_), directions()); ++at_) letters += text_[at_];
  if (character(at_) == 'z') fail("three dimensions are not built; use x and y");
  if (letters.empty()) {
    fail(is_latin(character(at_)) ? "this is no direction; use x, and write * to multiply"
                                  : "a direction is missing after _; write it like u_xx");
  }
  if (braced && !accept("}")) fail("this subscript is never closed; add a '}'");
  return letters;
}

int Parser::derivatives_of(int node) {
  while (character(at_) == '_' && (scope_.allowed & uses_u_t) != 0) {
    if (scope_.kind != Scope::plain &&
        !is_among(character(at_ + (character(at_ + 1) == '{' ? 2 : 1)), "xyzt")) {
      fail_after_operand();
    }
    node = derivative_of(node, subscript());
  }
  return node;
}

/// The n of a ^n that may follow, for an operator that is applied so often.
int Parser::repeats() {
  if (!accept("^")) return 1;
  const bool is_bracketed = is_among(peek(), openers);
  const int node =
      is_bracketed ? bracketed() : graph_.constant(is_digit(peek()) ? text_[at_++] - '0' : 0);
  const qd_real count = graph_.constant_value(node).value_or(0.0);
  constexpr int most_for_a_source = 100;
  const int most = scope_.symbols != nullptr ? most_for_a_source : max_order;
  if (!(count >= 1.0 && count <= most) || count != nint(count)) {
    fail(fmt::format("a derivative can be repeated 1 to {} times; correct this power", most));
  }
  return to_int(count);
}

bool Parser::starts_a_derivative() {
  if (peek() == partial_sign) return true;
  const std::string_view word = word_ahead();
  return word == "grad" || word == "laplace" || word == "div" ||
         (word == "frac" &&
          character(text_.find_first_not_of("{ ", at_ + word.size())) == partial_sign);
}

/// What an operator such as d_x acts on: any constants, and the factor after them. A vector reaches
/// up to its gradient.
int Parser::operand(bool is_vector) {
  // Like a function, laplace(u) ends at its bracket.
  if (is_among(character(at_), openers) && is_latin(text_[at_ - 1]) && !is_pasted(at_ - 1) &&
      text_[at_ - 2] != '_') {
    return bracketed();
  }
  const int gradients = gradients_;
  int node = Graph::one, factor = Graph::one;
  do {
    node = graph_.multiply(node, factor = nested(&Parser::signed_power));
  } while (is_constant(node) ? accept("*") || starts_a_factor()
                             : is_vector && gradients_ == gradients && starts_a_factor());
  const bool is_unknown = graph_[factor].op == Op::u || is_constant(factor);
  bool is_unclear = starts_a_factor() && !(is_unknown && starts_a_derivative());
  if (const std::size_t end = at_; accept("/")) {
    is_unclear = !is_constant(nested(&Parser::signed_power));
    at_ = end;
  }
  if (is_unclear) {
    fail("this may or may not be differentiated too; add brackets, as in (u*v)_x or (u)_x*v");
  }
  return node;
}

/// From a curly d, as in d_x u, d_x^2 u, du/dx and d/dx u; or the same in the braces of frac.
int Parser::partial_derivative(bool in_fraction) {
  ++at_;
  int count = repeats();
  std::string letters;
  std::optional<int> above;
  if (character(at_) == '_') {
    const std::string once = subscript();
    count *= repeats();
    if (once.size() > 1 && count > 1 && count != std::ssize(once)) {
      fail("the power and the subscript give different orders; write it like u_xx");
    }
    letters = once.size() == 1 ? std::string(count, once[0]) : once;
  } else {
    if (peek() != '/' && peek() != '}') above = nested(&Parser::signed_power);
    const bool has_line = in_fraction ? accept("}") && accept("{") : accept("/");
    while (has_line && std::ssize(letters) < count && accept({&partial_sign, 1}) &&
           is_among(peek(), directions())) {
      const char direction = text_[at_++];
      letters.append(repeats(), direction);
    }
    if (std::ssize(letters) != count || (in_fraction && !accept("}"))) {
      fail("this derivative is incomplete; write it like u_xx");
    }
  }
  return derivative_of(above ? *above : operand(), letters);
}

/// The place among the unknowns of the rate of this one, if that is an unknown too.
std::optional<int> Parser::rate_of(int unknown) const {
  if (unknown >= std::ssize(scope_.unknowns)) return std::nullopt;
  const auto found = std::ranges::find(scope_.unknowns, scope_.unknowns[unknown] + "_t");
  if (found == scope_.unknowns.end()) return std::nullopt;
  return static_cast<int>(found - scope_.unknowns.begin());
}

bool Parser::is_rate(int node) const {
  const int unknown = graph_[node].index / unknown_stride;
  return graph_[node].op == Op::u_t ||
         (graph_[node].op == Op::u && unknown < std::ssize(scope_.unknowns) &&
          scope_.unknowns[unknown].ends_with("_t"));
}

int Parser::derivative_of(int node, std::string_view letters) {
  if ((scope_.allowed & uses_u_t) == 0) fail("only an equation can hold derivatives");
  if (graph_.uses(node, uses_traces | uses_mesh | uses_integrals)) {
    fail("only what lies within a cell can be differentiated; write it like u_x^- or jump(u_x)");
  }
  for (const char direction : letters) {
    if (scope_.symbols != nullptr) {
      node = graph_.apply(Op::along, node, direction);
      continue;
    }
    if (direction == 't') {
      if (graph_[node].op == Op::u_t) {
        fail("derivatives in t beyond the second are not built; write a system");
      }
      if (graph_[node].op != Op::u) fail(mixed_derivative);
      const int unknown = graph_[node].index / unknown_stride;
      const std::optional<int> rate = rate_of(unknown);
      if (!rate && scope_.kind != Scope::plain) {
        fail("this formula cannot read a derivative in t; replace it by the equation's other side");
      }
      node = rate ? graph_.unknown(*rate) : graph_.variable(Op::u_t, unknown);
      continue;
    }
    if (std::ranges::any_of(graph_.nodes_of({node}), [&](int part) { return is_rate(part); })) {
      fail(mixed_derivative);
    }
    if (direction == 'y' && (scope_.allowed & uses_y) == 0) {
      scope_.notes->y = true;
      fail("the domain has no y; use x, or give a domain like [[0, 1], [0, 1]]");
    }
    if (graph_[node].depth == max_order) fail("this is a seventh derivative, and the limit is 6");
    node = graph_.apply(direction == 'x' ? Op::along_x : Op::along_y, node);
  }
  return node;
}

/// A vector is read once for each axis, with grad standing for the derivative along it.
int Parser::vector_operator(const std::string& word) {
  const std::string_view axes = !scope_.axes.empty()             ? std::string_view(scope_.axes)
                                : (scope_.allowed & uses_y) != 0 ? "xy"
                                                                 : "x";
  scope_.notes->shorthand = true;
  if (word == "laplace") {
    const int count = repeats();
    int node = operand();
    for (int i = 0; i < count; ++i) {
      const int inner = std::exchange(node, Graph::zero);
      for (const char axis : axes) {
        node = graph_.add(node, derivative_of(inner, std::string(2, axis)));
      }
    }
    return node;
  }
  if (word == "grad") {
    if (axis_ == 0 && axes.size() > 1) {
      fail("a gradient is a vector; put it in div(...) or dot(..., ...)");
    }
    const char axis = std::exchange(axis_, 0);
    const int node = derivative_of(operand(), std::string(1, axis == 0 ? axes[0] : axis));
    axis_ = axis;
    ++gradients_;
    return node;
  }
  if (++vectors_ > max_order) fail("the limit is 6 nested div and dot; simplify the expression");
  const std::size_t start = at_;
  const char outer = axis_;
  const int before = gradients_;
  int node = Graph::zero;
  for (const char axis : axes) {
    at_ = start;
    axis_ = axis;
    const auto [first, second] =
        word == "dot" ? two_arguments(word) : std::pair(operand(true), Graph::one);
    node = graph_.add(
        node, word == "dot" ? graph_.multiply(first, second) : derivative_of(first, {&axis, 1}));
  }
  if (axes.size() > 1 && gradients_ == before) {
    fail_at(start,
            "this is no vector, since it holds no grad; write its parts, as in (f)_x + (g)_y");
  }
  axis_ = outer;
  --vectors_;
  return node;
}

}  // namespace convstudy::solver::grammar
