#include "solver/ldg/point_rule.hpp"

#include <charconv>

#include "solver/interface/catalogue.hpp"
#include "solver/text/names.hpp"

namespace convstudy::solver {

std::optional<PointRule> parse_point_rule(std::string_view text) {
  constexpr int most_points = 100;
  const std::string name = lower_case(text);
  if (name.empty()) return std::nullopt;
  if (name == "centre" || name == "center") return PointRule{};
  PointRule rule{name.starts_with("lobatto:"), 0};
  const char* end = name.data() + name.size();
  if (!(rule.lobatto || name.starts_with("gauss:")) ||
      std::from_chars(name.data() + name.find(':') + 1, end, rule.count).ptr != end) {
    refuse("the points {} are not known; write gauss:N, lobatto:N or centre", quote(text));
  }
  const int fewest = rule.lobatto ? 2 : 1;
  if (rule.count < fewest || rule.count > most_points) {
    refuse("the points {} are past the limit; use {} to {} in a cell", quote(text), fewest,
           most_points);
  }
  return rule;
}

std::string describe_points(std::string_view text) {
  const std::optional<PointRule> rule = parse_point_rule(text);
  if (!rule) return "";
  if (rule->count == 1) return "the centre";
  return fmt::format("the {} {} points", rule->count, rule->lobatto ? "Gauss-Lobatto" : "Gauss");
}

}  // namespace convstudy::solver
