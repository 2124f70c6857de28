#include "study/table/readers/grid.hpp"

#include <re2/re2.h>
#include <cmath>
#include <span>
#include <utility>

#include "study/common/names.hpp"
#include "study/common/text.hpp"
#include "study/table/readers/rewrite.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t most_turned_lines = 2000;

void keep_chosen_lines(std::string& text, const TableOptions& options) {
  std::string kept;
  int number = 0;
  for (const std::string_view line : split(text, '\n')) {
    const bool is_chosen = ++number >= options.first_line && number <= options.last_line &&
                           (options.skip.empty() || !contains(line, options.skip));
    kept.append(is_chosen ? line : "") += '\n';
  }
  text = std::move(kept);
}

/// A program's source may hold its output in comments. Those count if no other line is a row.
void keep_commented_table(std::string& text) {
  static const re2::RE2 mark(R"((?m)^[ \t]*(?:#+|%+|//+|!+|\*))"),
      code(R"((?m)^[ \t]*[^#%/!*\s].*)");
  const auto rows_in = [](const std::string& lines) {
    return std::ranges::count(cut_lines(lines, detect_separator(lines)), Line::data, &Line::kind);
  };
  constexpr std::size_t longest_source = 1 << 20;
  if (text.size() > longest_source || !re2::RE2::PartialMatch(text, mark) || rows_in(text) > 1) {
    return;
  }
  std::string comments = text;
  re2::RE2::GlobalReplace(&comments, code, "");
  re2::RE2::GlobalReplace(&comments, mark, "");
  if (rows_in(comments) > 1) text = std::move(comments);
}

/// A row of a table has no key, or only the label of its block, as in "k=1  16  0.1".
bool may_be_log(const std::vector<Line>& lines) {
  const auto has_key = [](const Cell& cell) {
    return cell.kind == Number::text && contains(cell.text, "=");
  };
  return std::ranges::count_if(lines, [&](const Line& line) {
           return line.kind == Line::data && std::ranges::count_if(line.cells, has_key) < 2 &&
                  !has_key(line.cells.back());
         }) < 2;
}

/// A name, and then numbers. A head like "N=10 N=20" is such a line too.
struct Sequence {
  std::string name;
  std::vector<Cell> cells;
  std::size_t start = 0, line_width = 0;  ///< Of its cells in their line; 0 between spaces.
};

std::optional<Sequence> sequence_in(const Line& line, const Sequence* meshes) {
  Sequence found;
  // Between separators, the values stand under the meshes, whatever stands before and after them.
  const bool is_aligned = meshes != nullptr && meshes->line_width == line.cells.size();
  const bool is_placed = is_aligned && meshes->start > 1;
  std::size_t least_values = 3;
  for (Cell cell : line.cells) {
    if (is_aligned && found.start == meshes->start && found.cells.size() == meshes->cells.size()) {
      break;
    }
    // The first mesh may follow a name, as in "error, h = 0.5".
    if (const auto sides = split(cell.text, '=');
        sides.size() == 2 && kind_of(trim(sides[1])) == Number::finite &&
        is_resolution(meaning_of(split(sides[0], ',').back()))) {
      found.name = trim(split(sides[0], ',').back());
      cell = {trim(sides[1]), Number::finite};
      least_values = 2;
    }
    if (cell.kind == Number::text && !found.cells.empty()) {
      // Words may follow the values, but one among them is a fault.
      const auto rest = std::span(line.cells).subspan(found.start + found.cells.size());
      if (is_in(Number::finite, rest, &Cell::kind) || found.cells.size() < least_values) {
        return std::nullopt;
      }
      break;
    }
    if (cell.kind == Number::text || (is_placed && found.start < meshes->start)) {
      found.name.append(found.name.empty() ? "" : " ").append(trim(cell.text, " :="));
    } else if (!found.cells.empty() || !found.name.empty() || !cell.text.empty()) {
      found.cells.push_back(cell);
    }
    if (found.cells.empty()) ++found.start;
  }
  while (!found.cells.empty() && found.cells.back().text.empty()) found.cells.pop_back();
  const bool has_values =
      std::ranges::count(found.cells, Number::blank, &Cell::kind) + 1 < std::ssize(found.cells);
  return has_values && (line.kind == Line::data || !found.name.empty()) ? std::optional(found)
                                                                        : std::nullopt;
}

