#include "study/orders/remarks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <limits>

#include "reports/common/records.hpp"
#include "study/orders/judge.hpp"

namespace convstudy::study {
namespace {

using reports::find_norm;

/// A gain of one order shows as at least this much on coarse meshes.
constexpr double flattering_gain = 0.75;
/// Time error dominates from this share of an error on, and is hidden below this share.
constexpr double dominant_share = 0.5, hidden_share = 0.01;

/// The observed order of another value that the errors of a column carry.
std::optional<double> order_of(const Series& series, const Orders& column,
                               std::optional<double> Error::*other) {
  std::vector<Sample> samples;
  for (const Level& level : series.levels) {
    const Error* error = find_norm(level.errors, column.variable, column.norm);
    if (error != nullptr && error->*other > 0.0) {
      samples.push_back({reports::spacing_of(level), (error->*other).value_or(0)});
    }
  }
  Assessment assessment;
  judge(samples, assessment);
  return assessment.observed;
}

std::string name_of(const Orders& column) {
  return column.variable == "u" ? column.norm : column.norm + " of " + column.variable;
}

void remark_on_points(Series& series) {
  for (Orders& column : series.orders) {
    column.true_order = order_of(series, column, &Error::true_norm);
    if (!column.true_order || !(column.observed >= *column.true_order + flattering_gain)) continue;
    series.notes.push_back(fmt::format(
        "the points flatter {}: its order there is {:.2f}, and that of the true norm is {:.2f}",
        name_of(column), column.observed.value_or(0), *column.true_order));
  }
}

/// Advises dt = C h^q, with a time error that falls as fast as space's and is hidden on the finest
/// mesh.
void remark_on_time_error(Series& series) {
  const Level& finest = series.levels.back();
  if (!finest.dt || !series.time_order) return;
  const double p = *series.time_order;
  std::vector<std::string> names;
  double space_order = 0, dt = std::numeric_limits<double>::infinity();
  for (const Orders& column : series.orders) {
    const Error* error = find_norm(finest.errors, column.variable, column.norm);
    if (error == nullptr || !error->resolved || !error->value || !error->without_time_error) {
      continue;
    }
    const double value = *error->value, of_space = *error->without_time_error;
    const double of_time = std::sqrt(std::abs(value * value - of_space * of_space));
    if (of_space == 0 || std::abs(value - of_space) < dominant_share * std::max(value, of_space)) {
      continue;
    }
    names.push_back(name_of(column));
    space_order = std::max(
        space_order, std::round(order_of(series, column, &Error::without_time_error).value_or(p)));
    dt = std::min(dt, *finest.dt * std::pow(hidden_share * of_space / of_time, 1 / p));
  }
  if (names.empty()) return;
  // Rounded up to two decimals, and never less than the rule in use may need for stability.
  const double power =
      std::ceil(100 * std::max({space_order / p, series.step_power.value_or(0), 1.0}) - 1e-6) / 100;
  const double factor = dt / std::pow(finest.h, power),
               unit = std::pow(10, std::floor(std::log10(factor)));
  series.notes.push_back(fmt::format(
      "time error dominates {} on {} cells; the step rule dt = {:.1g}*h{} would make it negligible",
      fmt::join(names, ", "), finest.cells, std::floor(factor / unit) * unit,
      power == 1 ? "" : fmt::format("^{:g}", power)));
}

}  // namespace

void add_remarks(Series& series) {
  series.notes.clear();
  if (series.levels.empty()) return;
  remark_on_points(series);
  remark_on_time_error(series);
}

}  // namespace convstudy::study
