#include "solver/expression/parser.hpp"

#include <algorithm>
#include <cctype>
#include <optional>

#include "solver/expression/grammar.hpp"
#include "solver/plain/names.hpp"

namespace convstudy::solver {
namespace {

template <Op op>
int primitive(Graph& graph, int a) {
  return graph.apply(op, a);
}

template <Op op>
int reciprocal(Graph& graph, int a) {
  return graph.divide(Graph::one, graph.apply(op, a));
}

int square_root(Graph& graph, int a) { return graph.power(a, graph.constant(0.5)); }

/// One value if a >= b, and else the other. Nothing cancels, so a bound on the result is sharp.
int choose(Graph& graph, int a, int b, int if_greater, int otherwise) {
  const int is_greater = graph.apply(Op::step, graph.subtract(a, b));
  return graph.add(graph.multiply(if_greater, is_greater),
                   graph.multiply(otherwise, graph.subtract(Graph::one, is_greater)));
}

constexpr NamedFunction all_functions[] = {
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
    {"csc", reciprocal<Op::sin>},
    {"csch", reciprocal<Op::sinh>},
    {"cot", [](Graph& g, int a) { return g.divide(g.apply(Op::cos, a), g.apply(Op::sin, a)); }},
    {"coth", reciprocal<Op::tanh>},
    {"erfc", primitive<Op::erfc>},
    {"erf", [](Graph& g, int a) { return g.subtract(Graph::one, g.apply(Op::erfc, a)); }},
    {"mod", nullptr,
     [](Graph& g, int a, int b) {
       return g.subtract(a, g.multiply(b, g.apply(Op::floor, g.divide(a, b))));
     }},
    {"min", nullptr, [](Graph& g, int a, int b) { return choose(g, a, b, b, a); }},
    {"max", nullptr, [](Graph& g, int a, int b) { return choose(g, a, b, a, b); }},
};

struct Spelling {
  std::string_view typed, plain;
};

// clang-format off
constexpr Spelling greek[] = {
    {"α", "alpha"}, {"β", "beta"}, {"γ", "gamma"}, {"δ", "delta"}, {"ε", "epsilon"}, {"ϵ", "epsilon"},
    {"ζ", "zeta"}, {"η", "eta"}, {"θ", "theta"}, {"κ", "kappa"}, {"λ", "lambda"}, {"μ", "mu"},
    {"µ", "mu"}, {"ν", "nu"}, {"ξ", "xi"}, {"π", "pi"}, {"ρ", "rho"}, {"σ", "sigma"}, {"τ", "tau"},
    {"φ", "phi"}, {"ϕ", "phi"}, {"χ", "chi"}, {"ψ", "psi"}, {"ω", "omega"},
    {"Γ", "Gamma"}, {"Θ", "Theta"}, {"Λ", "Lambda"}, {"Ξ", "Xi"}, {"Φ", "Phi"}, {"Ψ", "Psi"}, {"Ω", "Omega"},
    {"ι", "iota"}, {"υ", "upsilon"}, {"ℓ", "ell"}, {"ħ", "hbar"}};
/// A longer one stands before any that it starts with.
constexpr Spelling signs[] = {
    {"∇·", " div "}, {"∇⋅", " div "}, {"∇ ·", " div "}, {"∇²", " laplace "}, {"∇^2", " laplace "},
    {"\\nabla\\cdot", " div "}, {"\\nabla \\cdot", " div "}, {"\\nabla^2", " laplace "}, {"∇", " grad "},
    {"Δ", " laplace"}, {"∆", " laplace"}, {"∂", " \x01"}, {"√", " sqrt "}, {"−", "-"}, {"–", "-"},
    {"·", "*"}, {"⋅", "*"}, {"×", "*"}, {"∗", "*"}, {"\\\\", " "}, {"\u00A0", " "}, {"\u2009", " "},
    {"\u202F", " "}, {"&", " "}, {"~", " "}, {"\\,", " "}, {"\\;", " "}, {"\\:", " "},
    {"\\!", " "}, {"\\ ", " "}, {"\\(", " "}, {"\\)", " "}, {"\\[", " "}, {"\\]", " "}, {"\\{", "("},
    {"\\}", ")"}, {"½", " frac{1}{2}"}, {"⅓", " frac{1}{3}"}, {"⅔", " frac{2}{3}"}, {"¼", " frac{1}{4}"}, {"¾", " frac{3}{4}"}};
constexpr Spelling commands[] = {
    {"left", ""}, {"right", ""}, {"big", ""}, {"Big", ""}, {"bigl", ""}, {"bigr", ""}, {"Bigl", ""},
    {"Bigr", ""}, {"quad", " "}, {"qquad", " "}, {"displaystyle", " "}, {"cdot", "*"}, {"times", "*"},
    {"partial", " \x01"}, {"Delta", " laplace"}, {"nabla", " grad "}, {"dfrac", " frac "},
    {"tfrac", " frac "}, {"lvert", "|"}, {"rvert", "|"}, {"arcsin", " asin "}, {"arccos", " acos "},
    {"arctan", " atan "}, {"nonumber", " "}, {"notag", " "}, {"bigg", ""}, {"Bigg", ""}};
constexpr Spelling subscripts[] = {{"ₓ", "x"}, {"ₜ", "t"}, {"ᵧ", "y"}};
constexpr Spelling superscripts[] = {
    {"⁰", "0"}, {"¹", "1"}, {"²", "2"}, {"³", "3"}, {"⁴", "4"}, {"⁵", "5"}, {"⁶", "6"}, {"⁷", "7"},
    {"⁸", "8"}, {"⁹", "9"}, {"⁻", "-"}, {"⁺", "+"}, {"⁽", "("}, {"⁾", ")"}};
// clang-format on

class Speller {
 public:
  Speller(std::string_view typed, const std::function<bool(std::string_view)>& is_defined)
      : typed_(typed), is_defined_(is_defined) {}

