#include "study/table/readers/grid.hpp"

#include <algorithm>
#include <set>

#include "study/common/names.hpp"
#include "study/common/text.hpp"

namespace convstudy::study {
namespace {

constexpr std::size_t max_cells_in_line = 2000;

void cut_at_spaces(std::string_view rest, std::vector<Cell>& cells) {
  while (!(rest = trim(rest)).empty() && cells.size() <= max_cells_in_line) {
    const std::size_t quote_end = rest[0] == '"' ? rest.find('"', 1) : std::string_view::npos;
    std::size_t end =
        std::min(rest.find_first_of(" \t", quote_end == std::string_view::npos ? 0 : quote_end),
                 rest.size());
    // "1.2 x 10^-3" and "16 x 16" are one number each.
    while (is_digit(rest[end - 1]) && end + 3 < rest.size() && rest.substr(end, 3) == " x " &&
           is_digit(rest[end + 3])) {
      end = std::min(rest.find_first_of(" \t", end + 3), rest.size());
    }
    const std::string_view word = trim(rest.substr(0, end), "\"");
    const bool follows_number = !cells.empty() && cells.back().kind == Number::finite;
    rest.remove_prefix(end);
    if (follows_number && word.starts_with('(') && !word.ends_with('*')) {
      // An order in brackets, which may be padded inside.
      const std::size_t close = word.ends_with(')') ? 0 : rest.substr(0, 16).find(')') + 1;
      rest.remove_prefix(close);
    } else if (word != "|" && !(follows_number && (word == "%" || word == "s" || word == "ms"))) {
      const std::string_view bare = word.substr(0, word.find_last_not_of(":,;") + 1);
      const Number::Kind kind = kind_of(bare);
      cells.push_back({kind == Number::text ? word : bare, kind});
    }
  }
}

void cut_at(char separator, std::string_view rest, std::vector<Cell>& cells) {
  if (separator == '|') {
    rest = trim(rest);
    if (rest.starts_with('|')) rest.remove_prefix(1);
    if (rest.ends_with('|')) rest.remove_suffix(1);
  }
  while (cells.size() <= max_cells_in_line) {
    bool quoted = false;
    const bool may_quote = trim(rest.substr(0, 4), " ").starts_with('"');
    std::size_t end = 0;
    for (; end < rest.size() && (quoted || rest[end] != separator ||
                                 (separator == '|' && end > 0 && rest[end - 1] == '\\'));
         ++end) {
      if (may_quote && rest[end] == '"') quoted = !quoted;
    }
    std::string_view text = trim(rest.substr(0, end));
    if (text.size() > 1 && text.front() == '"' && text.back() == '"') {
      text = trim(text.substr(1, text.size() - 2));
    }
    if (text.size() > 4 && text.starts_with("**") && text.ends_with("**") && text[2] != '*') {
      text = trim(text, "*");
    }
    if (text.starts_with('`') && text.ends_with('`')) text = trim(text, "`");
    cells.push_back({text, kind_of(text)});
    if (end == rest.size()) return;
    rest.remove_prefix(end + 1);
  }
}

bool is_value(const Cell& cell) {
  return cell.kind == Number::finite || cell.kind == Number::not_finite;
}

/// Numbers run together, which shows that the separator is another.
bool is_uncut(const Cell& cell) {
  return cell.kind == Number::text && cell.text.find_first_of(" \t;|") != std::string_view::npos &&
         cell.text.find_first_not_of("0123456789.,+-eEdD \t;|") == std::string_view::npos &&
         !contains(cell.text, ":");
}

Line::Kind classify(const std::vector<Cell>& cells, char separator) {
  const auto first =
      std::ranges::find_if(cells, [](const Cell& cell) { return cell.kind != Number::blank; });
  if (first == cells.end()) return Line::empty;
  const auto values = std::ranges::count_if(cells, is_value),
             texts = std::ranges::count(cells, Number::text, &Cell::kind);
  if (values == 0) return Line::words;
  // One unreadable cell does not make a row a title: it must be reported.
  if (is_value(*first)) {
    return texts <= 1 || values > 1 || separator != spaces ? Line::data : Line::words;
  }
  if (is_digit(first->text[0]) && texts == 1 && !contains(first->text, " ")) return Line::data;
  // "N, 1, 2, 3" names the columns by their degrees.
  const Meaning meaning = meaning_of(first->text);
  if (values < 2 || starts_footer(first->text) ||
      (meaning <= Meaning::index && !is_digit(first->text.back()))) {
    return Line::words;
  }
  if (separator != spaces) return Line::data;
  // Between spaces, labels come before the numbers; words among them make a sentence.
  const auto numbers = std::ranges::find_if(cells, is_value);
  return std::all_of(numbers, cells.end(),
                     [](const Cell& cell) { return cell.kind != Number::text; })
             ? Line::data
             : Line::words;
}

/// A cell may itself be #, or a spreadsheet's #DIV/0!.
bool starts_comment(std::string_view line, char separator) {
  if (!line.starts_with("//") && !contains("#%!", line.substr(0, 1))) return false;
  const std::string_view first = line.substr(0, line.find(separator));
  return kind_of(first) != Number::not_finite && (first.size() > 1 || separator == spaces);
}

Line cut_line(std::string_view text, int number, char separator) {
  Line line{number, Line::empty, text};
  std::string_view rest = text;
  const std::string_view trimmed = trim(text);
  if (trimmed.find_first_not_of("-=+_|:~#. \t,;\"") == std::string_view::npos) return line;
  const bool is_comment = starts_comment(trimmed, separator);
  if (is_comment) {
    rest = trimmed.substr(std::min(trimmed.find_first_not_of("#%!/"), trimmed.size()));
  }
  if (separator == spaces) {
    cut_at_spaces(rest, line.cells);
  } else {
    cut_at(separator, rest, line.cells);
  }
  line.kind = is_comment ? Line::words : classify(line.cells, separator);
  return line;
}

}  // namespace

char detect_separator(std::string_view text) {
  std::vector<std::string_view> sample;
  for (std::string_view rest = text; !rest.empty() && sample.size() < 2000;) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    if (std::ranges::any_of(line, is_digit)) sample.push_back(line.substr(0, 10'000));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
  }
  char best = spaces;
  std::size_t most = 0;
  for (const char separator : separators) {
    std::size_t rows = 0;
    std::set<std::size_t> lengths;
    bool padded = false;
    for (const std::string_view text_of_line : sample) {
      if (separator != spaces && !contains(text_of_line, {&separator, 1})) continue;
      const Line line = cut_line(text_of_line, 0, separator);
      if (line.kind != Line::data || line.cells.size() < 2 ||
          std::ranges::any_of(line.cells, is_uncut)) {
        continue;
      }
      ++rows;
      lengths.insert(line.cells.size());
      padded |= contains(trim(text_of_line), "\t\t");
    }
    // Tabs that only line the columns up come in varying numbers.
    if (rows <= most || (separator == '\t' && padded && lengths.size() > 1)) continue;
    best = separator;
    most = rows;
  }
  return best;
}

std::vector<Line> cut_lines(std::string_view text, char separator) {
  std::vector<Line> lines;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view text_of_line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text_of_line.size() + 1, text.size()));
    Line line = cut_line(text_of_line, number, separator);
    if (line.cells.size() > max_cells_in_line && line.kind == Line::data) {
      refuse("line {} has more than the limit of 2,000 columns; keep those that you need", number);
    }
    if (line.kind != Line::empty || (!lines.empty() && lines.back().kind != Line::empty)) {
      lines.push_back(std::move(line));
    }
  }
  return lines;
}

std::string unquoted(std::string_view text) {
  std::string plain(text.substr(0, 200));
  replace_all(plain, "\"\"", "\"");
  replace_all(plain, "\\|", "|");
  return plain;
}

}  // namespace convstudy::study
