#include "solver/core/point_rule.hpp"

#include <charconv>

#include "solver/plain/catalogue.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {
namespace {

/// Reads a sum of terms like 3, k and 2*k.
bool read_count(std::string_view text, PointRule& rule) {
  constexpr int largest = 1000;
  rule.constant = 0;
  while (!text.empty()) {
    const int sign = text[0] == '-' ? -1 : 1;
    if (text[0] == '-' || text[0] == '+') text.remove_prefix(1);
    int number = 1;
    const auto digits =
        std::from_chars(text.data(), text.data() + text.size(), number).ptr - text.data();
    text.remove_prefix(digits);
    if (digits > 0 && text.starts_with("*k")) text.remove_prefix(1);
    const bool has_k = text.starts_with('k');
    if (has_k) text.remove_prefix(1);
    int& sum = has_k ? rule.per_degree : rule.constant;
    if ((digits == 0 && !has_k) || std::abs(number) > largest || std::abs(sum) > largest) {
      return false;
    }
    sum += sign * number;
    if (!text.empty() && text[0] != '+' && text[0] != '-') return false;
  }
  return true;
}

}  // namespace

std::optional<PointRule> parse_point_rule(std::string_view text, std::optional<int> k) {
  constexpr std::string_view kinds[] = {"gauss", "lobatto", "equispaced"};
  std::string name = lower_case(text);
  std::erase(name, ' ');
  if (name.empty()) return std::nullopt;
  if (name == "centre" || name == "center") return PointRule{};
  const std::size_t colon = name.find(':');
  const auto* kind = std::ranges::find(kinds, name.substr(0, colon));
  PointRule rule;
  if (kind == std::end(kinds) || colon == std::string::npos ||
      !read_count(std::string_view(name).substr(colon + 1), rule)) {
    refuse(
        "the points {} are not known; write gauss:N, lobatto:N, equispaced:N or centre, where N "
        "may be like k+1",
        quote(text));
  }
  rule.kind = static_cast<PointRule::Kind>(kind - kinds);
  const int most_points = rule.kind == PointRule::equispaced ? 1001 : 100;
  const int fewest = rule.kind == PointRule::gauss ? 1 : 2, count = rule.count(k.value_or(0));
  if ((k || rule.per_degree == 0) && (count < fewest || count > most_points)) {
    refuse("the points {} are past the limit; use {} to {} in a cell", quote(text), fewest,
           most_points);
  }
  return rule;
}

std::string describe_points(std::string_view text) {
  constexpr const char* kinds[] = {"Gauss", "Gauss-Lobatto", "equispaced"};
  const std::optional<PointRule> rule = parse_point_rule(text);
  if (!rule) return "";
  if (rule->constant == 1 && rule->per_degree == 0) return "the centre";
  return fmt::format("the {} {} points", text.substr(text.find(':') + 1), kinds[rule->kind]);
}

}  // namespace convstudy::solver
