#include "study/table/readers/grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "reports/common/document.hpp"
#include "study/common/names.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

CharacterRange extent_of(const Line& line, std::string_view text) {
  const std::ptrdiff_t begin = text.data() - line.text.data();
  return {begin, begin + std::max<std::ptrdiff_t>(std::ssize(text), 1)};
}

double size_in(const Cell& cell) {
  return std::abs(
      read_number(cell.text, contains(cell.text, ",") ? Decimal::comma : Decimal::point).value);
}

std::string_view spanning(std::string_view first, std::string_view last) {
  return {first.data(), last.data() + last.size()};
}

/// Words before a row's first number are one label.
void join_label(Line& row) {
  const auto end =
      std::ranges::find_if(row.cells, [](const Cell& cell) { return cell.kind != Number::text; });
  if (end - row.cells.begin() < 2) return;
  const bool has_value = std::prev(end)->text.ends_with('=') && end != row.cells.end();
  const auto last = has_value ? end : std::prev(end);
  row.cells[0].text = spanning(row.cells[0].text, last->text);
  row.cells.erase(row.cells.begin() + 1, last + 1);
}

/// The stretches between gutters that run through all rows, if no row has two cells in one.
std::optional<std::vector<CharacterRange>> between_gutters(std::span<Line* const> rows) {
  std::vector<bool> used;
  for (const Line* row : rows) {
    used.resize(std::max(used.size(), row->text.size() + 2));
    for (const Cell& cell : row->cells) {
      const CharacterRange extent = extent_of(*row, cell.text);
      std::fill(used.begin() + extent.begin, used.begin() + extent.end, true);
    }
  }
  std::vector<CharacterRange> columns;
  for (std::ptrdiff_t i = 0; i < std::ssize(used); ++i) {
    if (used[i] && (i == 0 || !used[i - 1])) columns.push_back({i, i});
    if (used[i]) ++columns.back().end;
  }
  for (const Line* row : rows) {
    std::ptrdiff_t column_end = 0;
    for (const Cell& cell : row->cells) {
      const std::ptrdiff_t begin = extent_of(*row, cell.text).begin;
      if (begin < column_end) return std::nullopt;
      column_end = std::ranges::upper_bound(columns, begin, {}, &CharacterRange::end)->end;
    }
  }
  return columns;
}

/// The ways to read a header as names, the likeliest first.
std::vector<std::vector<std::string_view>> readings_of(const Line& header) {
  std::vector<std::vector<std::string_view>> readings(4);
  std::string_view previous;
  for (const Cell& cell : header.cells) {
    const std::string_view word = cell.text;
    const bool close = !previous.empty() &&
                       spanning(previous, word).size() == previous.size() + word.size() + 1 &&
                       previous.data()[previous.size()] == ' ';
    const Meaning meaning = meaning_of(word);
    const bool is_unit = word.starts_with('(') || word.starts_with('[') || previous == "#";
    const bool is_generic =
        is_unit || lower_case(word) == "size" ||
        (meaning == Meaning::error && word.size() > 2 && std::ranges::all_of(word, is_letter));
    const std::array joins{
        false, close && is_generic,
        close && (is_generic ||
                  (meaning == Meaning::order && !contains(lower_case(readings[2].back()), " "))),
        close};
    for (std::size_t i = 0; i < readings.size(); ++i) {
      if (joins[i]) {
        readings[i].back() = spanning(readings[i].back(), word);
      } else {
        readings[i].push_back(word);
      }
    }
    previous = word;
  }
  std::rotate(readings.begin(), readings.end() - 1, readings.end());  // wide gaps are the best sign
  return readings;
}

std::optional<std::vector<std::string_view>> reading_with(const Line* header, std::size_t count) {
  if (header == nullptr) return std::nullopt;
  for (auto& reading : readings_of(*header)) {
    if (reading.size() == count) return std::move(reading);
  }
  return std::nullopt;
}

/// Without positions, a short row lacks the orders, or the label of its block, or both.
void fill_by_count(std::span<Line*> rows, const Line* header, std::size_t width) {
  const auto names = reading_with(header, width);
  std::vector<bool> is_order(width);
  for (std::size_t c = 1; c < width; ++c) {
    is_order[c] =
        names ? meaning_of((*names)[c]) == Meaning::order : looks_like_orders(rows, c, width);
  }
  const auto orders = static_cast<std::size_t>(std::ranges::count(is_order, true));
  const bool labelled = std::ranges::any_of(rows, [](const Line* row) {
    return is_in(row->cells[0].kind, std::array{Number::text, Number::blank});
  });
  for (Line* row : rows) {
    if (labelled && row->cells.size() < width && row->cells[0].kind != Number::text) {
      row->cells.insert(row->cells.begin(), Cell{row->text.substr(0, 0)});
    }
    if (row->cells.size() == width) continue;
    if (row->cells.size() + orders != width) {
      refuse(
          "line {} has {} values where others have {}, and it is not clear which are missing; "
          "write - for each, or leave such lines out with --lines or --skip{}",
          row->number, row->cells.size(), width,
          is_letter(trim(row->text)[0]) ? ' ' + shell_word(std::string(row->cells[0].text)) : "");
    }
    for (std::size_t c = 0; c < width; ++c) {
      if (is_order[c]) {
        row->cells.insert(row->cells.begin() + static_cast<std::ptrdiff_t>(c),
                          Cell{row->text.substr(0, 0)});
      }
    }
  }
}

}  // namespace

