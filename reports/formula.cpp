#include "reports/formula.hpp"

#include <algorithm>

#include "reports/escape.hpp"
#include "reports/letters.hpp"

namespace convstudy::reports {
namespace {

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

}  // namespace

Text formula(std::string_view plain) {
  if (plain.empty()) return {};
  return {std::string(plain), '$' + Typesetter(plain).all() + '$'};
}

}  // namespace convstudy::reports
