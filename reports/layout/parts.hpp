// The cells, labels, tables and figures that several layouts use.
#pragma once

#include <algorithm>
#include <convstudy/results.hpp>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "reports/common/document.hpp"
#include "reports/common/records.hpp"
#include "reports/layout/layout.hpp"

namespace convstudy::reports {

/// The items that share a key, in the order in which the keys first appear.
template <class Item, class KeyOf>
std::vector<std::vector<const Item*>> group_by(const std::vector<const Item*>& items,
                                               KeyOf key_of) {
  std::vector<std::vector<const Item*>> groups;
  std::map<decltype(key_of(*items[0])), std::size_t> places;
  for (const Item* item : items) {
    const std::size_t place = places.try_emplace(key_of(*item), groups.size()).first->second;
    if (place == groups.size()) groups.emplace_back();
    groups[place].push_back(item);
  }
  return groups;
}

template <class Item>
std::vector<const Item*> pointers_to(const std::vector<Item>& items) {
  std::vector<const Item*> pointers;
  pointers.reserve(items.size());
  for (const Item& item : items) pointers.push_back(&item);
  return pointers;
}

/// As many columns of errors as fit a page: five together, or more in fours.
template <class Item>
std::vector<std::vector<Item>> across_a_page(const std::vector<Item>& columns) {
  std::vector<std::vector<Item>> groups;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (i == 0 || (columns.size() > 5 && i % 4 == 0)) groups.emplace_back();
    groups.back().push_back(columns[i]);
  }
  return groups;
}

[[nodiscard]] bool is_on_plane(const Results& results);

void add_paragraph(Document& document, Text text);

/// The texts with commas between them, and `last` before the last.
[[nodiscard]] Text listed(const std::vector<Text>& texts, const char* last = ", ");

/// The words of a text, each after a hyphen, as any file system and LaTeX take them.
[[nodiscard]] std::string name_part(std::string_view text);

/// Adds a figure unless the document has too many already. Its file is named for its kind and for
/// the words of `content`. The first of a kind also keeps the kind's bare name.
void add_figure(Document& document, Figure figure, std::string_view content = {});

/// "name = value", where `symbol` is the name in LaTeX's mathematics.
[[nodiscard]] Text setting(std::string_view name, std::string_view symbol, double value);

/// "theta = 0.8, lambda = 1.2"
[[nodiscard]] Text weights(double theta, double lambda);
/// The same, without a weight that played no part.
[[nodiscard]] Text weights_used(const Results& results, double theta, double lambda);

[[nodiscard]] inline bool is_unused(const Results& results, std::string_view setting) {
  return std::ranges::count(results.unused, setting) > 0;
}

/// "k = 2, N = 16"
[[nodiscard]] Text degree_and_mesh(int k, int cells);

/// A column's head: the norm's name, and in LaTeX the paper's symbol for it.
[[nodiscard]] Text norm_head(std::string_view variable, std::string_view norm);

/// The head that the style gives a column in place of this one, or null.
[[nodiscard]] const std::string* new_head(const Style& style, std::string_view head);

/// Puts first among the footnotes how these norms are defined.
void add_definitions(Table& table, const Results& results, const std::vector<std::string>& norms,
                     std::string_view variable);

/// A column's head for an axis, which also names the variable.
[[nodiscard]] Text norm_label(std::string_view variable, std::string_view norm);

[[nodiscard]] Text missing();

/// Such as 1.79E-04, with so many significant digits.
[[nodiscard]] Text scientific(std::optional<double> value, Notation notation, int digits = 3);

/// Whether `scientific` made this cell, and gave it a raised power of ten.
[[nodiscard]] bool has_raised_power(const Text& cell);

/// With so many digits, zeros at the end included.
[[nodiscard]] Text significant(double value, int digits);

/// Such as 3.25.
[[nodiscard]] Text fixed(std::optional<double> value, int decimals = 2);

void add_footnote(Table& table, const Text& footnote);

/// Writes the cells of one column of errors. The table gains the footnotes that their marks need.
class ErrorCells {
 public:
  /// Errors without an uncertainty are taken to be rounded to as many digits as the longest of
  /// `values` has.
  ErrorCells(const Style& style, Table& table, const std::vector<double>& values = {});

  [[nodiscard]] Text error(const Error& error) const;

  /// `coarser` is the error that the order was taken against, or null.
  [[nodiscard]] Text order(const Error& error, const Error* coarser) const;

 private:
  [[nodiscard]] double uncertainty_of(const Error& error) const;
  [[nodiscard]] Text marked_uncertain(const Text& number, const Error& error) const;

  const Style& style_;
  Table& table_;
  int given_digits_ = 0;
};

[[nodiscard]] Text verdict_cell(Verdict verdict);

/// The rows under a block whose columns are pairs of error and order, after `leading` others.
/// A null assessment leaves its pair blank.
[[nodiscard]] std::vector<Row> verdict_rows(const std::vector<const Assessment*>& columns,
                                            int leading);

void add_cause(Table& table, const Text& name, const Assessment& column);

/// The head and a row of a table that has one verdict a row, after the cells that say whose it is.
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

/// The equation and its data, or an outside solver's command.
void add_problem(Document& document, const Results& results);

/// The parts of a caption that all tables of a study share.
struct CaptionParts {
  Text title;     ///< The study's name and a full stop, if that name is more than a word.
  Text problem;   ///< Such as "u_t + u_x = 0 with periodic boundary conditions", or the name.
  Text weights;   ///< The flux weights, if theta and lambda are not among them.
  Text method;    ///< Such as ", on random meshes", for each choice that is not the default.
  Text scheme{};  ///< Such as "the LDG scheme".
};

[[nodiscard]] CaptionParts caption_parts(const Results& results);

[[nodiscard]] std::vector<Table*> tables_in(Document& document);

/// Gives the tables the user's caption and heads, and aligns powers of ten.
void apply_style(Document& document, const Style& style);

/// For a study that was run against a table: the comparison, and what any search found.
void add_concordance(Document& document, const Results& results, Medium medium);

using Histories = std::vector<const History*>;

/// The histories and their baselines, for each degree and mesh.
[[nodiscard]] std::vector<Histories> comparisons_of(const Results& results);

/// The pairs in the order of their final error, with a block for each norm.
[[nodiscard]] Table ranking_table(const Histories& histories, const Text& subject,
                                  const Style& style);

/// A panel for each norm, and a line for each pair.
[[nodiscard]] Figure history_figure(const Histories& histories, const Text& subject);

void add_failures(Document& document, const Histories& histories);

/// The scheme that was derived, with a row for each auxiliary variable and its flux.
void add_scheme(Document& document, const Results& results);

/// The solution beside its pointwise error, for each picture.
void add_error_pictures(Document& document, const Results& results);

/// Its name, or its equation if it was typed without one.
[[nodiscard]] std::string title_of(const Results& results);

}  // namespace convstudy::reports
