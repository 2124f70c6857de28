#include "solver/expression/parser.hpp"

#include <algorithm>
#include <utility>

#include "solver/expression/functions.hpp"
#include "solver/expression/scanner.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

constexpr int max_depth = 200;
constexpr std::string_view openers = "([{", closers = ")]}", directions = "xyt";

constexpr const char* mixed_derivative =
    "mixed derivatives in time and space are not built; only an unknown itself can be "
    "differentiated in t";

bool is_among(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

bool is_users(const Scope& scope, std::string_view name) {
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
        depth_(depth) {}

  int expression() {
    const int root = sum();
    if (peek() != 0 || at_ < text_.size()) fail_after_operand();
    return root;
  }

  std::optional<int> implicit() {
    if (!accept(scope_.unknowns[0]) || !accept("=")) return std::nullopt;
    return expression();
  }

  int equation() {
    const int left = sum();
    if (at_ == text_.size()) fail("the equation has no right side; add = 0");
    if (!accept("=")) fail_after_operand();
    const int right = sum();
    // A displayed equation ends as its sentence does.
    if (const std::size_t end = at_; (accept(",") || accept(".")) && peek() != 0) at_ = end;
    if (peek() != 0 || at_ < text_.size()) fail_after_operand();
    return graph_.subtract(right, left);
  }

 private:
  [[noreturn]] void fail_after_operand() {
    const char c = peek();
    if (is_among(c, closers)) fail(fmt::format("this '{}' closes nothing; remove it", c));
    if (c == ',') fail("a comma has no meaning here; write decimals with a point");
    if (c == '=') fail("an = has no meaning here; remove it");
    if (c == '_')
      fail(
          "only an unknown, or an expression of an equation in parentheses, can be differentiated");
    if (is_digit(c)) fail("an operator is missing; write * to multiply");
    fail("this character is not an operator; use + - * / ^");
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

  bool starts_a_factor() {
    const char c = peek();
    return is_latin(c) || is_among(c, openers) || c == partial_sign || (c == '|' && !in_bars_) ||
           (is_wide(c) && !word_ahead().empty());
  }

  int product() {
    for (int left = signed_power();;) {
      if (const bool is_written = accept("*"); is_written || starts_a_factor()) {
        if (!is_written && scope_.implies_a_product != nullptr) *scope_.implies_a_product = true;
        left = graph_.multiply(left, signed_power());
      } else if (accept("/")) {
        const std::size_t start = at_;
        const int divisor = signed_power();
        if (divisor == Graph::zero) fail_at(start, "this divisor is zero; correct it");
        if (starts_a_factor())
          fail("this may stand above or below the line; add brackets, as in 1/(2*x) or (1/2)*x");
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
    if (!accept("^") && !accept("**")) return base;
    const int exponent = nested(&Parser::signed_power);
    if (graph_.constant_value(base) && is_in_a_name(text_[at_ - 1]) && is_latin(character(at_)) &&
        graph_[base].value == qd_real::_e) {
      fail("this may or may not be part of the exponent; add brackets, as in e^(2*x)");
    }
    return graph_.power(base, exponent);
  }

  int atom() {
    const char c = peek();
    if (is_among(c, openers)) return derivatives_of(bracketed());
    if (is_digit(c) || (c == '.' && is_digit(character(at_ + 1)))) return graph_.constant(number());
    if (c == '|') return derivatives_of(between_bars());
    if (c == partial_sign) return partial_derivative(false);
    if (is_in_a_name(c)) return name();
    fail("expected a number, a name or '(' here");
  }

  /// From an opening bracket, or from the comma before a call's last argument.
  int bracketed(char closer = ')') {
    const std::size_t opening = at_++;
    if (text_[opening] != ',') closer = closers[openers.find(text_[opening])];
    const bool outer = std::exchange(in_bars_, false);
    const int inner = nested(&Parser::sum);
    in_bars_ = outer;
    if (accept({&closer, 1})) return inner;
    if (at_ < text_.size() && !is_among(peek(), closers)) fail_after_operand();
    fail_at(opening, fmt::format("this '{}' is never closed; add a '{}'", text_[opening], closer));
  }

  int between_bars() {
    const std::size_t opening = at_++;
    const bool outer = std::exchange(in_bars_, true);
    const int inner = nested(&Parser::sum);
    in_bars_ = outer;
    if (!accept("|")) fail_at(opening, "this '|' is never closed; add another, or write abs(...)");
    return find_named(functions(), "function", "abs").of_one(graph_, inner);
  }

  /// The letters of a subscript such as _xx or _{xy}.
  std::string subscript() {
    const bool braced = character(++at_) == '{';
    if (braced) ++at_;
    std::string letters;
    for (; is_among(braced ? peek() : character(at_), directions); ++at_) letters += text_[at_];
    if (character(at_) == 'z') fail("three dimensions are not built; use x and y");
    if (letters.empty()) {
      fail(is_latin(character(at_)) ? "this is no direction; use x, and write * to multiply"
                                    : "a direction is missing after _; write it like u_xx");
    }
    if (braced && !accept("}")) fail("this subscript is never closed; add a '}'");
    return letters;
  }

  int derivatives_of(int node) {
    while (character(at_) == '_' && (scope_.allowed & uses_u_t) != 0)
      node = derivative_of(node, subscript());
    return node;
  }

  /// The n of a ^n that may follow, for an operator that is applied so often.
  int repeats() {
    if (!accept("^")) return 1;
    const bool is_bracketed = is_among(peek(), openers);
    const int node =
        is_bracketed ? bracketed() : graph_.constant(is_digit(peek()) ? text_[at_++] - '0' : 0);
    const qd_real count = graph_.constant_value(node).value_or(0.0);
    if (!(count >= 1.0 && count <= max_order) || count != nint(count)) {
      fail("a derivative can be repeated 1 to 6 times; correct this power");
    }
    return to_int(count);
  }

  /// From a curly d, as in d_x u, d_x^2 u, du/dx and d/dx u; or the same in the braces of frac.
  int partial_derivative(bool in_fraction) {
    ++at_;
    int count = repeats();
    std::string letters;
    std::optional<int> operand;
    if (character(at_) == '_') {
      const std::string once = subscript();
      for (count *= repeats(); count > 0; --count) letters += once;
    } else {
      if (peek() != '/' && peek() != '}') operand = nested(&Parser::signed_power);
      const bool has_line = in_fraction ? accept("}") && accept("{") : accept("/");
      while (has_line && std::ssize(letters) < count && accept({&partial_sign, 1}) &&
             is_among(peek(), directions)) {
        const char direction = text_[at_++];
        letters.append(repeats(), direction);
      }
      if (std::ssize(letters) != count || (in_fraction && !accept("}"))) {
        fail("this derivative is incomplete; write it like u_xx");
      }
    }
    return derivative_of(operand ? *operand : nested(&Parser::signed_power), letters);
  }

  /// The place among the unknowns of the rate of this one, if that is an unknown too.
  [[nodiscard]] std::optional<int> rate_of(int unknown) const {
    const auto found = std::ranges::find(scope_.unknowns, scope_.unknowns[unknown] + "_t");
    if (found == scope_.unknowns.end()) return std::nullopt;
    return static_cast<int>(found - scope_.unknowns.begin());
  }

  [[nodiscard]] bool is_rate(int node) const {
    return graph_[node].op == Op::u_t ||
           (graph_[node].op == Op::u &&
            scope_.unknowns[graph_[node].index / unknown_stride].ends_with("_t"));
  }

  int derivative_of(int node, std::string_view letters) {
    if ((scope_.allowed & uses_u_t) == 0) fail("only an equation can hold derivatives");
    for (const char direction : letters) {
      if (direction == 't') {
        if (graph_[node].op == Op::u_t)
          fail("derivatives in t beyond the second are not built; write a system");
        if (graph_[node].op != Op::u) fail(mixed_derivative);
        const int unknown = graph_[node].index / unknown_stride;
        const std::optional<int> rate = rate_of(unknown);
        node = rate ? graph_.unknown(*rate) : graph_.variable(Op::u_t, unknown);
        continue;
      }
      if (std::ranges::any_of(graph_.nodes_of({node}), [&](int part) { return is_rate(part); }))
        fail(mixed_derivative);
      if (direction == 'y' && (scope_.allowed & uses_y) == 0) {
        fail("the domain has no y; use x, or give a domain like [[0, 1], [0, 1]]");
      }
      if (graph_[node].depth == max_order) fail("this is a seventh derivative, and the limit is 6");
      node = graph_.apply(direction == 'x' ? Op::along_x : Op::along_y, node);
    }
    return node;
  }

  static bool is_function(const std::string& word) {
    return word != "pi" && word != "e" && is_builtin_name(word);
  }

  [[nodiscard]] bool is_known(std::string_view typed) const {
    const std::string word = lower_case(typed);
    return (is_users(scope_, typed) && !typed.ends_with("_t")) ||
           scope_.parameters.contains(typed) || word == "u" ||
           (word.size() == 1 && is_among(word[0], directions)) || is_builtin_name(word);
  }

  /// The known name that starts here: the longest that leaves a subscript or more known names.
  [[nodiscard]] std::string_view word_at(std::size_t start, int most_factors) const {
    std::size_t end = start;
    while (is_in_a_name(character(end))) ++end;
    constexpr std::size_t longest_name = 64;
    for (std::size_t length = std::min(end - start, longest_name); length > 0; --length) {
      const std::string_view word = text_.substr(start, length);
      if (!is_known(word)) continue;
      const std::size_t next = start + length;
      if (next == end || text_[next] == '_' ||
          (most_factors > 1 && !word_at(next, most_factors - 1).empty()))
        return word;
    }
    return {};
  }

  [[nodiscard]] std::string_view word_ahead() const {
    constexpr int most_factors = 6;
    return word_at(at_, most_factors);
  }

  int name() {
    const std::size_t start = at_;
    const std::string_view typed = word_ahead();
    if (typed.empty()) fail_for_unknown_name();
    at_ += typed.size();
    if (!is_users(scope_, typed) && is_function(lower_case(typed)))
      return derivatives_of(call(lower_case(typed)));
    const int node = value_of(typed, start);
    if (graph_[node].op == Op::u && is_among(character(at_), directions)) {
      fail(fmt::format("write {0}_{1} for a derivative, or {0}*{1} for a product", typed,
                       text_[at_]));
    }
    if (character(at_) == '(' && character(at_ + 2) == ')' && is_latin(character(at_ + 1))) {
      fail(fmt::format("{} takes no argument; remove it, or write * to multiply", typed));
    }
    return graph_.uses(node, uses_u) || scope_.where.contains(typed) ? derivatives_of(node) : node;
  }

  int value_of(std::string_view typed, std::size_t start) {
    if (const auto found = scope_.parameters.find(typed); found != scope_.parameters.end()) {
      return graph_.constant(found->second);
    }
    if (const auto found = scope_.where.find(typed); found != scope_.where.end()) {
      const auto [known, is_new] = named_.try_emplace(found->first);
      if (is_new) {
        known->second = within(fmt::format("in {}", typed), [&] {
          return Parser(graph_, found->second, scope_, named_, depth_ + 1)
              .nested(&Parser::expression);
        });
      }
      if (!known->second)
        fail_at(start, fmt::format("{} is defined by itself; break the circle in `where`", typed));
      return known->second.value_or(Graph::zero);
    }
    const std::string word = is_users(scope_, typed) ? std::string(typed) : lower_case(typed);
    const auto unknown = std::ranges::find(scope_.unknowns, word);
    if (unknown != scope_.unknowns.end() && (scope_.allowed & uses_u) != 0) {
      return graph_.unknown(static_cast<int>(unknown - scope_.unknowns.begin()));
    }
    if (word == "pi" || word == "e")
      return graph_.constant(word == "e" ? qd_real::_e : qd_real::_pi);
    const auto [op, bit] = word == "x"   ? std::pair(Op::x, uses_x)
                           : word == "y" ? std::pair(Op::y, uses_y)
                                         : std::pair(Op::t, uses_t);
    if (word != "u" && (scope_.allowed & bit) != 0) return graph_.variable(op);
    fail_at(start, scope_.allowed == 0 ? fmt::format("this must be a constant; remove {}", word)
                                       : fmt::format("{} has no meaning here; remove it", word));
  }

  [[noreturn]] void fail_for_unknown_name() {
    const std::size_t start = at_;
    while (is_in_a_name(character(at_))) ++at_;
    const std::string_view typed = text_.substr(start, at_ - start);
    if (peek() == '(') fail_at(start, unknown_name("function", typed, names_of(functions())));
    if (typed == "i" && scope_.allowed != 0) {
      fail_at(start,
              "complex unknowns are not built; write a system for the real and imaginary parts");
    }
    if (typed == "z" && scope_.allowed != 0)
      fail_at(start, "three dimensions are not built; use x and y");
    std::vector<std::string> known;
    for (const auto& [name, bit] : {std::pair{"x", uses_x}, {"y", uses_y}, {"t", uses_t}}) {
      if ((scope_.allowed & bit) != 0) known.emplace_back(name);
    }
    if ((scope_.allowed & uses_u) != 0)
      known.insert(known.end(), scope_.unknowns.begin(), scope_.unknowns.end());
    known.insert(known.end(), {"pi", "e"});
    for (const auto& parameter : scope_.parameters) known.push_back(parameter.first);
    for (const auto& expression : scope_.where) known.push_back(expression.first);
    fail_at(start,
            unknown_name("name", typed, known) +
                (scope_.allowed == 0 ? "" : ". A constant gets its value from `parameters`"));
  }

  /// In brackets; or bare, as in sin 2x, where it ends before the next function or unknown.
  int argument() {
    if (is_among(peek(), openers)) return bracketed();
    if (!is_in_a_name(peek())) fail("put the argument in parentheses, as in sin(x)");
    int product = nested(&Parser::signed_power);
    while (is_in_a_name(peek()) && !is_digit(peek()) && !graph_.uses(product, uses_u)) {
      const std::string_view word = word_ahead();
      if (is_function(lower_case(word)) || std::ranges::count(scope_.unknowns, word) > 0) break;
      product = graph_.multiply(product, nested(&Parser::signed_power));
    }
    if (peek() == '/' || is_among(peek(), openers)) {
      fail("this may or may not be part of the argument; add brackets, as in sin(x/2) or sin(x)/2");
    }
    return product;
  }

  std::pair<int, int> two_arguments(const std::string& word) {
    const std::string remedy = fmt::format("{0} takes two arguments, as in {0}(a, b)", word);
    if (!accept("(")) fail(remedy);
    const int first = nested(&Parser::sum);
    if (peek() != ',') fail(remedy);
    return {first, bracketed()};
  }

  int call(const std::string& word) {
    if (std::ranges::count(operators, word) > 0)
      return word == "frac" ? fraction() : vector_operator(word);
    const NamedFunction& function = find_named(functions(), "function", word);
    if (function.of_two != nullptr) {
      const auto [first, second] = two_arguments(word);
      return function.of_two(graph_, first, second);
    }
    const int power = !accept("^")                ? Graph::one
                      : is_digit(peek())          ? graph_.constant(number())
                      : is_among(peek(), openers) ? bracketed()
                                                  : Graph::zero;
    if (!(graph_.constant_value(power) > 0.0)) {
      fail("this may be an inverse or a reciprocal; write it like asin(x) or 1/sin(x)");
    }
    return graph_.power(function.of_one(graph_, argument()), power);
  }

  int fraction() {
    const std::size_t start = at_;
    if (accept("{") && peek() == partial_sign && character(at_ + 1) != '_')
      return partial_derivative(true);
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

  /// A vector is read once for each axis, with grad standing for the derivative along it.
  int vector_operator(const std::string& word) {
    const std::string_view axes = directions.substr(0, (scope_.allowed & uses_y) != 0 ? 2 : 1);
    const auto operand = [&] {
      return is_among(peek(), openers) ? bracketed() : nested(&Parser::signed_power);
    };
    if (word == "laplace") {
      const int count = repeats();
      int node = operand();
      for (int i = 0; i < count; ++i) {
        const int inner = std::exchange(node, Graph::zero);
        for (const char axis : axes)
          node = graph_.add(node, derivative_of(inner, std::string(2, axis)));
      }
      return node;
    }
    if (word == "grad") {
      if (axis_ == 0 && axes.size() > 1)
        fail("a gradient is a vector; put it in div(...) or dot(..., ...)");
      const char axis = std::exchange(axis_, 0);
      const int node = derivative_of(operand(), std::string(1, axis == 0 ? 'x' : axis));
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
          word == "dot" ? two_arguments(word) : std::pair(operand(), Graph::one);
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

  Graph& graph_;
  const Scope& scope_;
  Named& named_;
  int depth_, vectors_ = 0, gradients_ = 0;
  bool in_bars_ = false;
  char axis_ = 0;  ///< Of the part of a vector that is being read.
};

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
