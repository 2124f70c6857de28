// A study beside somebody's printed table.
#pragma once

#include <cmath>
#include <convstudy/results.hpp>
#include <convstudy/study.hpp>
#include <filesystem>

#include "study/common/execution.hpp"

namespace convstudy::study {

struct PrintedError {
  Concordance entry;  ///< Its place and its published value.
  double unit = 0;    ///< Of the last printed digit, or the floor of its norm if that is larger.
};

/// How far a computed error is from a printed one, in units of the last digit. A table may print
/// more digits than a run resolves, and then its uncertainty is the unit.
[[nodiscard]] double units_off(const PrintedError& printed, double computed, double uncertainty);

[[nodiscard]] inline bool is_a_match(double units) {
  constexpr double rounding = 1e-9;
  return units <= 1 + rounding;
}

[[nodiscard]] inline bool is_close(double computed, double printed) {
  constexpr double share = 0.05;
  return std::abs(computed - printed) <= share * computed;
}

/// The error of the results that stands in an entry's place, if there is one.
[[nodiscard]] const Error* computed_for(const Results& results, const Concordance& entry);

/// Appends each value to the results' concordance. An unresolved error matches nothing.
void add_concordance(Results& results, const std::vector<PrintedError>& table);

/// A line for each value that does not match.
[[nodiscard]] std::vector<std::string> mismatches(const Results& results);

struct PrintedTable {
  std::vector<PrintedError> values{};
  std::vector<std::string> warnings{};
  std::string left_out{};  ///< In words, the errors that were not chosen.
};

/// Reads `study.against`, and gives the study that table's degrees, meshes, variables and norms.
/// The table is empty if the study names none. A relative path starts from `folder`, or else here.
/// @throws std::invalid_argument if the two do not fit.
[[nodiscard]] PrintedTable fit_to_table(Study& study, const std::filesystem::path& folder);

/// The results of a study that is not yet prepared, and that `fit_to_table` gave this table.
[[nodiscard]] Results run_against(const Study& study, const PrintedTable& table,
                                  const Execution& execution);

}  // namespace convstudy::study