/// Whether each mesh is the same multiple of the one before, so that fewer values give the same
/// orders wherever they belong.
bool refines_steadily(const Sequence& meshes) {
  const auto at = [&](std::size_t i) {
    return read_number(meshes.cells[i].text, Decimal::point).value;
  };
  for (std::size_t i = 2; i < meshes.cells.size(); ++i) {
    if (!(std::abs(at(i) * at(0) / at(i - 1) / at(1) - 1) < 1e-3)) return false;
  }
  return is_resolution(meaning_of(meshes.name));
}

/// Orders may stand between the errors of a line. They move to a sequence of their own.
void split_off_orders(std::vector<Sequence>& all) {
  const auto is_order_like = [&](std::size_t c) {
    return std::ranges::all_of(all, [&](const Sequence& line) {
      const std::string_view text = line.cells[c].text;
      const double size = std::abs(read_number(text, Decimal::point).value);
      return line.cells[c].kind == Number::blank ||
             (size > 0.3 && size < 40 && contains(text, ".") &&
              std::ranges::none_of(text, is_letter));
    });
  };
  const std::size_t length = all[0].cells.size();
  std::vector<bool> is_order(length);
  for (std::size_t c = 1; c < length; ++c) is_order[c] = is_order_like(c) && !is_order_like(c - 1);
  const auto orders = static_cast<std::size_t>(std::ranges::count(is_order, true));
  if (orders == 0 || 2 * orders + 1 < length) return;
  for (const Sequence& line : std::exchange(all, {})) {
    Sequence errors{line.name, {}}, rates{"order", std::vector<Cell>(length - 2 * orders)};
    for (std::size_t c = 0; c < length; ++c) {
      (is_order[c] ? rates : errors).cells.push_back(line.cells[c]);
    }
    all.insert(all.end(), {errors, rates});
  }
}

/// The text with a row for each column, if all its lines of numbers are equally long.
std::optional<std::string> turned(const std::vector<Line>& lines, char separator) {
  std::vector<Sequence> all;
  for (const Line& line : lines) {
    std::optional<Sequence> next = sequence_in(line, all.empty() ? nullptr : all.data());
    if (next && separator != spaces) next->line_width = line.cells.size();
    const bool is_uneven = next && !all.empty() && next->cells.size() != all[0].cells.size();
    if (is_uneven && meaning_of(next->name) == Meaning::order) continue;
    if (is_uneven && !next->name.empty() && next->cells.size() < all[0].cells.size() &&
        line.kind == Line::data && refines_steadily(all[0])) {
      next->cells.resize(all[0].cells.size());
    }
    if (next && (all.empty() || next->cells.size() == all[0].cells.size())) {
      all.push_back(std::move(*next));
    } else if (line.kind == Line::data || all.size() > most_turned_lines) {
      return std::nullopt;
    }
  }
  if (all.empty() || all.size() > most_turned_lines) return std::nullopt;
  split_off_orders(all);
  std::vector<std::string> rows(all[0].cells.size() + 1);
  for (const Sequence& line : all) {
    rows[0].append(trim(line.name)) += '\t';
    for (std::size_t c = 1; c < rows.size(); ++c) rows[c].append(line.cells[c - 1].text) += '\t';
  }
  return joined(rows, "\n");
}

/// After the header all lines are data, whatever they look like.
std::vector<Line> lines_under_header(std::string_view text) {
  std::vector<Line> lines;
  int number = 0;
  for (const std::string_view row : split(text, '\n')) {
    Line line{number, number == 0 ? Line::words : Line::data, row};
    ++number;
    if (trim(row).empty()) continue;
    for (const std::string_view cell : split(row, '\t')) {
      line.cells.push_back(
          {cell, line.number == 0 && !cell.empty() ? Number::text : kind_of(cell)});
    }
    lines.push_back(std::move(line));
  }
  return lines;
}

