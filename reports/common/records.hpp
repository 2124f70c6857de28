// Looking things up in the records of results, and the words for verdicts.
#pragma once

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <convstudy/results.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace convstudy::reports {

/// The item for this variable and norm, or null.
template <class Item>
const Item* find_norm(const std::vector<Item>& items, std::string_view variable,
                      std::string_view norm) {
  const auto found = std::ranges::find_if(
      items, [&](const Item& item) { return item.norm == norm && item.variable == variable; });
  return found == items.end() ? nullptr : &*found;
}

/// Only the built-in solver has flux weights.
[[nodiscard]] inline bool is_built_in(const Series& series) { return series.theta.has_value(); }

/// The names and values that tell a series from others of its degree and its weights.
[[nodiscard]] inline decltype(Series::parameters) variations_of(const Series& series) {
  auto all = series.choices;
  all.insert(all.end(), series.parameters.begin(), series.parameters.end());
  return all;
}

/// The value of the parameter `uniform_in`, in the series of the largest errors over its others.
inline constexpr const char* over_all_values = "max";

/// What the orders are taken against: h, a formula in its place, or the time step where that alone
/// is refined.
[[nodiscard]] inline double spacing_of(const Level& level) {
  return level.order_in.value_or(level.refined && level.dt ? *level.dt : level.h);
}

/// It rises from coarse to fine, and tells the levels of a series apart.
[[nodiscard]] inline double fineness_of(const Level& level) {
  return level.refined ? 1 / level.dt.value_or(level.h) : level.cells;
}

/// "N", or the name of what else is refined.
[[nodiscard]] inline std::string refined_name(const Series& series) {
  return series.refines.empty() ? "N" : series.refines;
}

/// The level's value of that.
[[nodiscard]] inline std::string label_of(const Level& level) {
  if (!level.label.empty()) return level.label;
  if (!level.refined) return std::to_string(level.cells);
  return level.dt ? fmt::format("{:.6g}", *level.dt) : fmt::format("{:.12g}", *level.refined);
}

/// Such as "N = 16".
[[nodiscard]] inline std::string name_of(const Series& series, const Level& level) {
  return refined_name(series) + " = " + label_of(level);
}

struct VerdictWords {
  std::string_view name;   ///< In JSON and CSV.
  std::string_view label;  ///< In tables.
  std::string_view meaning;
};

/// In the order of `Verdict`.
inline constexpr std::array<VerdictWords, 13> verdict_words{{
    {"pass", "pass", "the expected order is reached"},
    {"too_low", "too low", "the order closes in on a limit below the expected one"},
    {"not_settled", "not settled", "the order is still moving; add finer meshes"},
    {"stalled", "stalled", "the error has stopped at a floor; those levels stay out of the fit"},
    {"unresolved", "unresolved", "too few levels, or not the finest, have a value to trust"},
    {"undefined", "undefined", "the norm does not exist for this degree and weight"},
    {"exact", "exact", "the error is zero, or below the floor"},
    {"not_converging", "not converging", "the error does not fall as the mesh is refined"},
    {"failed", "failed", "a run failed, or gave something other than a finite error"},
    {"converging", "converging", "the error falls, and no order was expected"},
    {"erratic", "erratic", "the error jumps, or its order runs away"},
    {"too_high", "too high", "the order has settled above the expected one"},
    {"too_large", "too large", "the finest error is above its ceiling"},
}};

constexpr const VerdictWords& words_for(Verdict verdict) {
  return verdict_words[static_cast<std::size_t>(verdict)];
}

}  // namespace convstudy::reports
