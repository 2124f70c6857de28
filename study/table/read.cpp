#include "study/table/read.hpp"

#include <algorithm>
#include <array>

#include "study/common/messages.hpp"
#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/table/rewrite.hpp"

namespace convstudy::study {
namespace {

/// A row of a table has no key, or only the label of its block, as in "k=1  16  0.1".
bool is_log(const std::vector<Line>& lines) {
  return std::ranges::count_if(lines, [](const Line& line) {
           const auto has_key = [](const Cell& cell) {
             return cell.kind == Number::text && contains(cell.text, "=");
           };
           return line.kind == Line::data && std::ranges::count_if(line.cells, has_key) < 2 &&
                  !has_key(line.cells.back());
         }) < 2;
}

/// A log's rows are all data, whatever they look like, and its keys are their header.
std::vector<Line> lines_of_log(std::string& text, const Log& log) {
  text = log.header + '\n' + log.rows;
  std::vector<Line> lines;
  int number = 0;
  for (const std::string_view row : split(text, '\n')) {
    Line line{number, number == 0 ? Line::words : Line::data, row};
    ++number;
    if (row.empty()) continue;
    for (const std::string_view cell : split(row, '\t')) {
      line.cells.push_back({cell, line.number == 0 ? Number::text : kind_of(cell)});
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

/// Tables that stand side by side each have a resolution of the same name, and may differ in
/// length.
void append_side_by_side(Grid grid, std::vector<Grid>& grids) {
  const auto first = std::ranges::find_if(grid.columns, [](const GridColumn& column) {
    return is_resolution(meaning_of(column.name));
  });
  const auto starts_another = [&](const GridColumn& column) {
    return column.name == first->name && column.texts != first->texts;
  };
  if (first == grid.columns.end() || std::none_of(first, grid.columns.end(), starts_another)) {
    return grids.push_back(std::move(grid));
  }
  for (auto start = first; start != grid.columns.end();) {
    const auto end = std::find_if(start + 1, grid.columns.end(), [&](const GridColumn& column) {
      return column.name == first->name;
    });
    Grid& part = grids.emplace_back();
    for (auto column = start; column != end; ++column) {
      part.columns.push_back({column->name, column->group});
    }
    for (std::size_t row = 0; row < grid.rows.size(); ++row) {
      if (std::all_of(start, end, [&](const GridColumn& column) {
            return kind_of(column.texts[row]) == Number::blank;
          })) {
        continue;
      }
      part.rows.push_back(grid.rows[row]);
      for (auto column = start; column != end; ++column) {
        part.columns[column - start].texts.push_back(column->texts[row]);
      }
    }
    if (part.rows.empty()) grids.pop_back();
    start = end;
  }
}

/// The first cell of a column that gives each kind of clue to its decimal mark.
struct Clues {
  Clues(const Grid& grid, const GridColumn& column) {
    for (std::size_t row = 0; row < column.texts.size(); ++row) {
      const DecimalClue clue = decimal_clue(column.texts[row]);
      if (clue == DecimalClue::none || has(clue)) continue;
      places[static_cast<int>(clue)] =
          fmt::format("{} on line {}", quote(column.texts[row]), grid.rows[row].line);
    }
  }

  [[nodiscard]] const std::string& place(DecimalClue clue) const {
    return places[static_cast<int>(clue)];
  }
  [[nodiscard]] bool has(DecimalClue clue) const { return !place(clue).empty(); }

  std::array<std::string, 4> places;
};

/// A column that does not settle it follows the others.
Decimal decimal_mark(const Clues& own, bool any_point, bool any_comma, char separator) {
  using enum DecimalClue;
  if (own.has(point) && own.has(comma)) {
    refuse("{} has a decimal point, but {} a decimal comma; use one of them", own.place(point),
           own.place(comma));
  }
  if (own.has(point) || own.has(comma)) return own.has(point) ? Decimal::point : Decimal::comma;
  if (any_point != any_comma) return any_point ? Decimal::point : Decimal::comma;
  if (!own.has(comma_or_thousands)) return Decimal::point;
  if (separator == ';' && !any_point) return Decimal::comma;
  refuse(
      "the comma in {} may be a decimal mark or group thousands; give --decimal comma or --decimal "
      "point",
      own.place(comma_or_thousands));
}

/// Returns whether any column has decimal commas.
bool read_numbers(Grid& grid, char separator, std::optional<Decimal> given) {
  std::vector<Clues> clues;
  bool any_point = false, any_comma = false, used_comma = false;
  for (const GridColumn& column : grid.columns) {
    any_point |= clues.emplace_back(grid, column).has(DecimalClue::point);
    any_comma |= clues.back().has(DecimalClue::comma);
  }
  for (std::size_t c = 0; c < clues.size(); ++c) {
    const Decimal decimal =
        given ? *given : decimal_mark(clues[c], any_point, any_comma, separator);
    used_comma |= decimal == Decimal::comma;
    GridColumn& column = grid.columns[c];
    column.numbers.reserve(column.texts.size());
    for (const std::string_view cell : column.texts) {
      column.numbers.push_back(read_number(cell, decimal));
    }
  }
  return used_comma;
}

}  // namespace

TableText read_table(std::string& text, const TableOptions& options) {
  simplify_characters(text);
  TableText table;
  char separator = '\t';
  std::optional<std::string> latex = rewrite_latex(text);
  if (latex) {
    text = std::move(*latex);
    table.reading = "a LaTeX tabular";
  } else {
    separator = detect_separator(text);
    table.reading = fmt::format("columns separated by {}", separator_name(separator));
  }
  std::vector<Line> lines = cut_lines(text, separator);
  if (transpose_if_sideways(lines)) {
    separator = '\t';
    table.reading += ", with the meshes along a row";
  } else if (!latex && is_log(lines)) {
    if (const std::optional<Log> log = rewrite_log(text, options.h + options.cells)) {
      lines = lines_of_log(text, *log);
      separator = '\t';
      table.reading = "a log of keys and values";
    }
  }
  for (Grid& grid : grids_of(std::move(lines), separator)) {
    append_side_by_side(std::move(grid), table.grids);
  }
  std::vector<int> lone_rows;
  std::erase_if(table.grids, [&](const Grid& grid) {
    if (grid.rows.size() == 1 && lone_rows.size() < 10) lone_rows.push_back(grid.rows[0].line);
    return grid.rows.size() == 1;
  });
  if (table.grids.empty()) {
    refuse("it has {}, and an order needs two; give a row of numbers for each mesh",
           lone_rows.empty() ? "no rows of numbers" : "only one row under each header");
  }
  if (!lone_rows.empty()) {
    table.warnings.push_back(
        fmt::format("line {} has numbers but belongs to no table, and was skipped",
                    fmt::join(lone_rows, ", ")));
  }
  bool has_commas = false;
  for (Grid& grid : table.grids) has_commas |= read_numbers(grid, separator, options.decimal);
  if (has_commas) table.reading += ", with decimal commas";
  return table;
}

}  // namespace convstudy::study
