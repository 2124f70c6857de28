#include "study/table/readers/grid.hpp"

#include <algorithm>
#include <utility>

#include "study/common/names.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

/// Rows that no header interrupts, and the lines of words above them.
struct Segment {
  std::vector<const Line*> above;  ///< The nearest first.
  std::vector<Line*> rows;
  std::vector<GridRow> places;
};

std::size_t filled_cells(const Line& line) {
  return std::ranges::count_if(line.cells,
                               [](const Cell& cell) { return cell.kind != Number::blank; });
}

std::size_t width_of(const Line& line) {
  const auto is_filled = [](const Cell& cell) { return !cell.text.empty(); };
  return line.cells.rend() - std::find_if(line.cells.rbegin(), line.cells.rend(), is_filled);
}

/// A line of units, or of a data frame's types.
bool is_units(const Line& line) {
  return std::ranges::all_of(line.cells, [](const Cell& cell) {
    return cell.kind == Number::blank ||
           (cell.text.size() < 8 && contains("[(<", cell.text.substr(0, 1))) ||
           (cell.text.size() < 9 && cell.text.ends_with("64"));
  });
}

bool has_known_name(const Line& line) {
  return std::ranges::any_of(line.cells, [](const Cell& cell) {
    return meaning_of(cell.text) <= Meaning::order || meaning_of(cell.text) == Meaning::error;
  });
}

/// Whether a line of words could name the columns of a row.
bool could_head(const Line& line, const Line& row, char separator) {
  const std::size_t names = filled_cells(line), values = filled_cells(row);
  if (names == 0 || is_units(line) || line.text.size() > 100'000 ||
      (names == 1 && values > 1 && (separator == spaces || !line.cells[0].text.empty()))) {
    return false;
  }
  const auto first =
      std::ranges::find_if(line.cells, [](const Cell& cell) { return cell.kind != Number::blank; });
  const bool has_numbers = is_in(Number::finite, line.cells, &Cell::kind);
  if (has_numbers && (starts_footer(first->text) || first->kind != Number::text) &&
      !contains(line.text, "=")) {
    return false;
  }
  if (separator != spaces) return true;
  const bool is_sentence = contains(line.text, " = ") || trim(line.text).ends_with(':') ||
                           trim(line.text).ends_with("...") || contains(line.text, ": ");
  return !is_sentence && names <= 4 * values + 2 &&
         (has_known_name(line) || names == values || contains(trim(line.text), "  "));
}

/// Whether words that follow a row start with what could be the next mesh, as in "40 diverged at
/// t".
bool continues_table(const Line& line, const Line& row) {
  if (line.number != row.number + 1 || line.cells.empty() ||
      !trim(line.text).starts_with(line.cells[0].text)) {
    return false;
  }
  const Number next = read_number(line.cells[0].text, Decimal::point),
               last = read_number(row.cells[0].text, Decimal::point);
  const double ratio = last.whole ? next.value / last.value : last.value / next.value;
  return next.kind == Number::finite && last.kind == Number::finite && next.whole == last.whole &&
         ratio > 1.1 && ratio < 8.5;
}

std::vector<Segment> segments_of(std::vector<Line>& lines, char separator) {
  std::vector<Segment> segments;
  std::vector<const Line*> words;
  bool gap = false, known_header = false;
  for (Line& line : lines) {
    if (line.kind == Line::words && !segments.empty() &&
        continues_table(line, *segments.back().rows.back())) {
      refuse(
          "line {}, {}, starts like a row but has words for values; write nan for a run that "
          "failed, or start the line with #",
          line.number, quote(trim(line.text)));
    }
    // Numbers in a comment belong to the words above them.
    const bool is_commented_row =
        line.kind == Line::words && !words.empty() && trim(words.back()->text).starts_with('#') &&
        line.cells.size() == words.back()->cells.size() && !has_known_name(*words.back()) &&
        std::ranges::count(line.cells, Number::finite, &Cell::kind) == std::ssize(line.cells);
    if (line.kind == Line::words) words.push_back(&line);
    if (is_commented_row) words.clear();
    gap |= line.kind != Line::data;
    if (line.kind != Line::data) continue;
    std::vector<const Line*> above(words.rbegin(),
                                   words.rbegin() + std::min<std::ptrdiff_t>(std::ssize(words), 6));
    // Words between rows are ignored, unless they read like the current header.
    const auto header = std::ranges::find_if(above, [&](const Line* candidate) {
      return could_head(*candidate, line, separator) &&
             (!known_header || has_known_name(*candidate));
    });
    GridRow place{line.number, gap, header != above.end()};
    const auto title = std::ranges::find_if(above, [&](const Line* candidate) {
      return (header == above.end() || candidate != *header) && !is_units(*candidate) &&
             !starts_footer(candidate->text) &&
             (filled_cells(*candidate) == 1 || contains(candidate->text, "=") ||
              !contains(trim(candidate->text), "  "));
    });
    if (title != above.end()) place.title = trim((*title)->text, " \t,;|#%\":=-*");
    if (segments.empty() || place.after_header) {
      segments.push_back({{header, above.end()}, {}, {}});
      known_header = place.after_header && has_known_name(**header);
    }
    segments.back().rows.push_back(&line);
    segments.back().places.push_back(place);
    words.clear();
    gap = false;
  }
  return segments;
}

/// A line above the header gives a name to each group of columns, such as an error and its order.
void name_groups(std::vector<GridColumn>& columns, const std::vector<std::string>& upper) {
  std::string group;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    if (!upper[c].empty()) group = upper[c];
    if (columns[c].name.empty()) {
      columns[c].name = upper[c];
    } else {
      columns[c].group = group;
    }
  }
}

