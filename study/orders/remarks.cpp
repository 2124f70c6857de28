// What a study's values may owe to the way in which they were measured.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <cmath>
#include <limits>
#include <set>

#include "reports/common/records.hpp"
#include "reports/json/json.hpp"
#include "study/orders/judge.hpp"
#include "study/orders/laws.hpp"
#include "study/orders/series.hpp"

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

/// An order this many times the expected one is nearer to a doubled order of the degree below.
constexpr double suspicious_excess = 1.24;

bool repeats_or_rises(const Series& series, const Orders& column) {
  return std::ranges::any_of(series.levels, [&](const Level& level) {
    const Error* error = reports::find_norm(level.errors, column.variable, column.norm);
    return error != nullptr && error->order && (*error->order == 0 || *error->order < -1);
  });
}

}  // namespace

void add_remarks(Series& series) {
  series.notes.clear();
  if (series.levels.empty()) return;
  remark_on_points(series);
  remark_on_time_error(series);
}

void add_suspicions(Results& results) {
  const reports::Json settings = reports::parse_json(results.settings);
  if (results.shard_count > 0 || !settings.contains("dimension") ||
      !settings["dimension"].is_number()) {
    return;
  }
  const int dimension = settings["dimension"].get<int>();
  const bool is_isolated = settings.contains("isolate")
                               ? settings["isolate"] == true
                               : settings.contains("templates") || settings.contains("field");
  std::set<std::string> warnings(results.warnings.begin(), results.warnings.end());
  for (const Series& series : results.series) {
    for (const Orders& column : series.orders) {
      if (dimension > 1 && series.refines.empty() && column.expected &&
          column.observed > suspicious_excess * *column.expected) {
        warnings.insert(
            fmt::format("an order is well above the expected one. With \"dimension\": {0}, "
                        "\"cells\" must count all "
                        "cells; if it counts those of one side, every order is {0} times too high, "
                        "so remove \"dimension\"",
                        dimension));
      }
      if (settings.contains("command") && !is_isolated && repeats_or_rises(series, column) &&
          !column.exponential) {
        warnings.insert(
            "an error repeats or rises from one level to the next; if runs write the same files, "
            "those that run at once disturb each other, so give --isolate or --jobs 1");
      }
      if (column.verdict == Verdict::exact && !column.floor) {
        warnings.insert(fmt::format("'{}' {}", column.norm, all_zero));
      }
      if (!series.quantity) continue;
      std::vector<double> h;
      for (const Level& level : series.levels) h.push_back(level.h);
      for (const std::string& doubt :
           doubts_about(column, column.richardson.value_or(Richardson()), h)) {
        if (column.verdict != Verdict::failed) {
          warnings.insert(fmt::format("'{}' {}", column.norm, doubt));
        }
      }
    }
  }
  results.warnings.assign(warnings.begin(), warnings.end());
}

}  // namespace convstudy::study