  PlainText spell() && {
    while (at_ < typed_.size()) {
      start_ = at_;
      if (const std::size_t length = own_wide_name(); length > 0) {
        add_word(typed_.substr(at_, length), length);
      } else if (is_plain(typed_[at_]) || !add_respelled()) {
        add(typed_.substr(at_++, 1));
      }
    }
    plain_.origins.push_back(typed_.size());
    return std::move(plain_);
  }

 private:
  static bool is_plain(char c) {
    return !is_wide(c) && std::string_view("\\$&~").find(c) == std::string_view::npos;
  }

  /// Returns whether the text here has another spelling.
  bool add_respelled() {
    if (const auto sign = take(signs)) {
      add(*sign);
      if (sign->ends_with("laplace")) end_word();
    } else if (const auto letter = take(greek)) {
      add_word(name_of(*letter), 0);
    } else if (typed_[at_] == '$' && is_outermost("$ ")) {
      ++at_;
      add(" ");
    } else if (typed_[at_] == '\\') {
      add_command();
    } else {
      return add_run(subscripts, "_", "") || add_run(superscripts, "^{", "}");
    }
    return true;
  }

  [[nodiscard]] bool is_defined(std::string_view name) const {
    return is_defined_ && is_defined_(name);
  }

  /// Whether nothing but these characters stands between here and one end.
  [[nodiscard]] bool is_outermost(std::string_view padding) const {
    return at_ < typed_.find_first_not_of(padding) ||
           at_ > typed_.find_last_not_of(std::string(padding) + ".,");
  }

  void add(std::string_view text) {
    plain_.text += text;
    plain_.origins.resize(plain_.text.size(), start_);
  }

  template <std::size_t size>
  std::optional<std::string_view> take(const Spelling (&table)[size]) {
    for (const auto& [typed, plain] : table) {
      if (!typed_.substr(at_).starts_with(typed)) continue;
      at_ += typed.size();
      return plain;
    }
    return std::nullopt;
  }

  template <std::size_t size>
  bool add_run(const Spelling (&table)[size], std::string_view open, std::string_view close) {
    std::string run;
    while (const auto one = take(table)) run += *one;
    if (!run.empty()) add(fmt::format("{}{}{}", open, run, close));
    return !run.empty();
  }

  /// The length of the longest name of the user's that starts here and is not all ASCII.
  [[nodiscard]] std::size_t own_wide_name() const {
    constexpr std::size_t longest = 64;
    std::size_t length = 0;
    while (length < longest && at_ + length < typed_.size() && is_in_a_name(typed_[at_ + length])) {
      ++length;
    }
    for (; length > 0; --length) {
      const std::string_view name = typed_.substr(at_, length);
      if (std::ranges::none_of(name, is_wide)) return 0;
      if (is_defined(name)) break;
    }
    return length;
  }

  [[nodiscard]] std::string_view name_of(std::string_view latin) const {
    for (const auto& [letter, name] : greek) {
      if (name == latin && is_defined(letter) && !is_defined(latin)) return letter;
    }
    return latin == "epsilon" && is_defined("eps") && !is_defined(latin) ? "eps" : latin;
  }

  /// A letter that follows starts another word.
  void end_word() {
    if (at_ < typed_.size() && is_latin(typed_[at_])) add(" ");
  }

  void add_word(std::string_view word, std::size_t skipped) {
    at_ += skipped;
    if (!plain_.text.empty() && is_in_a_name(plain_.text.back())) add(" ");
    add(word);
    end_word();
  }