bool looks_like_orders(std::span<Line* const> rows, std::size_t column, std::size_t width) {
  double low = 50, high = 0;
  for (const Line* row : rows) {
    if (row->cells.size() != width || row->cells[column].kind != Number::finite) continue;
    const std::string_view text = row->cells[column].text;
    if (std::ranges::any_of(text, is_letter) ||
        text.find_first_of(".,") == std::string_view::npos) {
      return false;
    }
    low = std::min(low, size_in(row->cells[column]));
    high = std::max(high, size_in(row->cells[column]));
  }
  return low > 0.3 && high < 40 && high > 0 && high < 3.5 * low;
}

void align_short_row(Line& row, Line& full, const Line* header) {
  if (row.cells.back().kind != Number::finite) return;
  const auto gap = [&](const Cell& cell) {
    return cell.kind == Number::finite
               ? std::abs(std::log(size_in(cell) / size_in(row.cells.back())))
               : INFINITY;
  };
  const auto cells = std::span(full.cells).subspan(row.cells.size() - 1);
  std::array both{&full, &row};
  if (cells[0].kind == Number::finite &&
      std::ranges::min_element(cells, {}, gap) != cells.begin()) {
    fill_by_count(both, header, full.cells.size());
  }
}

std::vector<CharacterRange> align_rows(std::span<Line*> rows, const Line* header) {
  std::size_t width = 0, shortest = rows[0]->cells.size();
  bool labelled = false;
  for (Line* row : rows) {
    join_label(*row);
    labelled |= row->cells[0].kind == Number::text;
    shortest = std::min(shortest, row->cells.size());
  }
  for (const Line* row : rows) {
    width = std::max(width,
                     row->cells.size() + (labelled && row->cells[0].kind != Number::text ? 1 : 0));
  }
  const auto columns = between_gutters(rows);
  // Rows of one length may still lack different cells, but only a header can vouch for that.
  if (columns && (columns->size() == width ||
                  (shortest < width && columns->size() < 2 * width && header == nullptr) ||
                  (reading_with(header, columns->size()) &&
                   (shortest < width || !reading_with(header, width))))) {
    for (Line* row : rows) {
      std::vector<Cell> placed(columns->size(), Cell{row->text.substr(0, 0)});
      for (const Cell& cell : row->cells) {
        placed[std::ranges::upper_bound(*columns, extent_of(*row, cell.text).begin, {},
                                        &CharacterRange::end) -
               columns->begin()] = cell;
      }
      row->cells = std::move(placed);
    }
    return *columns;
  }
  fill_by_count(rows, header, width);
  std::vector<CharacterRange> extents;
  for (const Cell& cell : rows.back()->cells) extents.push_back(extent_of(*rows.back(), cell.text));
  return extents;
}

std::vector<std::string> align_names(const Line& header, const std::vector<CharacterRange>& columns,
                                     const std::vector<bool>& skip) {
  std::vector<std::string> names(columns.size());
  // Names between wide gaps, and none for the orders.
  const bool leaves_out_orders =
      std::ssize(readings_of(header)[0]) == std::ranges::count(skip, false) &&
      meaning_of(header.text) != Meaning::order;
  if (const auto reading = reading_with(&header, columns.size()); reading && !leaves_out_orders) {
    std::ranges::transform(*reading, names.begin(), unquoted);
    return names;
  }
  if (const auto reading = reading_with(&header, std::ranges::count(skip, false))) {
    for (std::size_t c = 0, next = 0; c < names.size(); ++c) {
      if (!skip[c]) names[c] = unquoted((*reading)[next++]);
    }
    return names;
  }
  for (const Cell& cell : header.cells) {
    const auto begin =
        static_cast<std::ptrdiff_t>(reports::display_width({header.text.data(), cell.text.data()}));
    const std::ptrdiff_t end = begin + std::ssize(cell.text);
    const auto overlap = [&](const CharacterRange& column) {
      return std::min(end, column.end) - std::max(begin, column.begin);
    };
    auto c =
        static_cast<std::size_t>(std::ranges::max_element(columns, {}, overlap) - columns.begin());
    // A name centred over an error and its order belongs to the error.
    if (c > 0 && skip[c] && names[c - 1].empty() && meaning_of(cell.text) != Meaning::order) --c;
    names[c] += (names[c].empty() ? "" : " ") + unquoted(cell.text);
  }
  return names;
}

}  // namespace convstudy::study
