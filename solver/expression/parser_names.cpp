// Names, products of letters, and calls.
#include "solver/expression/grammar.hpp"

namespace convstudy::solver::grammar {

bool Parser::is_function(const std::string& word) {
  return word != "pi" && word != "e" && is_builtin_name(word);
}

bool Parser::is_known(std::string_view typed) const {
  // Where names need no value, E and T are names.
  const std::string word =
      scope_.symbols != nullptr && typed.size() == 1 ? std::string(typed) : lower_case(typed);
  if (scope_.symbols != nullptr && word == "u") return is_defined(scope_, word);
  return (is_defined(scope_, typed) && !typed.ends_with("_t")) ||
         scope_.parameters.contains(typed) || word == "u" ||
         (word.size() == 1 && is_among(word[0], directions())) || is_builtin_name(word) ||
         is_form(word);
}

/// The known name that starts here: the longest that leaves a subscript or more known names.
std::string_view Parser::word_at(std::size_t start, int most_factors) const {
  std::size_t end = start;
  while (is_in_a_name(character(end))) ++end;
  constexpr std::size_t longest_name = 64;
  for (std::size_t length = std::min(end - start, longest_name); length > 0; --length) {
    const std::string_view word = text_.substr(start, length);
    if (!is_known(word)) continue;
    const std::size_t next = start + length;
    if (next == end || text_[next] == '_' ||
        (most_factors > 1 && !word_at(next, most_factors - 1).empty())) {
      return word;
    }
  }
  return {};
}

std::string_view Parser::word_ahead() const {
  constexpr int most_factors = 6;
  return word_at(at_, most_factors);
}

/// The name without a value that starts here, up to any subscript of directions. x_0 is one too.
std::string_view Parser::free_name_ahead() const {
  if (scope_.symbols == nullptr) return {};
  std::size_t end = at_;
  while (is_in_a_name(character(end))) ++end;
  std::string_view word = text_.substr(at_, end - at_);
  if (is_defined(scope_, word) || (word_ahead().empty() && character(end) == '(')) return {};
  for (std::size_t mark = 0;
       (mark = word.rfind('_')) != std::string_view::npos &&
       word.find_first_not_of(directions(), mark + 1) == std::string_view::npos;) {
    word = word.substr(0, mark);
  }
  if (is_function(lower_case(word_ahead())) && character(at_ + word_ahead().size()) == '_') {
    return {};
  }
  const std::size_t mark = word.find('_');
  const bool has_index = mark != std::string_view::npos && !is_defined(scope_, word) &&
                         !is_among(word[mark + 1], directions());
  const bool is_known_with_index = has_index && word_ahead().size() > mark;
  return word != "i" && (word_ahead().empty() || (has_index && !is_known_with_index)) ? word : "";
}

int Parser::symbol(std::string_view word) {
  std::vector<std::string>& names = *scope_.symbols;
  const auto place = std::ranges::find(names, word) - names.begin();
  if (place == std::ssize(names)) names.emplace_back(word);
  return graph_.variable(Op::symbol, static_cast<int>(place));
}

int Parser::name() {
  const std::size_t start = at_;
  if (text_.find_first_not_of("{ ") < at_ && character(at_) == 'd' &&
      is_among(character(at_ + 1), directions()) && !is_in_a_name(character(at_ + 2)) &&
      !is_defined(scope_, text_.substr(at_, 2)) &&
      is_among(text_[text_.find_last_not_of("{ ", at_ - 1)], "/}") && word_ahead().size() < 2) {
    fail("a derivative is not written with d here; write it like u_x, or d*x for a product");
  }
  if (const std::string_view word = free_name_ahead(); !word.empty()) {
    constexpr std::string_view other_functions[] = {"sgn",  "lg",    "log2",  "cbrt",
                                                    "sinc", "asinh", "acosh", "atanh"};
    if (word.starts_with("arc") || is_in(word, other_functions)) {
      fail(unknown_name("function", word, names_of(functions())));
    }
    at_ += word.size();
    return derivatives_of(symbol(word));
  }
  const std::string_view typed = word_ahead();
  if (typed.empty()) fail_for_unknown_name();
  at_ += typed.size();
  if (!is_defined(scope_, typed) && is_function(lower_case(typed))) {
    return derivatives_of(call(lower_case(typed)));
  }
  if (!is_defined(scope_, typed) && is_form(typed)) return form(typed, start);
  const int node = value_of(typed, start);
  if (graph_.uses(node, uses_u)) bare_[start] = typed;
  if (graph_[node].op == Op::u && is_among(character(at_), directions())) {
    fail(
        fmt::format("write {0}_{1} for a derivative, or {0}*{1} for a product", typed, text_[at_]));
  }
  if (character(at_) == '(' && character(at_ + 2) == ')' && is_latin(character(at_ + 1))) {
    fail(fmt::format("{} takes no argument; remove it, or write * to multiply", typed));
  }
  if (!graph_.uses(node, uses_u) && !scope_.where.contains(typed)) return node;
  const int derived = derivatives_of(node);
  refuse_a_call(typed, node);
  return derived;
}

/// A bracket after a named expression may be its argument. After an unknown it is a factor if it
/// holds an unknown too, as in u(1 - u).
void Parser::refuse_a_call(std::string_view name, int node) {
  const std::size_t end = at_;
  if ((is_respelled() ? peek() : character(at_)) != '(' || is_constant(node)) return;
  const std::size_t opening = at_;
  if (!scope_.where.contains(name)) {
    // Brackets are searched as text, since parsing them twice would double the time at each depth.
    int depth = 0;
    bool holds_an_unknown = false;
    do {
      depth += int{character(at_) == '('} - int{character(at_) == ')'};
      const std::string_view word = word_ahead();
      holds_an_unknown |= scope_.where.contains(word) || is_in(word, scope_.unknowns);
      at_ += std::max<std::size_t>(word.size(), 1);
    } while (depth > 0 && at_ < text_.size());
    at_ = end;
    if (holds_an_unknown) return;
  }
  fail_at(opening, fmt::format("{} takes no argument; write * before the brackets to multiply, or "
                               "write the expression out",
                               name));
}

int Parser::value_of(std::string_view typed, std::size_t start) {
  if (is_defined(scope_, typed)) scope_.notes->names.emplace(typed);
  if (const auto found = scope_.bound.find(typed); found != scope_.bound.end()) {
    return found->second();
  }
  if (const auto found = scope_.parameters.find(typed); found != scope_.parameters.end()) {
    return graph_.constant(found->second);
  }
  if (const auto found = scope_.where.find(typed); found != scope_.where.end()) {
    const auto [known, is_new] = named_.try_emplace(found->first);
    if (is_new) {
      known->second = within(fmt::format("in {}", typed), [&] {
        Parser inner(graph_, found->second, scope_, named_, depth_ + 1);
        inner.at_an_edge_ = at_an_edge_;
        return inner.nested(&Parser::expression);
      });
    }
    if (!known->second) {
      fail_at(start, fmt::format("{} is defined by itself; break the circle in `where`", typed));
    }
    return known->second.value_or(Graph::zero);
  }
  const std::string word = is_defined(scope_, typed) ? std::string(typed) : lower_case(typed);
  const auto unknown = std::ranges::find(scope_.unknowns, word);
  if (unknown != scope_.unknowns.end() && (scope_.allowed & uses_u) != 0) {
    return graph_.unknown(static_cast<int>(unknown - scope_.unknowns.begin()));
  }
  if (scope_.symbols != nullptr && is_in(word, *scope_.symbols)) {
    return symbol(word);
  }
  if (word == "pi" || word == "e") return graph_.constant(word == "e" ? qd_real::_e : qd_real::_pi);
  const auto [op, bit] = word == "x"   ? std::pair(Op::x, uses_x)
                         : word == "y" ? std::pair(Op::y, uses_y)
                                       : std::pair(Op::t, uses_t);
  if (word != "u" && (scope_.allowed & bit) != 0) return graph_.variable(op);
  scope_.notes->y |= word == "y";
  fail_at(start, scope_.allowed == 0 ? fmt::format("this must be a constant; remove {}", word)
                                     : fmt::format("{} has no meaning here; remove it", word));
}

void Parser::fail_for_unknown_name() {
  const std::size_t start = at_;
  while (is_in_a_name(character(at_))) ++at_;
  const std::string_view typed = text_.substr(start, at_ - start);
  if (peek() == '(') {
    std::vector<std::string> known = names_of(functions());
    std::ranges::copy_if(forms, std::back_inserter(known),
                         [&](const char* word) { return is_form(word); });
    fail_at(start, unknown_name("function", typed, known));
  }
  if (typed == "i" && scope_.allowed != 0) {
    fail_at(start,
            "complex unknowns are not built; write a system for the real and imaginary parts");
  }
  if (typed == "z" && scope_.allowed != 0) {
    fail_at(start, "three dimensions are not built; use x and y");
  }
  std::vector<std::string> known;
  for (const auto& [name, bit] : {std::pair{"x", uses_x}, {"y", uses_y}, {"t", uses_t}}) {
    if ((scope_.allowed & bit) != 0) known.emplace_back(name);
  }
  if ((scope_.allowed & uses_u) != 0) {
    known.insert(known.end(), scope_.unknowns.begin(), scope_.unknowns.end());
  }
  known.insert(known.end(), {"pi", "e"});
  for (const auto& parameter : scope_.parameters) known.push_back(parameter.first);
  for (const auto& expression : scope_.where) known.push_back(expression.first);
  for (const auto& binding : scope_.bound) add_once(known, binding.first);
  fail_at(start, unknown_name("name", typed, known) +
                     (scope_.allowed == 0 ? "" : ". A constant gets its value from `parameters`"));
}

/// In brackets; or bare, as in sin 2x, where it is any constants and one factor that varies. What
/// follows that must plainly be no part of it: a function, a derivative or an unknown.
int Parser::argument() {
  constexpr const char* unclear =
      "this may or may not be part of the argument; add brackets, as in sin(x/2) or sin(x)/2";
  const std::size_t after_name = at_;
  if (is_among(peek(), openers)) {
    const bool is_set_apart =
        is_respelled() && typed_between(after_name - 1, at_).find(' ') != std::string_view::npos;
    // TeX does not show braces.
    const bool is_hidden = peek() == '{' && character(text_.find_first_not_of(' ', at_ + 1)) != '(';
    const int inner = bracketed();
    const std::size_t end = at_;
    if ((is_hidden || is_set_apart) && peek() == '^') fail(unclear);
    if (is_hidden && is_constant(inner) && starts_a_factor()) fail(unclear);
    at_ = end;
    return inner;
  }
  if (!is_in_a_name(peek())) fail("put the argument in parentheses, as in sin(x)");
  scope_.notes->shorthand = true;
  const auto starts_a_function = [&] {
    const std::string word = lower_case(word_ahead());
    return starts_a_derivative() || peek() == '|' ||
           (is_function(word) && word != "frac" && word != "sqrt") ||
           (word == "e" && character(at_ + 1) == '^');
  };
  int product = nested(&Parser::signed_power);
  while (is_constant(product) && starts_a_factor() && !starts_a_function()) {
    product = graph_.multiply(product, nested(&Parser::signed_power));
  }
  const bool is_followed = starts_a_factor();
  const bool is_clear =
      is_followed && (starts_a_function() ||
                      (!graph_.uses(product, uses_u) && is_in(word_ahead(), scope_.unknowns)));
  if (peek() == '/' ||
      (is_constant(product) ? is_followed || peek() == '*' : is_followed && !is_clear)) {
    fail(unclear);
  }
  return product;
}

/// A radical covers a bracket, or one number or name. LaTeX's may have an index, as in sqrt[3]{x}.
int Parser::root() {
  const bool is_command = is_pasted(at_ - 1), has_index = is_command && peek() == '[';
  const int index = has_index ? bracketed() : graph_.constant(2.0);
  if (!(graph_.constant_value(index) > 0.0)) fail("the index of a root must be a positive number");
  const bool is_bare = !is_among(peek(), openers);
  const std::size_t start = at_;
  const int inner = is_bare ? nested(&Parser::atom) : bracketed();
  const bool has_digits = is_digit(text_[start]) && at_ > start + 1 &&
                          typed_between(0, start).find("sqrt") != std::string_view::npos;
  if (is_bare && (has_digits || peek() == '^' || (!is_command && starts_a_factor()))) {
    fail("this may or may not stand under the root; add brackets, as in sqrt(2*x) or sqrt(2)*x");
  }
  return graph_.power(inner, graph_.divide(Graph::one, index));
}

/// The 2 of sin^2 x. As TeX sets a command, it is one digit.
int Parser::power_of_function(bool is_command) {
  if (!accept("^")) return Graph::one;
  if (!is_digit(peek())) return is_among(peek(), openers) ? bracketed() : Graph::zero;
  const std::size_t start = at_;
  const qd_real whole = number();
  const bool has_brackets = is_among(peek(), openers);
  if (!is_digit(character(start + 1)) || (has_brackets && !is_command)) {
    return graph_.constant(whole);
  }
  if (!is_command || has_brackets || text_[start + 1] == '0') {
    fail_at(start, "these digits may all be the power; add brackets, as in sin(2*x)^2");
  }
  at_ = start + 1;
  return graph_.constant(text_[start] - '0');
}

std::pair<int, int> Parser::two_arguments(const std::string& word) {
  const std::string remedy = fmt::format("{0} takes two arguments, as in {0}(a, b)", word);
  if (!accept("(")) fail(remedy);
  const int first = nested(&Parser::sum);
  if (peek() != ',') fail(remedy);
  return {first, bracketed()};
}

int Parser::call(const std::string& word) {
  if (is_in(word, operators)) {
    return word == "frac" ? fraction() : vector_operator(word);
  }
  const NamedFunction& function = find_named(functions(), "function", word);
  if (function.of_two != nullptr) {
    const auto [first, second] = two_arguments(word);
    return function.of_two(graph_, first, second);
  }
  if (word == "sqrt") return root();
  const bool is_command = is_pasted(at_ - 1);
  int divisor = Graph::one;
  if (word == "log" && accept("_")) {
    const int base = is_digit(peek())
                         ? graph_.constant(is_command ? qd_real(text_[at_++] - '0') : number())
                         : nested(&Parser::exponent);
    if (!(graph_.constant_value(base) > 1.0)) {
      fail("give the base as a number above 1, as in log_{10}(x)");
    }
    divisor = graph_.apply(Op::log, base);
  }
  const int power = power_of_function(is_command);
  if (!(graph_.constant_value(power) > 0.0)) {
    fail("this may be an inverse or a reciprocal; write it like asin(x) or 1/sin(x)");
  }
  return graph_.power(graph_.divide(function.of_one(graph_, argument()), divisor), power);
}

int Parser::fraction() {
  const std::size_t start = at_;
  if (accept("{") && peek() == partial_sign && character(at_ + 1) != '_') {
    return partial_derivative(true);
  }
  at_ = start;
  const auto part = [&] {
    if (is_digit(peek())) return graph_.constant(text_[at_++] - '0');
    if (peek() != '{') fail("put each part of the fraction in braces");
    return bracketed();
  };
  const int above = part(), below = part();
  if (below == Graph::zero) fail_at(start, "this divisor is zero; correct it");
  return graph_.divide(above, below);
}

}  // namespace convstudy::solver::grammar
