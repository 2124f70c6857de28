// Tables and plots of refinement series, for a study and for the paper.
#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <vector>

#include "reports/document.hpp"
#include "reports/layout/layout.hpp"
#include "reports/lookup.hpp"

namespace convstudy::reports {

/// Series that differ only in their degree, with the columns that one table shows of them.
/// It has several variables only if it has one degree.
struct Sheet {
  const Results* results;
  std::vector<const Series*> series;
  std::vector<std::string> variables, norms;
  std::string across{};  ///< If it is one of several groups of columns, what those differ in.
};

[[nodiscard]] std::vector<Sheet> sheets_of(const Results& results,
                                           const std::vector<const Series*>& series);

[[nodiscard]] std::string anchor_of(const Sheet& sheet);

/// Such as "P^2", or on a rectangle "Q^2".
[[nodiscard]] Text degree_label(int k, const Results& results);

/// What all of a sheet has in common, and its rows and groups of columns do not say.
struct Conditions {
  Text weights, time;
  std::vector<Text> parameters, sizes;
};

[[nodiscard]] Conditions conditions_in(const Sheet& sheet);

/// Such as "k = 2", for a sheet that is a group of columns.
[[nodiscard]] Text group_head(const Sheet& sheet);

/// Such as " with theta = 0.8, lambda = 1.2, T = 0.1"; empty if there is nothing to say.
[[nodiscard]] Text conditions_of(const Sheet& sheet);

/// Such as " with eps = 0.1", if the first series has parameters.
[[nodiscard]] Text conditions_of_first(const Results& results);

/// The paper's layout: a block for each degree, or for each variable of one degree.
/// It has no caption and no definitions.
[[nodiscard]] Table error_rows(const Sheet& sheet, Medium medium);

/// An outside solver's "flux" is not the paper's, so it does not get the paper's symbol.
[[nodiscard]] inline bool is_ours(const Sheet& sheet) { return is_built_in(*sheet.series[0]); }

/// The head of the first column, such as N.
[[nodiscard]] Text refined_label(const Series& series);

/// Says which runs failed, and why.
void add_failures(Document& document, const Results& results);

void add_extrapolations(Document& document, const Results& results);
void add_timings(Document& document, const Results& results);

[[nodiscard]] std::vector<const Assessment*> assessments_of(const Results& results);

}  // namespace convstudy::reports
