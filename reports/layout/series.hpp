// Tables and plots of refinement series, for a study and for the paper.
#pragma once

#include <convstudy/results.hpp>
#include <string>
#include <utility>
#include <vector>

#include "reports/common/document.hpp"
#include "reports/common/records.hpp"
#include "reports/layout/layout.hpp"
#include "reports/layout/parts.hpp"

namespace convstudy::reports {

/// The content of one table: series that differ only in their degree, and the columns that it shows
/// of them. It has several variables only if it has one degree.
struct TableContent {
  const Results* results;
  std::vector<const Series*> series;
  std::vector<std::string> variables, norms;
  std::string across{};  ///< If it is one of several groups of columns, what those differ in.
};

[[nodiscard]] std::vector<TableContent> contents_of(const Results& results,
                                                    const std::vector<const Series*>& series);

[[nodiscard]] std::string anchor_of(const TableContent& content);

[[nodiscard]] Text norm_head(const Series& series, std::string_view variable,
                             const std::string& norm);

/// Such as "P^2", or on a rectangle "Q^2".
[[nodiscard]] Text degree_label(int k, const Results& results);

/// What all of a table has in common, and its rows and groups of columns do not say.
struct Conditions {
  Text weights, time;
  std::vector<Text> parameters, sizes;
};

[[nodiscard]] Conditions conditions_in(const TableContent& content);

/// Such as "k = 2", for a table that is a group of columns.
[[nodiscard]] Text group_head(const TableContent& content);

/// What tells a series from some others, such as "sipg" or "eps = 0.1".
[[nodiscard]] Text difference_of(const Results& results, const Series& series,
                                 const std::vector<const Series*>& others);

/// Such as " with theta = 0.8, lambda = 1.2, T = 0.1"; empty if there is nothing to say.
[[nodiscard]] Text conditions_of(const TableContent& content);

/// Such as " with eps = 0.1", if the first series has parameters.
[[nodiscard]] Text conditions_of_first(const Results& results);

/// The paper's layout: a block for each degree, or for each variable of one degree.
/// It has no caption and no definitions.
[[nodiscard]] Table error_rows(const TableContent& content, Medium medium);

/// An outside solver's "flux" is not the paper's, so it does not get the paper's symbol.
[[nodiscard]] inline bool is_built_in(const TableContent& content) {
  return is_built_in(*content.series[0]);
}

/// The head of the first column, such as N.
[[nodiscard]] Text refined_label(const Series& series);

/// Says which runs failed, and why.
void add_failures(Document& document, const Results& results);

void add_extrapolations(Document& document, const Results& results);
void add_timings(Document& document, const Results& results);

[[nodiscard]] std::vector<const Assessment*> assessments_of(const Results& results);

class Captions {
 public:
  Captions(const Results& results, Medium medium);

  /// Such as "u in periodic with T = 1" for a terminal. A page gets the problem and the scheme.
  [[nodiscard]] Text subject(const TableContent& content) const;

  [[nodiscard]] const Text& problem() const { return wording_.problem; }

  /// The table of one content, or of groups side by side, with its caption, traits and file.
  [[nodiscard]] Table table(const std::vector<TableContent>& groups) const;

 private:
  const Results& results_;
  Medium medium_;
  CaptionParts wording_;
};

/// Tables with the same blocks as one, each under its head. The last two columns of each are its
/// own; those before them are shared as far as they agree.
[[nodiscard]] Table join_columns(const std::vector<std::pair<Text, Table>>& groups);

/// What the groups of columns differ in: what the style says, or else the schemes, if there are
/// several. Empty for no groups.
[[nodiscard]] std::string across_of(const Results& results);

/// For each table the contents that it shows: one, unless the style sets groups side by side.
/// @throws std::invalid_argument if the series have nothing of the name that the style gives.
[[nodiscard]] std::vector<std::vector<TableContent>> arrange(
    const Results& results, const std::vector<const Series*>& series);

/// One of those tables, without a caption.
[[nodiscard]] Table error_table(const std::vector<TableContent>& groups, Medium medium);

/// A panel for each norm, and a line for each block of the table.
[[nodiscard]] Figure convergence_figure(const TableContent& content, const Text& subject);

/// For each degree of a study of several schemes, weights or values of a parameter: all of them on
/// one pair of axes, with a panel for each norm.
void add_comparisons(Document& document, const std::vector<TableContent>& contents,
                     const Text& problem);

/// Each error against its cost, with a line for each series; nothing if no level has a cost.
void add_work_precision(Document& document, const Results& results);

/// Every verdict, each with a link to its table.
void add_verdict_grid(Document& document, const std::vector<TableContent>& contents);

}  // namespace convstudy::reports
