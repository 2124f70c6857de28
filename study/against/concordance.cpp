#include "study/against/concordance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "reports/common/records.hpp"

namespace convstudy::study {

double units_off(const PrintedError& printed, double computed, double uncertainty) {
  return std::abs(computed - printed.entry.published) / std::max(printed.unit, uncertainty);
}

const Error* computed_for(const Results& results, const Concordance& entry) {
  for (const Series& series : results.series) {
    if (series.table.value_or(0) != entry.table || series.k != entry.k) continue;
    const auto level = std::ranges::find(series.levels, entry.cells, &Level::cells);
    if (level != series.levels.end()) {
      return reports::find_norm(level->errors, entry.variable, entry.norm);
    }
  }
  return nullptr;
}

void add_concordance(Results& results, const std::vector<PrintedError>& table) {
  constexpr double close_share = 0.05;
  for (const PrintedError& printed : table) {
    Concordance& entry = results.concordance.emplace_back(printed.entry);
    entry.agreement = "differs";
    const Error* error = computed_for(results, entry);
    if (error == nullptr || !error->resolved || !error->value) continue;
    const double value = *(entry.computed = error->value);
    if (is_a_match(units_off(printed, value, error->uncertainty.value_or(0)))) {
      entry.agreement = "matches";
    } else if (std::abs(value - entry.published) <= close_share * value) {
      entry.agreement = "close";
    }
  }
}

std::vector<std::string> mismatches(const Results& results) {
  std::vector<std::string> lines;
  for (const Concordance& entry : results.concordance) {
    if (entry.agreement == "matches") continue;
    lines.push_back(fmt::format("k = {}, N = {}, {} {}: the table has {:g}, but {}", entry.k,
                                entry.cells, entry.variable, entry.norm, entry.published,
                                entry.computed
                                    ? fmt::format("the study gives {:.4e}", *entry.computed)
                                    : "the study has no resolved value"));
  }
  return lines;
}

}  // namespace convstudy::study
