// Orders and verdicts for the columns of a series, and the check on them.
#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <vector>

namespace convstudy::study {

/// Sets the order of each error, and completes each entry of `series.orders`.
void assess(Series& series);

/// If the settings have `uniform_in`, adds the series of the largest errors over that parameter.
void add_largest_errors(Results& results);
void remove_largest_errors(Results& results);

/// Of those above 0; infinite if there is none.
[[nodiscard]] double smallest_error(const Series& series);

/// Whether the last two orders of some column differ, and a finer mesh could settle it.
[[nodiscard]] bool is_still_moving(const Series& series);

/// Such as "k = 2, flux 0.8:1.2".
[[nodiscard]] std::string describe(const Series& series);

/// The same with a comma, to stand before a mesh or a column; empty if there is nothing to say.
[[nodiscard]] std::string prefix_for(const Series& series);

[[nodiscard]] std::string describe(const History& history);
[[nodiscard]] std::string describe(const TableColumn& column);

/// In `Level::inputs`, for a file that was no input, or may not have been one.
inline constexpr std::string_view written_by_the_run = "written",
                                  changed_during_the_run = "changed";

/// A file that was not the same for all runs, if there is one.
[[nodiscard]] std::optional<std::string> changed_input(const std::vector<Series>& all);

/// A line for each column that fails `--check`.
[[nodiscard]] std::vector<std::string> check_failures(const Results& results);

/// A line for each run that failed.
[[nodiscard]] std::vector<std::string> run_failures(const Results& results);

/// Sets each column's `true_order`, and the series' notes: where points flatter an error, and where
/// time error dominates it. The columns have been assessed.
void add_remarks(Series& series);

// Orders of an outside solver that hint at a fault in the study, and not in the solver.

/// Adds such warnings to the results of a whole sweep.
void add_suspicions(Results& results);

}  // namespace convstudy::study
