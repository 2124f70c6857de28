#include "study/common/number.hpp"

#include <re2/re2.h>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numbers>
#include <sstream>
#include <string>

#include "solver/plain/names.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t longest_number = 400;

/// Such as 1,024 or 12,500,000 for the mark ','.
bool is_grouped(std::string_view digits, char mark) {
  const std::size_t first = digits.find(mark);
  if (first == 0 || first > 3 || digits[0] == '0' || (digits.size() - first) % 4 != 0) return false;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    if (i >= first && (i - first) % 4 == 0 ? digits[i] != mark : !is_digit(digits[i])) return false;
  }
  return true;
}

class Scanner {
 public:
  Scanner(std::string_view text, Decimal decimal) : rest_(text), decimal_(decimal) {}

  /// A product or a quotient of terms, which must use up the text.
  std::optional<Number> expression() {
    const double sign = take("-") ? -1 : (take("+"), 1);
    std::optional<Number> number = term();
    while (number && !(rest_ = trim(rest_)).empty() && rest_ != "%" &&
           !(depth_ > 0 && rest_[0] == ')')) {
      const bool divides = take("/"), is_pi = rest_.starts_with("pi");
      if (!divides && !is_pi && !take("x") && !take("*")) return std::nullopt;
      const bool scales = (rest_ = trim(rest_)).starts_with("10^") || rest_.starts_with("10**");
      const std::optional<Number> next = term(divides);
      if (!next || (divides && quotients_++ > 0)) return std::nullopt;  // a date has two
      number->value = divides ? number->value / next->value : number->value * next->value;
      number->whole = number->whole && next->whole && !divides && !scales;
      if (number->whole && number->factors < 9) ++number->factors;
    }
    if (number) number->value *= sign;
    return number;
  }

