// Formulas in plain text become LaTeX, and LaTeX becomes markup that needs no script and no font.
#include <algorithm>

#include "reports/common/document.hpp"

namespace convstudy::reports {
namespace {

struct Letter {
  std::string_view name, symbol;
};

constexpr Letter greek[] = {{"alpha", "α"},   {"beta", "β"},       {"gamma", "γ"},  {"delta", "δ"},
                            {"epsilon", "ϵ"}, {"varepsilon", "ε"}, {"zeta", "ζ"},   {"eta", "η"},
                            {"theta", "θ"},   {"kappa", "κ"},      {"lambda", "λ"}, {"mu", "μ"},
                            {"nu", "ν"},      {"xi", "ξ"},         {"pi", "π"},     {"rho", "ρ"},
                            {"sigma", "σ"},   {"tau", "τ"},        {"phi", "φ"},    {"chi", "χ"},
                            {"psi", "ψ"},     {"omega", "ω"}};

/// TeX stops at 255 levels of grouping.
constexpr int max_depth = 40;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Translates token by token. Every brace that it opens it also closes, whatever the text.
class Typesetter {
 public:
  explicit Typesetter(std::string_view text) : rest_(text) {}

  std::string all() {
    std::string latex;
    while (!rest_.empty()) latex += item();
    return latex;
  }

 private:
  bool accept(std::string_view token) {
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  template <class Test>
  std::string take_while(Test test) {
    const std::string_view part =
        rest_.substr(0, std::ranges::find_if_not(rest_, test) - rest_.begin());
    rest_.remove_prefix(part.size());
    return std::string(part);
  }

  /// After an opening parenthesis: what it encloses.
  std::string enclosed() {
    std::string latex;
    ++depth_;
    while (!rest_.empty() && !accept(")")) latex += item();
    --depth_;
    return latex;
  }

  std::string exponent() {
    if (depth_ < max_depth && accept("(")) return enclosed();
    if (accept("+")) return "+";
    const std::string sign = accept("-") ? "-" : "";
    return sign + (!rest_.empty() && (is_digit(rest_[0]) || is_letter(rest_[0])) ? word() : "");
  }

  std::string word() {
    if (is_digit(rest_[0])) return number();
    const std::string name = take_while([](char c) { return is_letter(c) || is_digit(c); });
    if ((name == "hat" || name == "bar") && depth_ < max_depth && accept("(")) {
      // The accent goes on the letter, and not on its subscript.
      const std::string inner = enclosed();
      const bool has_letter = !inner.empty() && is_letter(inner[0]);
      return '\\' + name + '{' +
             (has_letter ? inner.substr(0, 1) + '}' + inner.substr(1) : inner + '}');
    }
    if (name == "sqrt" && depth_ < max_depth && accept("(")) return "\\sqrt{" + enclosed() + '}';
    if (name == "jump" && depth_ < max_depth && accept("(")) {
      return R"({\lbrack\!\lbrack )" + enclosed() + R"(\rbrack\!\rbrack})";
    }
    if (name == "mean" && depth_ < max_depth && accept("(")) {
      return R"({\lbrace\!\!\lbrace )" + enclosed() + R"(\rbrace\!\!\rbrace})";
    }
    if (name == "integral" || name == "sum") return name == "sum" ? "\\sum " : "\\int ";
    if (name == "eps") return "\\varepsilon ";
    if (std::ranges::count(greek, name, &Letter::name) > 0) return '\\' + name + ' ';
    return name.size() == 1 ? name : "\\mathrm{" + name + '}';
  }

  std::string number() {
    std::string digits = take_while([](char c) { return is_digit(c) || c == '.'; });
    const std::size_t sign = rest_.size() > 1 && (rest_[1] == '-' || rest_[1] == '+') ? 1 : 0;
    if (rest_.size() < sign + 2 || (rest_[0] != 'e' && rest_[0] != 'E') ||
        !is_digit(rest_[sign + 1])) {
      return digits;
    }
    const std::string minus = rest_[1] == '-' ? "-" : "";
    rest_.remove_prefix(sign + 1);
    std::string power = take_while(is_digit);
    power.erase(0, std::min(power.find_first_not_of('0'), power.size() - 1));
    return '{' + (digits == "1" ? "" : digits + "\\times") + "10^{" + minus + power + "}}";
  }

  std::string item() {
    if (accept("^") || accept("**")) return script('^', exponent());
    if (accept("_")) {
      const bool braced = accept("{");
      const std::string index = take_while([](char c) { return is_letter(c) || is_digit(c); });
      if (braced) accept("}");
      return script('_', index);
    }
    scripts_.clear();
    if (is_digit(rest_[0]) || is_letter(rest_[0])) return word();
    if (depth_ < max_depth && accept("(")) {
      const std::string inner = enclosed();
      scripts_.clear();
      return '(' + inner + ')';
    }
    if (accept("*")) return !rest_.empty() && is_digit(rest_[0]) ? "\\cdot " : "\\,";
    if (accept(", ")) return ",\\; ";
    if (accept("'")) return "{}'{}";
    for (const Letter& letter : greek) {
      if (accept(letter.symbol)) return '\\' + std::string(letter.name) + ' ';
    }
    std::string other(1, rest_[0]);
    rest_.remove_prefix(1);
    if (std::string_view(" +-=/()|,.<>").find(other[0]) != std::string_view::npos) return other;
    other += take_while([](char c) { return (c & 0xC0) == 0x80; });
    return "\\mbox{" + escape_latex(other) + '}';
  }

  /// TeX refuses a second script of one kind.
  std::string script(char kind, const std::string& body) {
    const bool repeated = scripts_.find(kind) != std::string::npos;
    scripts_ = (repeated ? "" : scripts_) + kind;
    return (repeated ? "{}" : "") + std::string(1, kind) + '{' + body + '}';
  }

  std::string_view rest_;
  std::string scripts_;  ///< The kinds that the last item has.
  int depth_ = 0;
};

struct Tags {
  struct Pair {
    std::string_view open, close;