void complete(TableReading& reading, std::vector<Line> lines, char separator,
              const TableOptions& options) {
  try {
    reading.grids = grids_of(std::move(lines), separator);
    std::vector<int> lone_rows;
    // A single row is a table only where no orders are needed, and nothing longer stands beside it.
    const bool takes_single_rows =
        options.takes_single_rows &&
        std::ranges::all_of(reading.grids, [](const Grid& grid) { return grid.rows.size() == 1; });
    std::erase_if(reading.grids, [&](const Grid& grid) {
      if (takes_single_rows) return false;
      if (grid.rows.size() == 1 && lone_rows.size() < 10) lone_rows.push_back(grid.rows[0].line);
      return grid.rows.size() == 1;
    });
    if (reading.grids.empty()) {
      refuse("it has {}, and an order needs two; give a row of numbers for each mesh",
             lone_rows.empty() ? "no rows of numbers" : "only one row under each header");
    }
    if (!lone_rows.empty()) {
      reading.warnings.push_back(
          fmt::format("line {} has numbers but belongs to no table, and was skipped",
                      fmt::join(lone_rows, ", ")));
    }
    bool has_commas = false;
    for (Grid& grid : reading.grids) {
      has_commas |= read_numbers(grid, separator, options.decimal);
      undo_logarithms(grid);
    }
    if (has_commas) reading.description += ", with decimal commas";
  } catch (const std::invalid_argument& error) {
    reading.refusal = error.what();
  }
}

}  // namespace

std::vector<TableReading> propose_readings(std::string text, const TableOptions& options,
                                           bool has_tabs) {
  const std::optional<std::string> outputs = outputs_of_notebook(text);
  if (outputs) text = *outputs;
  keep_chosen_lines(text, options);
  keep_preformatted(text);
  simplify(text);
  std::string source = has_tabs ? "a workbook" : "";
  for (const auto& [rewrite, name] : {std::pair{&rewrite_json, "JSON"},
                                      {&rewrite_list_table, "a list-table"},
                                      {&rewrite_html, "an HTML page"},
                                      {&rewrite_latex, "a LaTeX tabular"},
                                      {&rewrite_lists, "printed lists"}}) {
    std::optional<std::string> cells = source.empty() ? rewrite(text) : std::nullopt;
    if (cells) std::tie(text, source) = std::pair(std::move(*cells), name);
  }
  const bool is_plain = source.empty();
  if (is_plain) keep_commented_table(text);
  const char separator = is_plain ? detect_separator(text) : '\t';
  constexpr const char* names[] = {"pipes", "tabs", "semicolons", "ampersands", "commas", "spaces"};
  if (is_plain) source = fmt::format("columns separated by {}", names[separators.find(separator)]);
  if (outputs) source += ", in the outputs of a notebook";
  const auto wants = [&](Layout layout) { return options.layout.value_or(layout) == layout; };
  TableReading by_rows{Layout::rows, source, std::make_shared<std::string>(std::move(text))};
  std::vector<Line> lines = cut_lines(*by_rows.text, separator);
  std::vector<TableReading> readings;
  const auto add = [&](Layout layout, const std::string& description,
                       std::optional<std::string> cells) {
    if (!cells) return;
    TableReading& reading = readings.emplace_back(
        TableReading{layout, description, std::make_shared<std::string>(std::move(*cells))});
    complete(reading, lines_under_header(*reading.text), '\t', options);
  };
  if (options.layout == Layout::log || (wants(Layout::log) && is_plain && may_be_log(lines))) {
    add(Layout::log, "a log of keys and values",
        rewrite_log(*by_rows.text, options.h + options.cells + options.points + options.degree));
  }
  if (wants(Layout::rows)) readings.push_back(by_rows);
  const std::size_t place = readings.size();
  if (wants(Layout::columns)) {
    add(Layout::columns, source + ", with the meshes along a row", turned(lines, separator));
  }
  if (wants(Layout::rows)) complete(readings[place - 1], std::move(lines), separator, options);
  if (!readings.empty()) return readings;
  refuse("it has no such layout; choose its --lines, or leave out --layout and --transpose");
}

}  // namespace convstudy::study