std::vector<GridColumn> aligned_columns(Segment& segment) {
  const std::vector<CharacterRange> extents =
      align_rows(segment.rows, segment.above.empty() ? nullptr : segment.above[0]);
  std::vector<GridColumn> columns(extents.size());
  if (segment.above.empty()) return columns;
  std::vector<bool> skip(columns.size());
  for (std::size_t c = 0; c < skip.size(); ++c) {
    const auto is_label = [](const Line* row) { return row->cells[0].kind == Number::text; };
    skip[c] = c == 0 ? std::ranges::any_of(segment.rows, is_label)
                     : looks_like_orders(segment.rows, c, columns.size());
  }
  // A data frame prints no name over its index.
  if (!is_in(true, skip) && segment.above[0]->text.starts_with(' ')) {
    skip[0] = segment.rows[0]->cells[0].text == "0" || segment.rows[0]->cells[0].text == "1";
  }
  const std::vector<std::string> names = align_names(*segment.above[0], extents, skip);
  for (std::size_t c = 0; c < columns.size(); ++c) {
    // "grad L2" over an error and its order is one name.
    const bool is_order = c > 0 && (skip[c] || segment.rows[0]->cells[c].kind == Number::blank);
    const bool ends_a_name = is_order && !names[c - 1].empty() &&
                             meaning_of(names[c - 1]) == Meaning::unknown &&
                             meaning_of(names[c].substr(0, 2)) == Meaning::error;
    if (ends_a_name) columns[c - 1].name += ' ' + names[c];
    columns[c].name = ends_a_name ? "" : names[c];
    skip[c] = ends_a_name || meaning_of(names[c]) < Meaning::error;
  }
  const bool has_upper =
      segment.above.size() > 1 && segment.above[1]->number + 2 >= segment.above[0]->number &&
      segment.above[1]->cells.size() <= 2 * columns.size() &&
      !trim(segment.above[1]->text).ends_with('.') && !contains(segment.above[1]->text, ": ");
  if (has_upper && filled_cells(*segment.above[1]) > 1) {
    name_groups(columns, align_names(*segment.above[1], extents, skip));
  }
  return columns;
}

std::vector<GridColumn> separated_columns(const Segment& segment) {
  Line* widest =
      *std::ranges::max_element(segment.rows, {}, [](const Line* row) { return width_of(*row); });
  const Line* head = segment.above.empty() ? nullptr : segment.above[0];
  Line* full = widest;
  for (Line* row : segment.rows) {
    if (row->cells.size() < width_of(*widest)) align_short_row(*row, *full, head);
    if (width_of(*row) == width_of(*widest)) full = row;
  }
  std::vector<GridColumn> columns(width_of(*widest));
  if (segment.above.empty()) return columns;
  columns.resize(std::max(columns.size(), width_of(*segment.above[0])));
  const auto names_in = [&](const Line& line, std::size_t shift) {
    std::vector<std::string> names(shift);
    for (const Cell& cell : line.cells) names.push_back(unquoted(cell.text));
    names.resize(columns.size());
    return names;
  };
  const Line& header = *segment.above[0];
  const Line* upper =
      segment.above.size() > 1 && segment.above[1]->cells.size() > 1 ? segment.above[1] : nullptr;
  // R writes no name over its row names.
  const std::size_t shift =
      header.cells.size() + 1 == columns.size() && segment.rows[0]->cells[0].text == "1" ? 1 : 0;
  if (header.cells.size() + shift < columns.size()) {
    refuse(
        "line {} has {} cells, but the header on line {} has {}; if commas are decimal marks, "
        "separate the columns by ;",
        widest->number, columns.size(), header.number, header.cells.size());
  }
  const std::vector<std::string> names = names_in(header, shift);
  for (std::size_t c = 0; c < columns.size(); ++c) columns[c].name = names[c];
  if (upper != nullptr && (filled_cells(*upper) > 1 || upper->cells[0].text.empty())) {
    name_groups(columns, names_in(*upper, shift));
  }
  return columns;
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

}  // namespace

std::vector<Grid> grids_of(std::vector<Line> lines, char separator) {
  std::vector<Grid> grids;
  for (Segment& segment : segments_of(lines, separator)) {
    std::vector<GridColumn> columns =
        separator == spaces ? aligned_columns(segment) : separated_columns(segment);
    // A header that is repeated over every row, or on every page, goes on with the same table.
    const auto has_same = [&](std::string GridColumn::*part) {
      return std::ranges::equal(grids.back().columns, columns, {}, part, part);
    };
    const bool continues =
        !grids.empty() && has_same(&GridColumn::name) &&
        (segment.rows.size() == 1 || segment.above.size() < 2 || has_same(&GridColumn::group));
    if (!continues) grids.push_back({std::move(columns), {}});
    Grid& grid = grids.back();
    grid.rows.insert(grid.rows.end(), segment.places.begin(), segment.places.end());
    if (grid.rows.size() * grid.columns.size() > 50'000'000) {
      refuse("the table has more than the limit of 50 million cells; split it");
    }
    for (Line* row : segment.rows) {
      for (std::size_t c = 0; c < grid.columns.size(); ++c) {
        grid.columns[c].texts.push_back(c < row->cells.size() ? row->cells[c].text
                                                              : std::string_view());
      }
      row->cells = std::vector<Cell>();
    }
  }
  for (Grid& grid : std::exchange(grids, {})) append_side_by_side(std::move(grid), grids);
  return grids;
}

}  // namespace convstudy::study
