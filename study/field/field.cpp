// Tells the form of a field's file, reads rows of text, and finds the coordinates among the
// columns.
#include "study/field/field.hpp"

#include <algorithm>
#include <fstream>
#include <numeric>
#include <sstream>

#include "study/common/number.hpp"
#include "study/field/readers.hpp"

namespace convstudy::study {
namespace {

/// So many rows show how many digits a column has.
constexpr std::size_t rows_for_digits = 1000;

bool is_comment(std::string_view line) { return contains("#%`", trim(line).substr(0, 1)); }

/// A comma between digits is the decimal mark where something else parts the numbers.
void restore_points(std::string& line) {
  if (line.find(',') == std::string::npos) return;
  const std::string_view text = trim(line);
  bool has_other = text.find_first_of(";\"|") != std::string_view::npos;
  for (std::size_t at = text.find_first_of(" \t"); !has_other && at != std::string_view::npos;) {
    const std::size_t next = text.find_first_not_of(" \t", at);
    has_other = text[at - 1] != ',' && text[next] != ',';
    at = text.find_first_of(" \t", next);
  }
  const bool has_quotes = contains(text, "\"");
  bool is_quoted = false;
  for (std::size_t i = 0; has_other && i + 1 < line.size(); ++i) {
    is_quoted ^= line[i] == '"';
    if (line[i] == ',' && i > 0 && is_digit(line[i - 1]) && is_digit(line[i + 1]) &&
        (is_quoted || !has_quotes || contains(text, ";"))) {
      line[i] = '.';
    }
  }
}

/// Without a comment's mark, Tecplot's VARIABLES =, quotes and units.
std::vector<std::string> names_in_header(std::string_view typed) {
  typed = trim(typed, "#%!/ \r");
  if (lower_case(typed).starts_with("variables")) typed.remove_prefix(typed.find('=') + 1);
  std::string line;
  int depth = 0;
  for (const char c : typed) {
    depth += int{c == '(' || c == '['};
    if (depth == 0 && c != '"' && c != '\'') line += c;
    depth = std::max(depth - int{c == ')' || c == ']'}, 0);
  }
  const std::size_t separator = std::string_view(";,\t|").find_first_of(line);
  std::vector<std::string> names;
  for (const std::string_view part :
       split(line, separator == std::string::npos ? ' ' : ";,\t|"[separator])) {
    if (separator != std::string::npos || !part.empty()) names.emplace_back(trim(part));
  }
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

/// The last line that has a name for each column, or an earlier one if only that has an x.
std::vector<FieldColumn> named_columns(const std::vector<std::string>& titles, std::size_t count) {
  std::vector<FieldColumn> columns(count);
  bool has_x = false;
  for (const std::string& title : titles) {
    std::vector<std::string> names = names_in_header(title);
    const auto numbers = std::ranges::count(names, Number::finite, kind_of);
    const bool is_row = 2 * static_cast<std::size_t>(numbers) >= count ||
                        2 * std::ranges::count_if(title, is_digit) > std::ssize(title);
    if (has_x && !is_comment(title) && is_row) {
      refuse("its first row, {}, is not {} numbers; correct what writes it", quote(title), count);
    }
    if (names.size() > count) std::erase(names, "");
    const bool holds_x = is_in("x", names, lower_case);
    if (names.size() != count || (has_x && !holds_x)) continue;
    has_x = holds_x;
    for (std::size_t i = 0; i < count; ++i) columns[i].name = names[i];
  }
  for (const std::string& title : titles) {
    const std::vector<std::string> names = names_in_header(title);
    if (!has_x && names.size() > count && lower_case(names[0]) == "x" &&
        title.find_first_of(",;") != std::string::npos) {
      refuse("its header {} has {} names, and its first row {} numbers; make them agree",
             quote(title), names.size(), count);
    }
  }
  return columns;
}

bool is_one_of(std::string_view names, const std::string& name) {
  return !name.empty() && contains(names, ' ' + lower_case(name) + ' ');
}

/// x, y, z or t, also by the names that ParaView and others give them; or else 0.
char axis_named(const std::string& name) {
  for (const char axis : {'x', 'y', 'z'}) {
    if (is_one_of(fmt::format(" {0} {0}c {0}_c {0}_coord {0}-coordinate points:{1} points_{1} ",
                              axis, axis - 'x'),
                  name)) {
      return axis;
    }
  }
  return name == "t" || lower_case(name) == "time" ? 't' : 0;  // T is a temperature
}

PointSet by_position(std::vector<FieldColumn> columns, const std::vector<std::string>& unknowns) {
  const std::size_t values = std::max<std::size_t>(unknowns.size(), 1);
  if (columns.size() <= values || columns.size() > values + 3) {
    refuse(
        "it has {} columns and no header that names them; write the coordinates x [y [z]] and then "
        "{}, or add a header like x,y,u",
        columns.size(), unknowns.empty() ? "one value" : joined(unknowns));
  }
  PointSet set;
  for (FieldColumn& column : columns) {
    if (set.axes.size() + values < columns.size()) {
      set.axis_names += "xyz"[set.axes.size()];
      set.misplacement += misplacement_of(column.values, column.rounding);
      set.axes.push_back(std::move(column.values));
    } else {
      column.name = unknowns.empty() ? "u" : unknowns[set.columns.size()];
      set.columns.push_back(std::move(column));
    }
  }
  return set;
}

PointSet by_name(std::vector<FieldColumn> columns, const std::vector<std::string>& unknowns) {
  PointSet set;
  FieldColumn last_axis;
  for (FieldColumn& column : columns) {
    const bool is_unknown = is_in(column.name, unknowns);
    if (const char axis = axis_named(column.name); axis != 0 && !is_unknown) {
      if (set.axis_names.find(axis) != std::string::npos) {
        refuse("it has two columns for {}; keep one", axis);
      }
      set.axis_names += axis;
      if (axis != 't') set.misplacement += misplacement_of(column.values, column.rounding);
      set.axes.push_back(std::move(column.values));
      last_axis = {column.name, {}, column.rounding};
    } else if (!is_unknown && is_one_of(" weight weights volume volumes ", column.name)) {
      set.weights = std::move(column.values);
    } else if (is_unknown ||
               !(column.name.empty() || is_one_of(" i j id index node cell ", column.name))) {
      set.columns.push_back(std::move(column));
    }
  }
  // If there are only coordinates, as in "x,y", the last one is the solution.
  if (set.columns.empty() && set.axes.size() > 1) {
    set.columns.push_back(last_axis);
    set.columns[0].values = std::move(set.axes.back());
    set.axes.pop_back();
    set.axis_names.pop_back();
  }
  return set;
}

PointSet points_of(std::vector<FieldColumn> columns, const std::vector<std::string>& unknowns) {
  const bool has_header = std::ranges::any_of(columns, [&](const FieldColumn& column) {
    return unknowns.empty() ? axis_named(column.name) == 'x'
                            : axis_named(column.name) != 0 || is_in(column.name, unknowns);
  });
  return (has_header ? by_name : by_position)(std::move(columns), unknowns);
}

/// Rows of numbers, after any lines of text. The columns have names if a header fits them.
std::vector<FieldColumn> read_rows(std::istream& stream, std::size_t bytes) {
  constexpr std::size_t most_titles = 1000;
  std::vector<FieldColumn> columns;
  std::vector<std::string> titles;
  std::vector<double> row;
  std::size_t number = 0;
  for (std::string line; std::getline(stream, line);) {
    if (++number == 1 && line.starts_with("\uFEFF")) line.erase(0, 3);
    // Nearly all rows of a large file fit as they are.
    bool is_numbers = !columns.empty() && read_row(line, row) && row.size() == columns.size();
    if (!is_numbers || columns[0].values.size() < rows_for_digits) {
      restore_points(line);
      is_numbers = read_row(line, row);
    }
    if (is_numbers && row.empty()) continue;
    // A number alone may be the count of the rows.
    if (columns.empty() && (!is_numbers || row.size() == 1)) {
      if (titles.size() < most_titles) titles.push_back(line);
      continue;
    }
    if (!is_numbers && is_comment(line)) continue;
    if (columns.empty()) {
      columns = named_columns(titles, row.size());
      for (FieldColumn& column : columns) {
        column.rounding = 1;
        // Reserves room for numbers of eight characters. Growing would copy them, and pages that
        // stay unused cost nothing.
        reserve_large(column.values, bytes / sizeof(double) / columns.size());
      }
    }
    if (!is_numbers || row.size() != columns.size() ||
        !std::ranges::all_of(row, [](double value) { return std::isfinite(value); })) {
      refuse("line {}, {}, is not {} finite numbers, as each row must be; {}", number, quote(line),
             columns.size(), stream.eof() ? "the file may be cut off" : "correct what writes it");
    }
    std::string_view words = line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      FieldColumn& column = columns[i];
      column.values.push_back(row[i]);
      if (column.values.size() <= rows_for_digits) {
        column.rounding = std::min(column.rounding, rounding_of(take_word(words)));
      }
    }
  }
  if (columns.empty()) {
    refuse("it has no rows of numbers alone; write x [y [z]] value, and no column of text");
  }
  return columns;
}

std::vector<PointSet> read_any_form(const std::filesystem::path& file,
                                    const std::vector<std::string>& unknowns) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (!error && size > field_limit.megabytes << 20U) {
    refuse("it is past the limit of {} MB for a field; write fewer points", field_limit.megabytes);
  }
  std::ifstream stream(file, std::ios::binary);
  std::string start(4096, ' ');
  start.resize(stream.read(start.data(), std::ssize(start)).gcount());
  stream.clear();
  stream.seekg(0);
  if (start.starts_with("\x89HDF") || start.starts_with("PK\x03") || contains(start, "<Xdmf")) {
    refuse("HDF5, XDMF and archives are not read; write text, .npy, .vtu or .vtk");
  }
  if (const bool is_legacy = lower_case(start).starts_with("# vtk datafile");
      is_legacy || contains(start, "<VTKFile")) {
    std::string bytes = read_file(file.string(), field_limit);
    VtkMesh mesh =
        is_legacy ? read_legacy_vtk(std::exchange(bytes, {})) : read_vtu(std::move(bytes));
    return point_sets_of(std::move(mesh));
  }
  std::vector<PointSet> sets(1);
  // UTF-16 and UTF-32 show by their zeros, and old line endings by their lack of a line feed.
  if (start.starts_with("\x93NUMPY")) {
    sets[0] = points_of(read_npy(stream, size), unknowns);
  } else if (start.find('\0') != std::string::npos || !contains(start, "\n")) {
    std::istringstream decoded(decode(read_file(file.string(), field_limit)).text);
    sets[0] = points_of(read_rows(decoded, 0), unknowns);
  } else {
    sets[0] = points_of(read_rows(stream, error ? 0 : size), unknowns);
  }
  return sets;
}

}  // namespace

std::vector<PointSet> read_field(const std::filesystem::path& file,
                                 const std::vector<std::string>& unknowns) {
  std::vector<PointSet> sets = read_any_form(file, unknowns);
  std::erase_if(sets, [](const PointSet& set) { return set.size() == 0; });
  if (sets.empty()) refuse("it holds no values of a solution; write them beside the coordinates");
  for (const PointSet& set : sets) {
    // Some quadrature rules have a negative weight.
    const double volume = std::accumulate(set.weights.begin(), set.weights.end(), 0.0);
    if (!set.weights.empty() && !(volume > 0 && std::isfinite(volume))) {
      refuse("its weights add up to {}; write each cell's size", volume);
    }
  }
  return sets;
}

}  // namespace convstudy::study