  void add_command() {
    const auto letters = [&] {
      const std::size_t first = at_;
      while (at_ < typed_.size() && is_latin(typed_[at_])) ++at_;
      return typed_.substr(first, at_ - first);
    };
    ++at_;
    std::string_view name = letters();
    if (name.empty()) refuse_at(typed_, start_, "this backslash starts no command; remove it");
    const bool is_upright = name == "mathrm" || name == "operatorname" || name == "text";
    if (is_upright && typed_.substr(at_).starts_with('{')) {
      ++at_;
      name = letters();
      if (typed_.substr(at_).starts_with('}')) ++at_;
    }
    if (skip_equation_number(name)) return;
    const auto known = std::ranges::find(commands, name, &Spelling::typed);
    if (known != std::end(commands)) return add(known->plain);
    const auto is_greek = [](std::string_view word) {
      return std::ranges::count(greek, word, &Spelling::plain) > 0;
    };
    if (name.starts_with("var") && is_greek(name.substr(3))) name.remove_prefix(3);
    if (!is_upright && !is_greek(name) && !is_builtin_name(name) && !is_defined(name)) {
      refuse_at(
          typed_, start_,
          fmt::format(
              "\\{} is no function or Greek letter that is known here; write it in other terms",
              name));
    }
    add_word(name_of(name), 0);
    // A function's name never runs on into a digit or an index.
    if (is_builtin_name(name) && name != "e") add(" ");
  }

  /// After a command: \tag{..} and \label{..}, or \qquad (2.1) at the end.
  bool skip_equation_number(std::string_view command) {
    const std::string_view rest = typed_.substr(at_);
    if ((command == "tag" || command == "label") && rest.find('}') != std::string_view::npos) {
      at_ += rest.find('}') + 1;
      return true;
    }
    const std::size_t open = rest.find_first_not_of(' '), close = rest.find(')');
    if (!command.ends_with("quad") || close == std::string_view::npos || rest[open] != '(' ||
        !is_digit(rest[open + 1]) ||
        rest.find_first_not_of("0123456789.abcde", open + 1) != close ||
        rest.find_first_not_of(" .,$\\]", close + 1) != std::string_view::npos) {
      return false;
    }
    at_ = typed_.size();
    return true;
  }

  std::string_view typed_;
  const std::function<bool(std::string_view)>& is_defined_;
  std::size_t at_ = 0, start_ = 0;
  PlainText plain_;
};

}  // namespace

std::span<const NamedFunction> functions() { return all_functions; }

bool is_builtin_name(std::string_view name) {
  return name == "pi" || name == "e" || std::ranges::count(operators, name) > 0 ||
         std::ranges::count(all_functions, name, &NamedFunction::name) > 0;
}

bool is_free_name(std::string_view name) {
  // Saved studies may have parameters with the names from floor on, and these hide the functions.
  const auto* basic = std::ranges::find(all_functions, "floor", &NamedFunction::name);
  return !name.empty() && !is_digit(name[0]) && name[0] != '_' &&
         std::ranges::all_of(name, is_in_a_name) && name != "x" && name != "y" && name != "t" &&
         std::ranges::count(all_functions, basic, lower_case(name), &NamedFunction::name) == 0;
}

PlainText plain_spelling(std::string_view typed,
                         const std::function<bool(std::string_view)>& is_defined) {
  return Speller(typed, is_defined).spell();
}

void refuse_at(std::string_view typed, std::size_t at, std::string_view cause) {
  constexpr std::size_t width = 80, lead = 40;
  std::vector<std::string> characters;
  std::size_t column = 0;
  for (std::size_t i = 0; i < typed.size(); ++i) {
    if ((typed[i] & 0xC0) != 0x80 || characters.empty()) {
      characters.emplace_back();
      if (i < at) ++column;
    }
    characters.back() += !is_wide(typed[i]) && typed[i] < ' ' ? ' ' : typed[i];
  }
  const std::size_t first = column > lead + 10 ? column - lead : 0;
  std::string line;
  for (std::size_t i = first; i < std::min(characters.size(), first + width); ++i) {
    line += characters[i];
  }
  refuse("at character {}: {}\n    {}\n    {:>{}}", column + 1, cause, line, '^',
         column - first + 1);
}

Scanner::Scanner(std::string_view typed, const std::function<bool(std::string_view)>& is_defined)
    : typed_(typed) {
  constexpr std::size_t max_length = 10'000;
  if (typed.size() > max_length) {
    refuse("the expression has {} characters, and the limit is 10,000; shorten it", typed.size());
  }
  plain_ = plain_spelling(typed, is_defined);
  text_ = plain_.text;
}

char Scanner::peek() {
  while (std::isspace(static_cast<unsigned char>(character(at_))) != 0) ++at_;
  return character(at_);
}

bool Scanner::accept(std::string_view token) {
  peek();
  if (!text_.substr(at_).starts_with(token)) return false;
  at_ += token.size();
  return true;
}

qd_real Scanner::number() {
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
  if (digits == 0.0) return 0.0;
  if (std::abs(exponent + std::log10(digits[0])) > 200) {
    at_ = start;
    fail("this number is outside 1e-200 to 1e200; rescale the problem");
  }
  if (exponent == 0) return digits;
  const qd_real power = npwr(qd_real(10.0), std::abs(exponent));
  return exponent < 0 ? digits / power : digits * power;
}

int Scanner::written_exponent() {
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

}  // namespace convstudy::solver
