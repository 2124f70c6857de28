#include "reports/layout/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace convstudy::reports {
namespace {

/// A resolved error is within 1e-4, which is a tenth of the last of so many digits or less.
constexpr int resolved_digits = 3, resolved_decimals = 2;
/// What rounding to double leaves of any value, with a margin.
constexpr double least_uncertainty = 1e-15;
/// In units of its last digit. With a half, the ends would round to the neighbours.
constexpr double rounding_of_print = 0.49;
constexpr std::string_view times_ten = " × 10";

std::string raised(int power) {
  constexpr std::string_view digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text;
  for (const char c : std::to_string(power)) text += c == '-' ? "⁻" : digits[c - '0'];
  return text;
}

/// The fewest that give the value back.
int digits_of(double value) {
  std::string text = fmt::format("{}", std::abs(value));
  text.resize(std::min(text.find('e'), text.size()));
  std::erase(text, '.');
  return static_cast<int>(text.find_last_not_of('0') - text.find_first_not_of('0')) + 1;
}

Text marked(const Text& number) {
  Text cell(fmt::format("({})*", number.plain),
            fmt::format("({})$^*$", number.latex.empty() ? number.plain : number.latex), Text::bad);
  if (!number.joined.empty()) cell.joined = cell.plain;
  return cell;
}

}  // namespace

Text missing() { return {"--", "--"}; }

Text scientific(std::optional<double> value, Notation notation, int digits) {
  if (!value) return missing();
  if (!std::isfinite(*value)) return {"NaN", "", Text::bad};
  std::string text = fmt::format("{:.{}e}", *value, std::max(digits, 1) - 1);
  const std::size_t e = text.find('e');
  if (notation == Notation::upper_e) text[e] = 'E';
  if (notation == Notation::upper_e || notation == Notation::lower_e) return text;
  const std::string mantissa = text.substr(0, e);
  const int power = std::stoi(text.substr(e + 1));
  Text cell(fmt::format("{}{}{}", mantissa, times_ten, raised(power)),
            notation == Notation::siunitx ? fmt::format("\\num{{{}e{}}}", mantissa, power)
                                          : fmt::format("${}\\times 10^{{{}}}$", mantissa, power));
  cell.joined = cell.plain;
  return cell;
}

bool has_raised_power(const Text& cell) {
  return cell.joined == cell.plain && cell.plain.find(times_ten) != std::string::npos;
}

// The releases of fmt disagree on its own form for this, "{:#g}".
Text significant(double value, int digits) {
  const std::string rounded = fmt::format("{:.{}e}", value, digits - 1);
  const int power =
      std::isfinite(value) ? std::stoi(rounded.substr(rounded.find('e') + 1)) : digits;
  return power < -4 || power >= digits ? rounded
                                       : fmt::format("{:.{}f}", value, digits - 1 - power);
}

Text fixed(std::optional<double> value, int decimals) {
  if (!value) return missing();
  std::string digits = fmt::format("{:.{}f}", *value, std::max(decimals, 0));
  if (digits[0] == '-' && digits.find_first_not_of("-0.") == std::string::npos) digits.erase(0, 1);
  return {digits, digits.starts_with('-') ? fmt::format("${}$", digits) : ""};
}

void add_footnote(Table& table, const Text& footnote) {
  if (std::ranges::find(table.footnotes, footnote.plain, &Text::plain) == table.footnotes.end()) {
    table.footnotes.push_back(footnote);
  }
}

ErrorCells::ErrorCells(const Style& style, Table& table, const std::vector<double>& values)
    : style_(style), table_(table) {
  if (style.digits <= resolved_digits && style.order_digits <= resolved_decimals) return;
  for (const double value : values) {
    if (std::isnormal(value)) given_digits_ = std::max(given_digits_, digits_of(value));
  }
}

double ErrorCells::uncertainty_of(const Error& error) const {
  const double size = std::abs(error.value.value_or(0));
  const double last_digit = std::pow(10, std::floor(std::log10(size)) + 1 - given_digits_);
  return error.uncertainty.value_or(rounding_of_print * last_digit) + least_uncertainty * size;
}

Text ErrorCells::doubted(const Text& number, const Error& error) const {
  add_footnote(
      table_, Text("*", "$^*$") +
                  (error.uncertainty
                       ? " Not resolved to the digits shown: its uncertainty can change the "
                         "last of them. Run the study with these digits, or if you did, show fewer."
                       : " The errors were given with too few digits for all of these. Show "
                         "fewer."));
  return marked(number);
}

Text ErrorCells::error(const Error& error) const {
  if (error.exact) return "exact";
  if (error.no_reference) {
    add_footnote(table_,
                 "? Unresolved, and without a value: there is no converged reference solution.");
    return {"(?)", "", Text::bad};
  }
  const auto shown = [&](std::optional<double> value) {
    return scientific(value, style_.notation, style_.digits);
  };
  Text number = shown(error.value);
  if (!error.value || !std::isfinite(*error.value)) return number;
  if (!error.resolved) {
    add_footnote(table_, Text("*", "$^*$") +
                             " Unresolved: round-off, time or quadrature error may exceed 1e-4 of "
                             "this value, so its digits cannot be trusted and it yields no order.");
    return marked(number);
  }
  if (style_.digits <= resolved_digits) return number;
  const double doubt = uncertainty_of(error);
  const bool is_sure = shown(*error.value - doubt).plain == shown(*error.value + doubt).plain;
  return is_sure ? number : doubted(number, error);
}

Text ErrorCells::order(const Error& error, const Error* coarser) const {
  const auto shown = [&](std::optional<double> value) { return fixed(value, style_.order_digits); };
  if (style_.order_digits <= resolved_decimals || !error.order || !error.value ||
      coarser == nullptr || !coarser->value) {
    return shown(error.order);
  }
  // p = ln(e1 / e2) / ln(h1 / h2), so dp / p = (de1 / e1 + de2 / e2) / ln(e1 / e2).
  const double doubt =
      *error.order / std::log(*coarser->value / *error.value) *
      (uncertainty_of(*coarser) / *coarser->value + uncertainty_of(error) / *error.value);
  const bool is_sure = std::isfinite(doubt) &&
                       shown(*error.order - doubt).plain == shown(*error.order + doubt).plain;
  return is_sure ? shown(error.order) : doubted(shown(error.order), error);
}

}  // namespace convstudy::reports
