#include "study/orders/suspicions.hpp"

#include <fmt/format.h>

#include <set>

#include "reports/common/records.hpp"
#include "reports/json/json.hpp"
#include "study/orders/column.hpp"
#include "study/orders/richardson.hpp"

namespace convstudy::study {
namespace {

/// An order this many times the expected one is nearer to a doubled order of the degree below.
constexpr double suspicious_excess = 1.24;

bool repeats_or_rises(const Series& series, const Orders& column) {
  return std::ranges::any_of(series.levels, [&](const Level& level) {
    const Error* error = reports::find_norm(level.errors, column.variable, column.norm);
    return error != nullptr && error->order && (*error->order == 0 || *error->order < -1);
  });
}

}  // namespace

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
