// From a table's text to lines of cells, and from those to grids.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "study/common/number.hpp"
#include "study/input/request.hpp"

namespace convstudy::study {

struct Cell {
  std::string_view text;  ///< Points into its line, and so gives its position.
  Number::Kind kind = Number::blank;
};

struct Line {
  enum Kind { empty, words, data };

  int number = 0;     ///< In the file, from 1.
  Kind kind = empty;  ///< A rule counts as empty, and a footer as words.
  std::string_view text{};
  std::vector<Cell> cells{};
};

/// The separator of columns aligned by any run of spaces and tabs.
inline constexpr char spaces = ' ';
inline constexpr std::string_view separators = "|\t;&, ";

/// What cuts the first lines into the most rows of numbers.
[[nodiscard]] char detect_separator(std::string_view text);

/// The lines point into `text`.
[[nodiscard]] std::vector<Line> cut_lines(std::string_view text, char separator);

/// A cell's text without the doubled quotes of CSV.
[[nodiscard]] std::string unquoted(std::string_view text);

// Columns that only spaces separate: a blank cell leaves no trace, and a name may have several
// words.

/// The characters of a line that a column takes up.
struct CharacterRange {
  std::ptrdiff_t begin = 0, end = 0;
};

/// Puts blank cells into the short rows, so that all are equally long, and returns each column's
/// extent. `header` may be null.
/// @throws std::invalid_argument if neither position nor count tells which cells are missing.
std::vector<CharacterRange> align_rows(std::span<Line*> rows, const Line* header);

/// Between other separators a short row lacks its last cells, unless its last value is nearer to a
/// later column of a `full` row. It is then filled or refused in the same way.
void align_short_row(Line& row, Line& full, const Line* header);

/// A name for each column, or an empty one. Where the words are too few, the columns
/// that `skip` marks go without.
[[nodiscard]] std::vector<std::string> align_names(const Line& header,
                                                   const std::vector<CharacterRange>& columns,
                                                   const std::vector<bool>& skip);

/// Whether a column's values look like orders: written out, small, and of one size.
[[nodiscard]] bool looks_like_orders(std::span<Line* const> rows, std::size_t column,
                                     std::size_t width);

struct GridColumn {
  std::string name{};   ///< From the header's last line; may be empty.
  std::string group{};  ///< From a line above that.
  std::vector<std::string_view> texts{};
  std::vector<Number> numbers{};
};

struct GridRow {
  int line = 0;
  bool after_gap = false;  ///< An empty line, a rule or words stand above it.
  bool after_header = false;
  std::string_view title{};  ///< The words above it, other than a header.
};

struct Grid {
  std::vector<GridColumn> columns{};
  std::vector<GridRow> rows{};
};

/// Fills in all but `numbers`.
/// @throws std::invalid_argument if a row's cells cannot be told to their columns.
[[nodiscard]] std::vector<Grid> grids_of(std::vector<Line> lines, char separator);

/// Fills in `numbers`, and returns whether any column has decimal commas.
/// @throws std::invalid_argument if its decimal mark is ambiguous.
bool read_numbers(Grid& grid, char separator, std::optional<Decimal> given);

/// Turns a column like log2(h) or log10(error) into h or the error.
void undo_logarithms(Grid& grid);

/// Distinct names: with the group where names repeat, and "column 3" for none.
[[nodiscard]] std::vector<std::string> column_names(const Grid& grid);

/// The column that a user's name or number means, if there is one.
[[nodiscard]] std::optional<std::size_t> find_column(const std::vector<std::string>& names,
                                                     const std::string& wanted);

/// The name of a column, or its number if a list of names could not hold that.
[[nodiscard]] std::string option_for(const Grid& grid, std::size_t column);

struct TableReading {
  Layout layout;
  std::string description;
  std::shared_ptr<const std::string> text;  ///< The grids point into it.
  std::vector<Grid> grids{};
  std::vector<std::string> warnings{};
  std::string refusal{};  ///< If not empty, why it is no table after all.
};

/// The reading by rows, and those by columns and as a log where the text allows them. Only one, if
/// the options choose it. A workbook's `text` is already between tabs.
[[nodiscard]] std::vector<TableReading> propose_readings(std::string text,
                                                         const TableOptions& options,
                                                         bool has_tabs);

}  // namespace convstudy::study
