// Verdicts and log-log lines, for a column of errors from any source.
#pragma once

#include <convstudy/results.hpp>
#include <vector>

#include "reports/document.hpp"

namespace convstudy::reports {

[[nodiscard]] Text verdict_cell(Verdict verdict);

/// The rows under a block whose columns are pairs of error and order, after `leading` others.
/// A null assessment leaves its pair blank.
[[nodiscard]] std::vector<Row> verdict_rows(const std::vector<const Assessment*>& columns,
                                            int leading);

/// The head and a row of a table that has one verdict a row, after the cells that say whose it is.
void add_cause(Table& table, const Text& name, const Assessment& column);

[[nodiscard]] Row verdict_head(Row start);
[[nodiscard]] Row verdict_row(Row start, const Assessment& assessment);

/// Counts the verdicts, and explains the words that occur.
void add_verdict_summary(Document& document, const std::vector<const Assessment*>& columns);

/// Adds a line of error against h, with a dashed slope of the expected order, or else the fitted
/// one.
void add_convergence_line(Panel& panel, Line line, const Assessment& assessment);

/// A table of limits, if there are any quantities.
void add_extrapolations(Document& document,
                        const std::vector<std::pair<Text, Richardson>>& quantities);

}  // namespace convstudy::reports