 private:
  bool take(std::string_view token) {
    if (!rest_.starts_with(token)) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  std::optional<int> integer() {
    const int sign = take("-") ? -1 : (take("+"), 1);
    if (rest_.empty() || !is_digit(rest_[0])) return std::nullopt;
    int value = 0;
    for (; !rest_.empty() && is_digit(rest_[0]); rest_.remove_prefix(1)) {
      value = std::min(10 * value + rest_[0] - '0', 99'999);
    }
    return sign * value;
  }

  std::optional<Number> term(bool is_divisor = false) {
    if (take("pi")) return Number{.value = std::numbers::pi};
    if (is_divisor && depth_ == 0 && take("(")) {
      ++depth_;
      const std::optional<Number> divisor = expression();
      --depth_;
      return take(")") ? divisor : std::nullopt;
    }
    const std::string_view written = rest_;
    std::optional<Number> base = literal();
    const bool has_exponent = written.find_first_of("edq") < written.size() - rest_.size();
    if (!base || (!take("^") && !take("**"))) return base;
    const bool bracketed = take("(");
    const std::optional<int> power = integer();
    if (!power || (bracketed && !take(")"))) return std::nullopt;
    // After 1.0e-3 a raised digit marks a footnote. After 0.016 it may be either, unlike in 0.5^3.
    if (has_exponent) return base;
    if (!base->whole && (base->value < 0.1 || base->last_digit < 0.03)) return std::nullopt;
    // 16^2 is a square mesh, but 2^3 and 10^3 are just numbers.
    const bool is_mesh =
        base->whole && base->value != 2 && base->value != 10 && (*power == 2 || *power == 3);
    return Number{std::pow(base->value, *power), 0, Number::text, base->whole && *power >= 0,
                  static_cast<char>(is_mesh ? *power : 1)};
  }

  /// The digits without their grouping, and with a point for the decimal mark.
  std::optional<std::string> mantissa() {
    const std::string_view allowed =
        decimal_ == Decimal::point_only ? "0123456789.'_" : "0123456789.,'_";
    std::size_t length = std::min(rest_.find_first_not_of(allowed), rest_.size());
    if (is_grouped(rest_, ' ')) length = rest_.size();
    const std::string_view written = rest_.substr(0, length);
    rest_.remove_prefix(length);
    const std::size_t mark = written.find(decimal_ == Decimal::comma ? ',' : '.');
    std::string digits(written.substr(0, mark));
    if (const std::size_t other = digits.find_first_not_of("0123456789");
        other != std::string::npos) {
      if (!is_grouped(digits, digits[other])) return std::nullopt;
      std::erase(digits, char{digits[other]});
    }
    if (mark != std::string_view::npos) {
      if (!std::ranges::all_of(written.substr(mark + 1), is_digit)) return std::nullopt;
      digits.append(".").append(written.substr(mark + 1));
    }
    if (std::ranges::none_of(digits, is_digit)) return std::nullopt;
    return digits;
  }

  /// After e, D or Q; in brackets; or, as Fortran writes one of three digits, after its sign alone.
  std::optional<int> exponent(bool has_point) {
    const std::string_view before = rest_;
    std::optional<int> power;
    const bool sign_alone = has_point && rest_.size() >= 3 && (rest_[0] == '-' || rest_[0] == '+');
    if (sign_alone || take("e^") || take("e") || take("d") || take("q")) {
      power = integer();
    } else if (take("(")) {
      if (has_point) power = integer();
      if (!take(")")) power.reset();
    }
    if (!power) rest_ = before;
    return power;
  }

  std::optional<Number> literal() {
    std::optional<std::string> digits = mantissa();
    if (!digits) return std::nullopt;
    const std::size_t point = digits->find('.');
    Number number;
    double units = 0;  // of the last digit
    for (const char c : *digits) units = c == '.' ? units : 10 * units + (c - '0');
    number.last_digit = units > 0 ? static_cast<float>(1 / units) : 0;
    const std::optional<int> power = exponent(point != std::string::npos);
    number.whole = point == std::string::npos && !power;
    if (power) digits->append("e").append(std::to_string(*power));
    number.value = plain_number(*digits).value_or(std::numeric_limits<double>::quiet_NaN());
    return number;
  }

  std::string_view rest_;
  Decimal decimal_;
  int quotients_ = 0, depth_ = 0;
};

bool is_blank(std::string_view word) {
  constexpr std::string_view words[] = {"n/a",  "na",      "n.a.",    "none",
                                        "null", "nothing", "missing", "<na>"};
  return word.find_first_not_of("-_/. ") == std::string_view::npos || word == "*" ||
         std::ranges::find(words, word) != std::end(words);
}

bool is_not_finite(std::string_view word) {
  word = trim(word, "+-");
  // Fortran fills a field that overflows with stars; spreadsheets and MSVC write #; we mark
  // (unresolved)*.
  return word == "nan" || word.starts_with("nan(") || word == "inf" || word == "infinity" ||
         word == "∞" ||
         (word.size() > 2 && word.find_first_not_of('*') == std::string_view::npos) ||
         word.starts_with("1.#") ||
         (word.starts_with('#') && (word.ends_with('!') || word == "#n/a")) ||
         (word.starts_with('(') && word.ends_with(")*"));
}

/// Markdown may hold LaTeX's mathematics, and LaTeX a dash for the exponent's minus.
std::string without_markup(std::string word) {
  replace_all(word, "e--", "e-");
  if (!word.starts_with('$')) return word;
  static const re2::RE2 fraction(R"(\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\})");
  re2::RE2::GlobalReplace(&word, fraction, "\\1/(\\2)");
  for (const char* product : {"\\times", "\\cdot"}) replace_all(word, product, "x");
  std::erase_if(word, [](char c) { return contains("${}\\ ", {&c, 1}); });
  return word;
}

/// Drops "(2.01)" and "(--)", but not the exponent in 1.6(-2) or 2^(-3).
std::string_view without_bracketed_order(std::string_view text) {
  const std::size_t open = text.rfind('(');
  if (open == 0 || open == std::string_view::npos || !text.ends_with(')') ||
      text[open - 1] == '/') {
    return text;
  }
  const std::string_view inside = text.substr(open + 1, text.size() - open - 2);
  const bool is_order = is_blank(inside) || (inside.find_first_of(".,") != std::string_view::npos &&
                                             std::ranges::none_of(inside, is_letter));
  return is_order ? trim(text.substr(0, open)) : text;
}

/// Removes a number as C writes it from the start of a text.
std::optional<double> take_plain_number(std::string_view& rest) {
  double value = 0;
#if defined(__cpp_lib_to_chars) && !defined(CONVSTUDY_FALLBACKS)
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
  if (error != std::errc()) return std::nullopt;
  rest.remove_prefix(end - rest.data());
#else  // libc++ has no from_chars for double
  const std::string_view text = rest.substr(0, rest.find_first_not_of("0123456789+-.eE"));
  rest.remove_prefix(text.size());
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  if (!(stream >> value) || !stream.eof()) return std::nullopt;
  const bool has_underflowed =
      value == 0 && text.find_first_of("123456789") < text.find_first_of("eE");
  if (has_underflowed) return std::nullopt;
#endif
  return value;
}

bool is_gap(char c) {
  return (c & 0xE0) == 0 || c == ' ' || c == ',' || c == ';' || c == '"' || c == '|';
}

}  // namespace

std::optional<double> plain_number(std::string_view text) {
  const std::optional<double> value = take_plain_number(text);
  return text.empty() ? value : std::nullopt;
}

std::optional<double> value_of(std::string_view word) {
  if (const std::optional<double> value = plain_number(word)) return value;
  const Number number = read_number(word, Decimal::point_only);
  return number.is_value() ? std::optional(number.value) : std::nullopt;
}

std::string_view take_word(std::string_view& text) {
  const char *start = std::find_if_not(text.begin(), text.end(), is_gap),
             *end = std::find_if(start, text.end(), is_gap);
  text = {end, text.end()};
  return {start, end};
}

bool read_row(std::string_view line, std::vector<double>& row) {
  for (row.clear();;) {
    while (!line.empty() && is_gap(line[0])) line.remove_prefix(1);
    if (line.empty()) return true;
    // Finding the word first would make a large file take 1.4 times as long.
    std::string_view rest = line;
    std::optional<double> value = take_plain_number(rest);
    if (!value || !(rest.empty() || is_gap(rest[0]))) value = value_of(take_word(rest = line));
    if (!value) return false;
    row.push_back(*value);
    line = rest;
  }
}

Number read_number(std::string_view text, Decimal decimal) {
  if (text.size() > longest_number) return {};
  // 125k and 1.5M are counts. Lengths and times go to metres and seconds, as a column may mix
  // units.
  constexpr std::pair<std::string_view, double> suffixes[] = {
      {"k", 1e3},   {"K", 1e3},   {"M", 1e6},   {"km", 1e3},   {"m", 1},     {"cm", 1e-2},
      {"mm", 1e-3}, {"um", 1e-6}, {"µm", 1e-6}, {"nm", 1e-9},  {"s", 1},     {"ms", 1e-3},
      {"us", 1e-6}, {"µs", 1e-6}, {"ns", 1e-9}, {"ps", 1e-12}, {"fs", 1e-15}};
  for (const auto& [suffix, scale] : suffixes) {
    if (!text.ends_with(suffix)) continue;
    const bool is_count = contains("kKM", suffix);
    const std::string_view digits =
        trim(text.substr(0, text.size() - suffix.size()), is_count ? "" : " ");
    if (digits.empty() || !is_digit(digits.back())) continue;
    Number scaled = read_number(digits, decimal);
    scaled.value *= scale;
    scaled.whole = is_count && scaled.value == std::floor(scaled.value);
    return scaled;
  }
  const std::string word = without_markup(solver::lower_case(text));
  if (is_blank(word)) return {.kind = Number::blank};
  if (is_not_finite(word)) {
    return {.value = std::numeric_limits<double>::quiet_NaN(), .kind = Number::not_finite};
  }
  if (word == "exact") return {.kind = Number::finite};
  std::optional<Number> number = Scanner(without_bracketed_order(word), decimal).expression();
  if (!number) return {};
  number->kind = std::isfinite(number->value) ? Number::finite : Number::not_finite;
  if (number->kind == Number::not_finite) number->value = std::numeric_limits<double>::quiet_NaN();
  return *number;
}

DecimalClue decimal_clue(std::string_view text) {
  const std::size_t last = text.find_last_of(".,");
  if (last == std::string_view::npos) return DecimalClue::none;
  const bool is_point = text[last] == '.';
  if (is_grouped(trim(text, "+-"), text[last])) {
    return is_point ? DecimalClue::none : DecimalClue::comma_or_thousands;
  }
  if (read_number(text, is_point ? Decimal::point : Decimal::comma).kind != Number::finite) {
    return DecimalClue::none;
  }
  return is_point ? DecimalClue::point : DecimalClue::comma;
}

Number::Kind kind_of(std::string_view text) {
  const Number::Kind kind = read_number(text, Decimal::point).kind;
  return kind == Number::text && contains(text, ",") ? read_number(text, Decimal::comma).kind
                                                     : kind;
}

}  // namespace convstudy::study
