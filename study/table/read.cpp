#include "study/table/read.hpp"

#include <algorithm>

#include "study/input/text.hpp"
#include "study/messages.hpp"
#include "study/table/names.hpp"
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
    for (const std::string_view cell : split(row, '\t'))
      line.cells.push_back({cell, line.number == 0 ? Number::text : kind_of(cell)});
    lines.push_back(std::move(line));
  }
  return lines;
}

Decimal decimal_mark(const std::vector<Grid>& grids, char separator) {
  struct Seen {
    std::string_view text;
    int line = 0;
  } point, comma, either, loose_point;
  for (const Grid& grid : grids) {
    for (const GridColumn& column : grid.columns) {
      for (std::size_t row = 0; row < column.texts.size(); ++row) {
        const DecimalClue clue = decimal_clue(column.texts[row]);
        if (clue.kind == DecimalClue::none) continue;
        Seen& seen = clue.kind == DecimalClue::comma   ? comma
                     : clue.kind != DecimalClue::point ? either
                     : clue.certain                    ? point
                                                       : loose_point;
        if (seen.line == 0) seen = {column.texts[row], grid.rows[row].line};
      }
    }
  }
  if (point.line > 0 && comma.line > 0) {
    refuse(
        "{} on line {} has a decimal point, but {} on line {} a decimal comma; use one of them "
        "throughout",
        quote(point.text), point.line, quote(comma.text), comma.line);
  }
  if (comma.line > 0) return Decimal::comma;
  if (either.line == 0 || point.line > 0) return Decimal::point;
  if (separator == ';' && loose_point.line == 0) return Decimal::comma;
  refuse(
      "the comma in {} on line {} may be a decimal mark or group thousands; give --decimal comma "
      "or --decimal point",
      quote(either.text), either.line);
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
  table.grids = grids_of(std::move(lines), separator);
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
  const Decimal decimal = options.decimal ? *options.decimal : decimal_mark(table.grids, separator);
  if (decimal == Decimal::comma) table.reading += ", with decimal commas";
  for (Grid& grid : table.grids) {
    for (GridColumn& column : grid.columns) {
      column.numbers.reserve(column.texts.size());
      for (const std::string_view cell : column.texts)
        column.numbers.push_back(read_number(cell, decimal));
    }
  }
  return table;
}

}  // namespace convstudy::study