    [[nodiscard]] std::string around(const std::string& markup) const {
      return std::string(open).append(markup).append(close);
    }
  };

  Pair math, italic, lowered, raised;
};

constexpr Tags html{{R"(<span class="math">)", "</span>"},
                    {"<i>", "</i>"},
                    {"<sub>", "</sub>"},
                    {"<sup>", "</sup>"}};
// Not every viewer knows baseline-shift, so an empty character takes the line back.
constexpr Tags svg{
    {R"(<tspan font-family="serif" font-size="115%">)", "</tspan>"},
    {R"(<tspan font-style="italic">)", "</tspan>"},
    {R"(<tspan dy="3" font-size="75%">)", R"(</tspan><tspan dy="-3">&#8203;</tspan>)"},
    {R"(<tspan dy="-5" font-size="75%">)", R"(</tspan><tspan dy="5">&#8203;</tspan>)"}};

constexpr Letter signs[] = {
    {"int", "∫"},          {"sum", "∑"},    {"Vert", "‖"},   {"vert", "|"},   {"lbrack", "["},
    {"rbrack", "]"},       {"lbrace", "{"}, {"rbrace", "}"}, {"star", "⋆"},   {"ast", "∗"},
    {"infty", "∞"},        {"nabla", "∇"},  {"times", "×"},  {"cdot", "·"},   {"Delta", "Δ"},
    {"backslash", " \\ "}, {"approx", "≈"}, {"ne", "≠"},     {",", "\u2009"}, {";", " "}};
constexpr Letter accents[] = {{"hat", "\u0302"}, {"tilde", "\u0303"}, {"bar", "\u0304"}};

template <class Letters>
std::string_view symbol_in(const Letters& letters, std::string_view name) {
  const auto found = std::ranges::find(letters, name, &Letter::name);
  return found == std::end(letters) ? std::string_view() : found->symbol;
}

/// Its input nests no deeper than `formula` lets it.
class Translator {
 public:
  Translator(std::string_view latex, const Tags& tags) : rest_(latex), tags_(tags) {}

  /// Up to the end, or the closing brace.
  std::string group(bool upright) {
    std::string markup;
    while (!rest_.empty() && rest_[0] != '}') markup += item(upright);
    rest_.remove_prefix(std::min<std::size_t>(rest_.size(), 1));
    return markup;
  }

 private:
  std::string_view take(std::size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  [[nodiscard]] std::string variable(std::string_view letter, bool upright) const {
    return upright ? std::string(letter) : tags_.italic.around(std::string(letter));
  }

  std::string command(bool upright) {
    const std::size_t letters = std::ranges::find_if_not(rest_, is_letter) - rest_.begin();
    const std::string_view name = take(std::max<std::size_t>(letters, 1));
    if (letters > 0 && rest_.starts_with(' ')) take(1);
    if (name == "mathrm" || name == "mbox") return item(true);
    if (name == "sqrt") return "√(" + item(upright) + ')';
    if (const auto accent = symbol_in(accents, name); !accent.empty()) {
      return variable(item(true).append(accent), upright);
    }
    const std::string_view letter = symbol_in(greek, name);
    return letter.empty() ? std::string(symbol_in(signs, name)) : variable(letter, upright);
  }

  std::string item(bool upright) {
    if (rest_.empty()) return "";
    const std::string_view next = take(1);
    if (next == "{") return group(upright);
    if (next == "\\") return command(upright);
    if (next == "_") return tags_.lowered.around(item(upright));
    if (next == "^") return tags_.raised.around(item(upright));
    if (next == "-") return "−";
    if (next == "=" && !rest_.starts_with(' ')) return "\u00A0=\u00A0";
    return is_letter(next[0]) ? variable(next, upright) : escape_xml(next);
  }

  std::string_view rest_;
  const Tags& tags_;
};

std::string typeset(const Text& text, const Tags& tags) {
  const std::string marked = with_marks(text);
  std::string markup;
  bool is_math = false;
  for (std::size_t start = 0; start <= marked.size(); is_math = !is_math) {
    const std::size_t end = std::min(marked.find(math_mark, start), marked.size());
    const std::string_view part = std::string_view(marked).substr(start, end - start);
    markup += is_math ? tags.math.around(Translator(part, tags).group(false)) : escape_xml(part);
    start = end + 1;
  }
  return markup;
}

}  // namespace

Text formula(std::string_view plain) {
  if (plain.empty()) return {};
  return {std::string(plain), '$' + Typesetter(plain).all() + '$'};
}

std::string to_html(const Text& text) { return typeset(text, html); }
std::string to_svg(const Text& text) { return typeset(text, svg); }

}  // namespace convstudy::reports
